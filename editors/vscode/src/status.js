// The status bar: whether the file is playing, at what tempo, and the reply to the last command.

const vscode = require("vscode");

const REPLY_MS = 4000;

class Status {
  constructor() {
    this.item = vscode.window.createStatusBarItem("idyl.status", vscode.StatusBarAlignment.Left, 1);
    this.item.name = "Idƴl Live";
    this.listener = vscode.window.onDidChangeActiveTextEditor(() => this.draw());
    this.reset(true);
  }

  /** Forget what the last server said. */
  reset(hasServer) {
    this.hasServer = hasServer;
    this.playing = new Map(); // the tempo of each file that is playing, by its URI
    this.draw();
  }

  update(uri, playing, bpm) {
    if (playing) this.playing.set(uri, bpm);
    else this.playing.delete(uri);
    this.draw();
  }

  reply(text) {
    this.message?.dispose();
    this.message = vscode.window.setStatusBarMessage(`$(check) ${text.split("\n")[0]}`, REPLY_MS);
  }

  draw() {
    const document = vscode.window.activeTextEditor?.document;
    if (document?.languageId !== "idyl") return this.item.hide();
    Object.assign(this.item, this.contentFor(document.uri.toString())).show();
  }

  contentFor(uri) {
    if (!this.hasServer) {
      const tooltip = "The language server is not running. Click to try again.";
      return { text: "$(warning) Idƴl", tooltip, command: "idylLive.restartServer" };
    }
    if (!this.playing.has(uri)) {
      const tooltip = "This file is not playing. Click to play it in a terminal.";
      return { text: "$(play) Play", tooltip, command: "idylLive.play" };
    }
    const bpm = this.playing.get(uri);
    const text = `$(pulse) ${bpm ? `${Number(bpm.toFixed(1))} bpm` : "Playing"}`;
    return { text, tooltip: "This file is playing.", command: undefined };
  }

  dispose() {
    this.listener.dispose();
    this.item.dispose();
  }
}

module.exports = { Status };
