/** LÖVE games, whose files cannot run by themselves. */
import * as path from 'node:path';
import * as vscode from 'vscode';

const USES_LOVE = /\bfunction\s+love\.\w|\blove\.\w+\s*=\s*function\b/;

/** Asks whether to run the game or only the file. Gives undefined if the user dismisses that. */
export async function gameOrFile(
  game: vscode.Uri, file: vscode.Uri | undefined,
): Promise<'game' | 'file' | undefined> {
  const items = [
    { label: vscode.l10n.t('Run the LÖVE game'), description: path.basename(game.fsPath), value: 'game' as const },
    ...file ? [{ label: vscode.l10n.t('Run only this file'), description: path.basename(file.fsPath), value: 'file' as const }] : [],
  ];
  return (await vscode.window.showQuickPick(items))?.value;
}

export function launchOfGame(game: vscode.Uri): vscode.DebugConfiguration {
  const name = path.basename(game.fsPath);
  return { type: 'moonstep', request: 'launch', name, runtimeExecutable: 'love', args: ['.'], cwd: game.fsPath };
}

/** The game's folder: the nearest one above the file, within its workspace folder; with no file, `folder`. */
export async function findGame(file?: vscode.Uri, folder?: vscode.WorkspaceFolder): Promise<vscode.Uri | undefined> {
  let place = file ? vscode.Uri.joinPath(file, '..') : folder?.uri;
  // VS Code would expand `${` as a variable.
  if (!vscode.workspace.isTrusted || place?.scheme !== 'file' || place.fsPath.includes('${')) return undefined;
  while (!await isGame(place)) {
    const above = vscode.Uri.joinPath(place, '..');
    if (above.path === place.path || !vscode.workspace.getWorkspaceFolder(above)) return undefined;
    place = above;
  }
  return place;
}

async function isGame(folder: vscode.Uri): Promise<boolean> {
  const read = (name: string) => vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, name))
    .then(bytes => new TextDecoder().decode(bytes), () => undefined);
  const [main, conf] = await Promise.all([read('main.lua'), read('conf.lua')]);
  return main !== undefined && USES_LOVE.test(`${main}\n${conf ?? ''}`);
}
