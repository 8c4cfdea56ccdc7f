/** Saved recordings: opening one starts a debug session, and a session can be saved as one. */
import * as os from 'node:os';
import * as path from 'node:path';
import * as vscode from 'vscode';
import { recordingToOpen } from './files';
import { sessionCommand } from './sessions';
import { plain } from './text';

const SUFFIX = 'moonrec';

export function registerRecordings(): vscode.Disposable[] {
  const open = new Set<vscode.DebugSession>();
  const debug = async (given: unknown) => {
    const uri = recordingToOpen(given instanceof vscode.Uri ? given : await choose());
    if (!uri || [...open].some(each => each.configuration.replay === uri.fsPath)) return;
    const name = path.basename(uri.fsPath);
    const launch = { type: 'moonstep', request: 'launch', name, replay: uri.fsPath, stopOnEntry: true };
    if (await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), launch)) {
      await vscode.commands.executeCommand('workbench.view.debug'); // VS Code opens it only for a breakpoint
    }
  };
  return [
    vscode.debug.onDidStartDebugSession(session => open.add(session)),
    vscode.debug.onDidTerminateDebugSession(session => open.delete(session)),
    // A recording has nothing to show in a tab, so this editor is there only until its session has started.
    vscode.window.registerCustomEditorProvider('moonstep.recording', {
      openCustomDocument: uri => ({ uri, dispose() {} }),
      resolveCustomEditor({ uri }, panel) {
        panel.webview.html = vscode.l10n.t('Opening the recording…');
        void debug(uri).finally(() => setTimeout(() => void panel.dispose()));
      },
    }),
    vscode.commands.registerCommand('moonstep.debugRecording', debug),
    sessionCommand('moonstep.saveRecording', save),
  ];
}

function filters(): Record<string, string[]> {
  return { [vscode.l10n.t('Moonstep recording')]: [SUFFIX] };
}

async function choose(): Promise<vscode.Uri | undefined> {
  return (await vscode.window.showOpenDialog({ filters: filters() }))?.[0];
}

async function save(session: vscode.DebugSession): Promise<void> {
  const { program, runtimeExecutable } = session.configuration;
  const started: unknown = program ?? runtimeExecutable;
  const name = `${typeof started === 'string' ? path.parse(started).name : 'session'}.${SUFFIX}`;
  const defaultUri = vscode.Uri.joinPath(session.workspaceFolder?.uri ?? vscode.Uri.file(os.homedir()), name);
  const uri = await vscode.window.showSaveDialog({ defaultUri, filters: filters() });
  if (!uri) return;
  if (uri.scheme !== 'file') throw new Error(vscode.l10n.t('A recording must be a file on the machine where Moonstep runs.'));
  await session.customRequest('moonstep/saveRecording', { path: uri.fsPath });
  void vscode.window.showInformationMessage(plain(
    vscode.l10n.t('Saved {0}. It holds all that the program has read, secrets too.', path.basename(uri.fsPath)),
  ));
}
