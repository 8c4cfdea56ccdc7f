/** The language server's process. */
import * as os from 'node:os';
import * as vscode from 'vscode';
import { LanguageClient, RevealOutputChannelOn } from 'vscode-languageclient/node';
import type { Locator } from './locator';

export interface Version {
  version: string;
  source: string;
}

export class Server {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeVersion = this.changed.event;
  private client?: LanguageClient;
  private latestStart = 0;

  constructor(private readonly locator: Locator, private readonly log: vscode.LogOutputChannel) {}

  /** Replaces the one that runs. A start may wait long for the user, so a later one overtakes it. */
  async start(): Promise<void> {
    const start = ++this.latestStart;
    await this.stop();
    const command = await this.locator.find();
    if (!command || start !== this.latestStart) return;
    const client = this.client = new LanguageClient(
      'moonstep',
      'Moonstep',
      { command: command.file, args: [...command.args, 'lsp'], options: { cwd: os.homedir() } },
      {
        documentSelector: ['file', 'untitled'].map(scheme => ({ language: 'lua', scheme })),
        initializationOptions: () => vscode.workspace.getConfiguration().get('moonstep'),
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never, // a failed start is still shown
      },
    );
    client.onNotification('moonstep/versionChanged', () => this.changed.fire());
    client.onDidChangeState(() => this.changed.fire());
    await client.start().catch(() => undefined); // the client has shown why
    this.changed.fire();
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // One that is still starting refuses to stop.
    if (client?.needsStop()) await client.start().then(() => client.dispose()).catch(() => undefined);
  }

  /** The server then asks for the new ones. */
  async settingsChanged(): Promise<void> {
    if (this.client?.isRunning()) await this.client.sendNotification('workspace/didChangeConfiguration', { settings: null });
  }

  async versionOf(uri: vscode.Uri): Promise<Version | undefined> {
    if (!this.client?.isRunning()) return undefined;
    const textDocument = { uri: uri.toString() };
    return this.client.sendRequest<Version>('moonstep/version', { textDocument }).catch(() => undefined);
  }
}
