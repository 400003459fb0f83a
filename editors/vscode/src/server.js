// Runs `idyl-live lsp`, and passes what it says about the music to the lights and the status bar.

const vscode = require("vscode");
const { State } = require("vscode-languageclient/node");
const { Client } = require("./client");
const { findExecutable } = require("./executable");

const FLASH_MS = 250;
const INSTALL = 'Install Idƴl Live with pip install ".[lsp]"';

async function complain(message) {
  if (await vscode.window.showErrorMessage(message, "Set the Path")) {
    vscode.commands.executeCommand("workbench.action.openSettings", "idyl.path");
  }
}

/** The path of idyl-live. If there is none, the user is told. */
function executable() {
  const { workspace } = vscode;
  const setting = workspace.getConfiguration("idyl").get("path");
  const folders = workspace.isTrusted ? (workspace.workspaceFolders ?? []) : [];
  const found = findExecutable(setting, folders.map((folder) => folder.uri.fsPath));
  if (found) return found;
  const trust = workspace.isTrusted ? "" : " A folder's .venv is used only if you trust the folder.";
  complain(
    setting
      ? `The setting idyl.path is "${setting}", which is not the full path of a program.`
      : `The idyl-live command was not found. ${INSTALL}, or set its path.${trust}`,
  );
}

class Server {
  constructor(lights, status) {
    this.lights = lights;
    this.status = status;
    this.log = vscode.window.createOutputChannel("Idƴl Live", { log: true });
    this.starting = Promise.resolve();
  }

  /** One start waits for another, so there are never two servers. */
  restart() {
    return (this.starting = this.starting.then(() => this.stop()).then(() => this.start()));
  }

  async start() {
    const command = executable();
    this.status.reset(Boolean(command));
    if (!command) return;
    this.client = this.clientFor(command);
    try {
      await this.client.start();
    } catch {
      this.status.reset(false);
      complain(`${command} lsp did not start. ${INSTALL}. The Output panel has the details.`);
    }
  }

  clientFor(command) {
    const client = new Client(command, this.log, (uri, reply) => this.showReply(uri, reply));
    client.onDidChangeState(({ newState }) => this.status.reset([State.Starting, State.Running].includes(newState)));
    client.onNotification("idyl/status", ({ uri, playing, bpm }) => this.status.update(this.key(uri), playing, bpm));
    client.onNotification("idyl/sounding", ({ uri, version, spans }) => {
      // The server has yet to see the last keystroke, so these would fall on the wrong text.
      const isOfIt = (document) => document.uri.toString() === this.key(uri);
      if (vscode.workspace.textDocuments.find(isOfIt)?.version !== version) return;
      this.light(uri, spans.map((span) => ({ ...span, kind: span.call ? "call" : "step" })));
    });
    return client;
  }

  /** A URI as VS Code writes it. Others escape different characters. */
  key(uri) {
    return vscode.Uri.parse(uri).toString();
  }

  light(uri, spans) {
    const { asRange } = this.client.protocol2CodeConverter;
    this.lights.show(this.key(uri), spans.map((span) => ({ ...span, range: asRange(span.range) })));
  }

  /** The server shows the text of a failure itself. */
  showReply(uri, reply) {
    if (reply?.ok) this.status.reply(reply.text);
    if (reply?.range) this.light(uri, [{ range: reply.range, kind: reply.ok ? "sent" : "refused", ms: FLASH_MS }]);
  }

  async execute(command, ...args) {
    await this.starting;
    if (!this.client?.isRunning()) await this.restart();
    if (this.client?.isRunning()) return vscode.commands.executeCommand(command, ...args);
  }

  async stop() {
    const { client } = this;
    // A server that does not answer is killed, and that is reported as an error.
    if (client?.isRunning()) await client.stop().catch((problem) => this.log.warn(String(problem)));
  }
}

module.exports = { Server, executable };
