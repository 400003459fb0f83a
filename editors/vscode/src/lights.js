// Lights parts of the text for a moment: the steps that sound, and the code that was sent.

const vscode = require("vscode");

function style(background, more) {
  return vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor(background),
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    ...more,
  });
}

class Lights {
  constructor() {
    this.styles = {
      step: style("idyl.stepBackground", { color: new vscode.ThemeColor("idyl.stepForeground"), borderRadius: "3px" }),
      call: style("idyl.callBackground", { borderRadius: "3px" }),
      sent: style("idyl.sentBackground"),
      refused: style("idyl.refusedBackground"),
    };
    this.lit = new Set();
    this.drawn = new WeakMap(); // what each editor shows, so that it is not sent again
    this.listener = vscode.workspace.onDidChangeTextDocument((event) => this.follow(event));
  }

  /** Each span has a `range`, the `kind` of its light, and the `ms` for which it stays lit. */
  show(uri, spans) {
    const document = vscode.window.visibleTextEditors.find((each) => each.document.uri.toString() === uri)?.document;
    if (!document) return;
    for (const { range, kind, ms } of spans) {
      const light = { document, kind, start: document.offsetAt(range.start), end: document.offsetAt(range.end) };
      this.lit.add(light);
      setTimeout(() => this.lit.delete(light) && this.redraw(kind), ms);
      this.redraw(kind);
    }
  }

  /** A long note stays on its step while the text above it changes, and goes dark if the step itself does. */
  follow({ document, contentChanges }) {
    for (const { rangeOffset, rangeLength, text } of contentChanges) {
      for (const light of this.lit) {
        if (light.document !== document || rangeOffset >= light.end) continue;
        if (rangeOffset + rangeLength > light.start) this.lit.delete(light);
        light.start += text.length - rangeLength;
        light.end += text.length - rangeLength;
        this.redraw(light.kind);
      }
    }
  }

  /** Many lights change at one instant, and each drawing is a message to the window, so draw them together. */
  redraw(kind) {
    if (!this.stale) setImmediate(() => this.draw());
    (this.stale ??= new Set()).add(kind);
  }

  draw() {
    const editors = vscode.window.visibleTextEditors.filter((editor) => editor.document.languageId === "idyl");
    for (const editor of editors) for (const kind of this.stale) this.drawIn(editor, kind);
    this.stale = undefined;
  }

  drawIn(editor, kind) {
    const { document } = editor;
    const lights = [...this.lit].filter((light) => light.document === document && light.kind === kind);
    // Faint lights would add up where they lie on one another.
    const distinct = new Map(lights.map((light) => [`${light.start} ${light.end}`, light]));
    const picture = `${document.version}: ${[...distinct.keys()].sort()}`;
    if (this.drawn.get(editor)?.[kind] === picture) return;
    this.drawn.set(editor, { ...this.drawn.get(editor), [kind]: picture });
    const rangeOf = ({ start, end }) => new vscode.Range(document.positionAt(start), document.positionAt(end));
    editor.setDecorations(this.styles[kind], [...distinct.values()].map(rangeOf));
  }

  dispose() {
    this.lit.clear();
    for (const each of [this.listener, ...Object.values(this.styles)]) each.dispose();
  }
}

module.exports = { Lights };
