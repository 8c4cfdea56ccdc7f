/** Which Moonstep runs: the setting's, else the one on PATH, else the private environment's. */
import * as vscode from 'vscode';
import type { Environment } from './environment';
import { type Command, configured, onPath, Problem } from './executables';
import { plain } from './text';

export class Locator {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when a private environment has become ready. */
  readonly onDidInstall = this.changed.event;
  private installing?: Promise<void>;

  constructor(private readonly environment: Environment, private readonly log: vscode.OutputChannel) {}

  /** Gives undefined once the user has declined the set-up, or has been told what is wrong. */
  async find(): Promise<Command | undefined> {
    try {
      const file = configured('path') ?? onPath('moonstep')[0];
      if (file) return { file, args: [] };
      if (!this.environment.current() && (this.installing || this.environment.wasSetUp || await this.offer())) {
        await this.setUp();
      }
      return this.environment.current();
    } catch (error) {
      void this.report(error);
      return undefined;
    }
  }

  setUp(): Promise<void> {
    return this.installing ??= this.environment.install()
      .then(() => this.changed.fire(), (error: unknown) => void this.report(error))
      .finally(() => this.installing = undefined);
  }

  private async offer(): Promise<boolean> {
    const setUp = vscode.l10n.t('Set Up'), useOwn = vscode.l10n.t('Use My Own Moonstep');
    const choice = await vscode.window.showInformationMessage(
      vscode.l10n.t('Moonstep needs a one-time set-up. It makes a private environment with your Python (3.11 or later), and downloads a few libraries with pip.'),
      setUp, useOwn,
    );
    if (choice === useOwn) await openSetting('moonstep.path');
    return choice === setUp;
  }

  private async report(error: unknown): Promise<void> {
    if (error instanceof vscode.CancellationError) return;
    const message = error instanceof Error ? error.message : String(error);
    const setting = error instanceof Problem ? error.setting : undefined;
    this.log.appendLine(message);
    const button = setting ? vscode.l10n.t('Open Setting') : vscode.l10n.t('Show Log');
    if (!await vscode.window.showErrorMessage(plain(message), button)) return;
    if (setting) await openSetting(setting);
    else this.log.show();
  }
}

async function openSetting(name: string): Promise<void> {
  await vscode.commands.executeCommand('workbench.action.openSettings', name);
}
