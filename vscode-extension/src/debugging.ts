/** Starting the debug adapter, with or without a launch.json. */
import * as path from 'node:path';
import * as vscode from 'vscode';
import { encodingOf } from './encodings';
import { expressionAt } from './expressions';
import { fileToRun, shownDocument } from './files';
import { findGame, gameOrFile, launchOfGame } from './games';
import type { Locator } from './locator';
import { chosenVersion } from './version';

export function registerDebugging(locator: Locator): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider('moonstep', {
      async resolveDebugConfiguration(folder, config) {
        if (!await locator.find()) return undefined;
        if (config.request) return config;
        const shown = shownDocument()?.uri, game = await findGame(shown, folder);
        if (game) {
          const choice = await gameOrFile(game, shown);
          if (choice !== 'file') return choice && { ...config, ...launchOfGame(game) };
        }
        const uri = await fileToRun();
        return uri && { ...config, ...launchOf(uri) };
      },
      resolveDebugConfigurationWithSubstitutedVariables(folder, config) {
        config.sourceEncoding ??= encodingOf(placeOf(config, folder));
        config.sourceRoots ??= rootsOf(config, folder);
        if (config.runtimeExecutable || config.replay) return config; // each has its own Lua version
        return config.request === 'launch' ? { luaVersion: chosenVersion(), ...config, ...shortName(config) } : config;
      },
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory('moonstep', {
      async createDebugAdapterDescriptor(session) {
        const command = await locator.find(), cwd = session.workspaceFolder?.uri.fsPath;
        return command && new vscode.DebugAdapterExecutable(command.file, [...command.args, 'dap'], { cwd });
      },
    }),
    vscode.languages.registerEvaluatableExpressionProvider('lua', {
      provideEvaluatableExpression(document, { line, character }) {
        const span = expressionAt(document.lineAt(line).text, character);
        return span && new vscode.EvaluatableExpression(new vscode.Range(line, span.start, line, span.end));
      },
    }),
    vscode.commands.registerCommand('moonstep.debugFile', (given?: unknown) => start(given, false)),
    vscode.commands.registerCommand('moonstep.runFile', (given?: unknown) => start(given, true)),
  ];
}

function launchOf(uri: vscode.Uri): vscode.DebugConfiguration {
  return { type: 'moonstep', request: 'launch', name: path.basename(uri.fsPath), program: uri.fsPath };
}

/** Whose settings apply: the program's, which may lie in another folder than the launch.json. */
function placeOf({ program, cwd }: vscode.DebugConfiguration, folder?: vscode.WorkspaceFolder): vscode.Uri | undefined {
  const parts = [cwd, program].filter(each => typeof each === 'string');
  const place = parts.length ? vscode.Uri.file(path.resolve(folder?.uri.fsPath ?? '', ...parts)) : undefined;
  return place && vscode.workspace.getWorkspaceFolder(place) ? place : folder?.uri;
}

/** The working folder, which is the program's unless given, the workspace's, and those that are mapped. */
function rootsOf(config: vscode.DebugConfiguration, folder?: vscode.WorkspaceFolder): string[] | undefined {
  const { program, cwd, pathMappings } = config;
  const mappings = Array.isArray(pathMappings) ? pathMappings as ({ localRoot?: unknown } | null)[] : [];
  const working: unknown = cwd || (typeof program === 'string' && path.dirname(program));
  const roots = [
    ...typeof working === 'string' ? [path.resolve(folder?.uri.fsPath ?? '', working)] : [],
    ...(vscode.workspace.workspaceFolders ?? []).map(each => each.uri.fsPath),
    ...mappings.map(each => each?.localRoot).filter(each => typeof each === 'string'),
  ];
  return roots.length ? [...new Set(roots)] : undefined;
}

/** Lua puts a script's name into each message, where a full path would crowd out the rest. */
function shortName({ program, cwd, setup }: vscode.DebugConfiguration): { program?: string; cwd?: string } {
  if (typeof program !== 'string' || !path.isAbsolute(program)) return {};
  if (!cwd && typeof setup === 'string' && !path.isAbsolute(setup)) return {}; // a cwd would change its meaning
  const folder: unknown = cwd || path.dirname(program);
  if (typeof folder !== 'string' || !path.isAbsolute(folder)) return {};
  const name = path.relative(folder, program);
  return name.startsWith('..') || name.startsWith('-') ? {} : { program: name, cwd: folder };
}

async function start(given: unknown, noDebug: boolean): Promise<void> {
  const uri = await fileToRun(given);
  if (uri) await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), launchOf(uri), { noDebug });
}
