/**
 * The private Python environment, made from the wheel that the extension carries.
 *
 * Each is built in a new folder and recorded only once it works. So a failure, or another window
 * that does the same, never leaves half of one in use.
 */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import * as path from 'node:path';
import * as vscode from 'vscode';
import { type Command, configured, executable, onPath, Problem, run } from './executables';

const OLDEST_MINOR = 11;
const PYTHONS = ['python3', 'python', 'py', 'python3.14', 'python3.13', 'python3.12', 'python3.11'];
const PRINT_VERSION = 'import sys; print("%d.%d" % sys.version_info[:2])';

interface Installed {
  folder: string;
  digest: string;
}

export class Environment {
  private readonly storage: string;
  private readonly record: string;

  constructor(private readonly context: vscode.ExtensionContext, private readonly log: vscode.OutputChannel) {
    this.storage = context.globalStorageUri.fsPath;
    this.record = path.join(this.storage, 'environment.json');
  }

  /** Whether the user has set one up before, even if from another release. */
  get wasSetUp(): boolean {
    return this.installed() !== undefined;
  }

  current(): Command | undefined {
    const installed = this.installed();
    const python = installed?.digest === this.digest() && executable(pythonIn(installed.folder));
    // -P keeps Python files in the user's folder from standing in for our imports.
    return python ? { file: python, args: ['-P', '-m', 'moonstep'] } : undefined;
  }

  async install(): Promise<void> {
    const title = this.wasSetUp ? vscode.l10n.t('Updating Moonstep') : vscode.l10n.t('Setting up Moonstep');
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    await vscode.window.withProgress(options, async (progress, token) => {
      const abort = new AbortController();
      token.onCancellationRequested(() => abort.abort());
      fs.mkdirSync(this.storage, { recursive: true });
      const previous = this.installed(), folder = fs.mkdtempSync(path.join(this.storage, 'python-'));
      try {
        await this.build(folder, abort.signal, message => progress.report({ message }));
      } catch (error) {
        await this.remove(folder);
        throw abort.signal.aborted ? new vscode.CancellationError() : error;
      }
      fs.writeFileSync(this.record, JSON.stringify({ folder, digest: this.digest() }));
      if (previous) await this.remove(previous.folder);
    });
  }

  private async build(folder: string, signal: AbortSignal, report: (message: string) => void): Promise<void> {
    const step = async (python: string, args: string[], failure: (cause: string) => string) => {
      this.log.appendLine(`> ${python} ${args.join(' ')}`);
      try {
        await run(python, ['-I', ...args], { cwd: this.storage, signal }, text => this.log.append(text));
      } catch (error) {
        throw new Problem(failure((error as Error).message));
      }
    };
    report(vscode.l10n.t('looking for Python'));
    const python = await this.findPython(signal);
    report(vscode.l10n.t('making a Python environment'));
    await step(python, ['-m', 'venv', folder], cause =>
      vscode.l10n.t('Set-up failed while making a Python environment. Python needs its venv module; on Debian and Ubuntu, install python3-venv. The cause: {0}', cause));
    report(vscode.l10n.t('installing packages'));
    // The wheel goes by its path, so that no index is ever asked for a package of our name.
    await step(pythonIn(folder), ['-m', 'pip', 'install', '--disable-pip-version-check', '--no-input', this.wheel()], cause =>
      vscode.l10n.t('Set-up failed while installing packages. Check that pip can reach your package index, then run "Moonstep: Set Up Private Environment". The cause: {0}', cause));
  }

  private async findPython(signal: AbortSignal): Promise<string> {
    const chosen = configured('python');
    let found = chosen ? vscode.l10n.t('{0} is not Python', chosen) : vscode.l10n.t('none was found');
    for (const python of chosen ? [chosen] : PYTHONS.flatMap(onPath)) {
      const options = { cwd: this.storage, signal, timeout: 20_000 };
      const answer = await run(python, ['-E', '-c', PRINT_VERSION], options, () => undefined).catch(() => '');
      const [version, major, minor] = /^(\d+)\.(\d+)/.exec(answer) ?? [];
      if (major === '3' && Number(minor) >= OLDEST_MINOR) return python;
      if (version) found = vscode.l10n.t('{0} is {1}', python, version);
    }
    throw new Problem(
      vscode.l10n.t('Moonstep needs Python 3.{0} or later, and {1}. Install it, or give its path in moonstep.python.', OLDEST_MINOR, found),
      'moonstep.python',
    );
  }

  private installed(): Installed | undefined {
    try {
      const installed = JSON.parse(fs.readFileSync(this.record, 'utf8')) as Installed;
      return path.relative(this.storage, path.dirname(installed.folder)) === '' ? installed : undefined;
    } catch {
      return undefined;
    }
  }

  /** Windows refuses while another window uses the folder. That costs only disk space. */
  private async remove(folder: string): Promise<void> {
    await fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 3 })
      .catch((error: Error) => this.log.appendLine(vscode.l10n.t('Could not remove {0}: {1}', folder, error.message)));
  }

  private wheel(): string {
    const { version } = this.context.extension.packageJSON as { version: string };
    return this.context.asAbsolutePath(path.join('dist', `moonstep-${version}-py3-none-any.whl`));
  }

  private digest(): string {
    return createHash('sha256').update(fs.readFileSync(this.wheel())).digest('hex');
  }
}

function pythonIn(folder: string): string {
  return path.join(folder, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
}
