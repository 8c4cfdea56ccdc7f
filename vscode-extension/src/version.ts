/** The status bar item that shows and switches the Lua version. */
import * as vscode from 'vscode';
import type { Server } from './server';

const VERSIONS = ['5.5', '5.4', '5.3', '5.2', '5.1', '5.0', 'jit'];
const SOURCES: Partial<Record<string, string>> = {
  option: vscode.l10n.t('the setting moonstep.luaVersion'),
  '#! line': vscode.l10n.t('the #! line'),
  default: vscode.l10n.t('default'),
};

function titleOf(version: string): string {
  return version === 'jit' ? 'LuaJIT' : `Lua ${version}`;
}

/** Undefined leaves the choice to Moonstep, file by file. */
export function chosenVersion(): string | undefined {
  const version = vscode.workspace.getConfiguration('moonstep').get('luaVersion', 'auto');
  return VERSIONS.includes(version) ? version : undefined;
}

export function registerVersionItem(server: Server): vscode.Disposable[] {
  const item = vscode.window.createStatusBarItem('version', vscode.StatusBarAlignment.Right, 100);
  item.name = vscode.l10n.t('Lua Version');
  let latest = 0;

  async function update(): Promise<void> {
    const document = vscode.window.activeTextEditor?.document, turn = ++latest;
    if (document?.languageId !== 'lua') return item.hide();
    const found = await server.versionOf(document.uri);
    if (turn !== latest) return;
    item.text = found ? titleOf(found.version) : '$(warning) Moonstep';
    item.tooltip = found
      ? vscode.l10n.t('Select the Lua version (now chosen by {0})', SOURCES[found.source] ?? found.source)
      : vscode.l10n.t('Moonstep is not running. Click to start it.');
    item.command = found ? 'moonstep.selectVersion' : 'moonstep.start';
    item.show();
  }

  void update();
  return [
    item,
    server.onDidChangeVersion(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidOpenTextDocument(update), // also fires when a document's language changes
    vscode.commands.registerCommand('moonstep.selectVersion', selectVersion),
    vscode.commands.registerCommand('moonstep.start', () => server.start()),
  ];
}

async function selectVersion(): Promise<void> {
  const current = chosenVersion() ?? 'auto';
  const items = [
    {
      label: vscode.l10n.t('Automatic'),
      value: 'auto',
      detail: vscode.l10n.t('By MOONSTEP_LUA, the #! line or .luarc.json, else 5.4'),
    },
    ...VERSIONS.map(value => ({ label: titleOf(value), value })),
  ].map(each => ({ ...each, description: each.value === current ? vscode.l10n.t('current') : undefined }));
  const title = vscode.l10n.t('Lua version for editing, debugging and tracing');
  const choice = await vscode.window.showQuickPick(items, { title });
  const everywhere = !vscode.workspace.workspaceFolders;
  if (choice) await vscode.workspace.getConfiguration('moonstep').update('luaVersion', choice.value, everywhere);
}
