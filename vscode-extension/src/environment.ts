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
    const title = this.wasSetUp ? 'Updating Moonstep' : 'Setting up Moonstep';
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
    const step = async (message: string, python: string, args: string[], advice: string) => {
      report(message);
      this.log.appendLine(`> ${python} ${args.join(' ')}`);
      try {
        await run(python, ['-I', ...args], { cwd: this.storage, signal }, text => this.log.append(text));
      } catch (error) {
        throw new Problem(`Set-up failed while ${message}. ${advice} The cause: ${(error as Error).message}`);
      }
    };
    report('looking for Python');
    await step('making a Python environment', await this.findPython(signal), ['-m', 'venv', folder],
      'Python needs its venv module; on Debian and Ubuntu, install python3-venv.');
    // The wheel goes by its path, so that no index is ever asked for a package of our name.
    await step('installing packages', pythonIn(folder),
      ['-m', 'pip', 'install', '--disable-pip-version-check', '--no-input', this.wheel()],
      'Check that pip can reach your package index, then run "Moonstep: Set Up Private Environment".');
  }

  private async findPython(signal: AbortSignal): Promise<string> {
    const chosen = configured('python');
    let found = chosen ? `${chosen} is not Python` : 'none was found';
    for (const python of chosen ? [chosen] : PYTHONS.flatMap(onPath)) {
      const options = { cwd: this.storage, signal, timeout: 20_000 };
      const answer = await run(python, ['-E', '-c', PRINT_VERSION], options, () => undefined).catch(() => '');
      const [version, major, minor] = /^(\d+)\.(\d+)/.exec(answer) ?? [];
      if (major === '3' && Number(minor) >= OLDEST_MINOR) return python;
      if (version) found = `${python} is ${version}`;
    }
    throw new Problem(
      `Moonstep needs Python 3.${OLDEST_MINOR} or later, and ${found}. Install it, or give its path in moonstep.python.`,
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
      .catch((error: Error) => this.log.appendLine(`Could not remove ${folder}: ${error.message}`));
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
