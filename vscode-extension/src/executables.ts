/** Finding programs and running them, always without a shell. */
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import * as vscode from 'vscode';

export interface Command {
  file: string;
  args: string[];
}

/** Something that the user can put right, perhaps in the named setting. */
export class Problem extends Error {
  constructor(message: string, readonly setting?: string) {
    super(message);
  }
}

export function executable(file: string): string | undefined {
  const name = process.platform === 'win32' && !/\.exe$/i.test(file) ? `${file}.exe` : file;
  try {
    fs.accessSync(name, fs.constants.X_OK);
  } catch {
    return undefined;
  }
  try {
    return fs.statSync(name).isFile() ? name : undefined;
  } catch (error) {
    // Windows runs the aliases of the Store and of Python's install manager, but refuses to stat them.
    return ['EACCES', 'EPERM', 'UNKNOWN'].includes((error as NodeJS.ErrnoException).code ?? '') ? name : undefined;
  }
}

/** Relative entries of PATH are left out, since they could lead into the workspace. */
export function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(each => path.isAbsolute(each));
  return folders.flatMap(folder => executable(path.join(folder, name)) ?? []);
}

/** The program that a setting names. VS Code hides an untrusted workspace's own value from us. */
export function configured(key: 'path' | 'python'): string | undefined {
  const value = vscode.workspace.getConfiguration('moonstep').get<unknown>(key), setting = `moonstep.${key}`;
  if (!value) return undefined;
  if (typeof value !== 'string') throw new Problem(vscode.l10n.t('{0} must be a path.', setting), setting);
  const name = value.replace(/^~(?=[\\/])/, () => os.homedir()).replace(/^\$\{workspaceFolder\}/, '.');
  let found;
  if (path.isAbsolute(name)) {
    found = executable(name);
  } else if (path.basename(name) === name) {
    found = onPath(name)[0];
  } else if (vscode.workspace.isTrusted) {
    const folders = vscode.workspace.workspaceFolders ?? [];
    found = folders.flatMap(folder => executable(path.join(folder.uri.fsPath, name)) ?? [])[0];
  } else {
    throw new Problem(vscode.l10n.t('{0} leads into this workspace. Trust it, or give a full path.', setting), setting);
  }
  if (found) return found;
  throw new Problem(vscode.l10n.t('{0} is "{1}", which is not a program. Correct or clear it.', setting, value), setting);
}

/** Gives the standard output. `onOutput` gets both streams as they come. */
export function run(
  file: string,
  args: string[],
  options: { cwd: string; signal: AbortSignal; timeout?: number },
  onOutput: (text: string) => void,
): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = execFile(file, args, { ...options, windowsHide: true }, (error, stdout, stderr) => {
      if (error) reject(new Error(stderr.trim().split('\n').at(-1) || stdout.trim().split('\n')[0] || error.message));
      else resolve(stdout);
    });
    child.stdin?.end();
    child.stdout?.on('data', onOutput);
    child.stderr?.on('data', onOutput);
  });
}
