// The usual language client, changed where its habits would disturb a performance.

const { CloseAction, ErrorAction, LanguageClient, RevealOutputChannelOn } = require("vscode-languageclient/node");

// A server that ends sooner than this after its start would only end again.
const HEALTHY_MS = 10_000;

class Client extends LanguageClient {
  /** `onReply` hears the reply to each command, whether a key or a code lens sent it. */
  constructor(command, log, onReply) {
    let startedAt = Date.now();
    const closed = () => {
      const wasHealthy = this.isRunning() && Date.now() - startedAt > HEALTHY_MS;
      startedAt = Date.now();
      return { action: wasHealthy ? CloseAction.Restart : CloseAction.DoNotRestart };
    };
    super("idyl", "Idƴl Live", { command, args: ["lsp"] }, {
      documentSelector: [{ language: "idyl", scheme: "file" }, { language: "idyl", scheme: "untitled" }],
      initializationOptions: { sounding: true },
      outputChannel: log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      initializationFailedHandler: () => false,
      errorHandler: { error: () => ({ action: ErrorAction.Continue }), closed },
      middleware: {
        didChange: ({ document }) => this.sendText(document),
        executeCommand: async (name, args, next) => {
          const reply = await next(name, args);
          onReply(args[0], reply);
          return reply;
        },
      },
    });
  }

  /** At once. The usual wait for a pause in the typing would put the lights on the wrong text meanwhile. */
  sendText(document) {
    const parameters = this.code2ProtocolConverter.asChangeTextDocumentParams(document);
    return this.sendNotification("textDocument/didChange", parameters);
  }

  /** Only to the log. One failure would otherwise cover the code with several notifications. */
  error(message, data) {
    super.error(message, data, false);
  }
}

module.exports = { Client };
