/** The Lua file or the recording that a command acts on. */
import * as vscode from 'vscode';

export function shownDocument(): vscode.TextDocument | undefined {
  return [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors]
    .find(editor => editor?.document.languageId === 'lua')?.document;
}

/** Saves it first. Gives undefined, after saying why, if it cannot be run. */
export async function fileToRun(given?: unknown): Promise<vscode.Uri | undefined> {
  const document = given instanceof vscode.Uri ? await vscode.workspace.openTextDocument(given) : shownDocument();
  if (!vscode.workspace.isTrusted) return refuse(vscode.l10n.t('Trust this workspace to run its Lua code.'));
  if (!document) return refuse(vscode.l10n.t('Open a Lua file first.'));
  const uri = document.isUntitled || document.isDirty ? await vscode.workspace.save(document.uri) : document.uri;
  if (uri?.scheme !== 'file') return refuse(vscode.l10n.t('Save the Lua code to a file first.'));
  return launchable(uri);
}

/** A replay acts on nothing, but VS Code starts no debugger in Restricted Mode. */
export function recordingToOpen(uri?: vscode.Uri): vscode.Uri | undefined {
  if (!uri) return undefined;
  if (!vscode.workspace.isTrusted) return refuse(vscode.l10n.t('Trust this workspace to debug a recording, or open it from a folder that you trust.'));
  if (uri.scheme !== 'file') return refuse(vscode.l10n.t('A recording must be a file on the machine where Moonstep runs.'));
  return launchable(uri);
}

function launchable(uri: vscode.Uri): vscode.Uri | undefined {
  // VS Code would expand this as a variable, and some variables run commands.
  if (uri.fsPath.includes('${')) return refuse(vscode.l10n.t('VS Code cannot run a file whose path holds "${". Rename it.'));
  return uri;
}

function refuse(message: string): undefined {
  void vscode.window.showErrorMessage(message);
}
