/** Commands that act on the active debug session. */
import * as vscode from 'vscode';
import { plain } from './text';

/** It does nothing unless that session is Moonstep's, and shows a refusal as a warning. */
export function sessionCommand<Context>(
  name: string,
  action: (session: vscode.DebugSession, context: Context) => Promise<void>,
): vscode.Disposable {
  return vscode.commands.registerCommand(name, async (context: Context) => {
    const session = vscode.debug.activeDebugSession;
    if (session?.type !== 'moonstep') return;
    await action(session, context).catch((error: Error) => void vscode.window.showWarningMessage(plain(error.message)));
  });
}
