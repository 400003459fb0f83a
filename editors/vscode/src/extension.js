// The commands that a performer uses. The server has its own, named idyl.*, which take a place in a file.

const path = require("node:path");
const vscode = require("vscode");
const { Lights } = require("./lights");
const { Server, executable } = require("./server");
const { Status } = require("./status");

let server;

const position = ({ line, character }) => ({ line, character });
const isError = ({ source, severity }) => source === "idyl" && severity === vscode.DiagnosticSeverity.Error;

function send(uri, { selection }) {
  const range = selection.isEmpty ? [] : [{ start: position(selection.start), end: position(selection.end) }];
  return server.execute("idyl.sendBlock", uri, position(selection.active), ...range);
}

/** This works from any file: if the one in front is not playing, the server silences all that are. */
function panic() {
  return server.execute("idyl.panic", vscode.window.activeTextEditor?.document.uri.toString() ?? "");
}

async function play(_uri, { document }) {
  // The run would end at once, and its terminal would close with the message in it.
  const mistake = vscode.languages.getDiagnostics(document.uri).find(isError);
  if (mistake) {
    vscode.window.showErrorMessage(`Line ${mistake.range.start.line + 1}: ${mistake.message}`);
    return vscode.window.showTextDocument(document, { selection: mistake.range });
  }
  const shellPath = executable();
  if (!shellPath || !(await document.save()) || document.isUntitled) return;
  const file = document.uri.fsPath;
  const options = { name: path.basename(file), shellPath, shellArgs: [file], cwd: path.dirname(file) };
  // Transient, or the music would start by itself when VS Code is next opened.
  vscode.window.createTerminal({ ...options, isTransient: true }).show(true);
}

function inEditor(action) {
  return () => {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId === "idyl") return action(editor.document.uri.toString(), editor);
  };
}

function activate({ subscriptions }) {
  const lights = new Lights();
  const status = new Status();
  server = new Server(lights, status);
  const commands = {
    "idylLive.send": inEditor(send),
    "idylLive.undo": inEditor((uri) => server.execute("idyl.undo", uri)),
    "idylLive.panic": panic,
    "idylLive.unmute": inEditor((uri) => server.execute("idyl.unmute", uri)),
    "idylLive.play": inEditor(play),
    "idylLive.restartServer": () => server.restart(),
  };
  subscriptions.push(
    lights,
    status,
    ...Object.entries(commands).map(([name, action]) => vscode.commands.registerCommand(name, action)),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("idyl.path") && server.restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
  );
  server.restart();
}

module.exports = { activate, deactivate: () => server?.stop() };
