import * as vscode from 'vscode';
import { registerDebugging } from './debugging';
import { Environment } from './environment';
import { Locator } from './locator';
import { registerPast } from './past';
import { registerRecordings } from './recordings';
import { Server } from './server';
import { traceFile } from './tracing';
import { registerVersionItem } from './version';

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Moonstep', { log: true });
  const locator = new Locator(new Environment(context, log), log);
  const server = new Server(locator, log);
  context.subscriptions.push(
    log,
    { dispose: () => server.stop() },
    ...registerDebugging(locator),
    ...registerPast(),
    ...registerRecordings(),
    ...registerVersionItem(server),
    vscode.commands.registerCommand('moonstep.traceFile', (given?: unknown) => traceFile(locator, given)),
    vscode.commands.registerCommand('moonstep.setUp', () => locator.setUp()),
    locator.onDidInstall(() => server.start()),
    vscode.workspace.onDidChangeConfiguration(async change => {
      if (['moonstep.path', 'moonstep.python'].some(name => change.affectsConfiguration(name))) await server.start();
      else if (change.affectsConfiguration('moonstep')) await server.settingsChanged();
    }),
  );
  void server.start();
}
