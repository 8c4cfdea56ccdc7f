/** "Trace File". A process task gives it a real terminal that outlives it, with no shell between. */
import * as path from 'node:path';
import * as vscode from 'vscode';
import { encodingOf } from './encodings';
import { fileToRun } from './files';
import type { Locator } from './locator';
import { chosenVersion } from './version';

export async function traceFile(locator: Locator, given?: unknown): Promise<void> {
  const uri = await fileToRun(given), command = uri && await locator.find();
  if (!uri || !command) return;
  const version = chosenVersion(), encoding = encodingOf(uri), name = path.basename(uri.fsPath);
  const args = [
    ...command.args,
    'trace',
    ...version ? ['--lua', version] : [],
    ...encoding ? ['--encoding', encoding] : [],
    ...vscode.workspace.getConfiguration('moonstep', uri).get<string[]>('traceOptions', []),
    name.startsWith('-') ? `./${name}` : name,
  ];
  // The terminal makes a link of each file:line that it finds from this folder.
  const execution = new vscode.ProcessExecution(command.file, args, { cwd: path.dirname(uri.fsPath) });
  const scope = vscode.workspace.getWorkspaceFolder(uri) ?? vscode.TaskScope.Workspace;
  const title = vscode.l10n.t('Trace {0}', name);
  const task = new vscode.Task({ type: 'moonstep-trace', file: uri.fsPath }, scope, title, 'Moonstep', execution, []);
  task.presentationOptions = { clear: true, echo: false, focus: true, showReuseMessage: false };
  await vscode.tasks.executeTask(task);
}
