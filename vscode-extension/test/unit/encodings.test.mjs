import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { load } from './load.mjs';

const SETTINGS = { '/projects/game': 'gb2312', '/projects/tools': 'shiftjis', '/projects/web': 'utf8', '/projects/wide': 'utf16le' };

/** The sourceEncoding of a session that starts from the launch.json of /projects/game. */
function resolved(config) {
  const folderOf = uri => Object.keys(SETTINGS).find(folder => uri.fsPath.startsWith(folder));
  const ignore = () => undefined;
  let provider;
  const vscode = {
    Uri: { file: fsPath => ({ fsPath }) },
    l10n: { t: text => text },
    commands: { registerCommand: ignore },
    languages: { registerEvaluatableExpressionProvider: ignore },
    debug: { registerDebugAdapterDescriptorFactory: ignore, registerDebugConfigurationProvider: (_, given) => provider = given },
    workspace: {
      getWorkspaceFolder: folderOf,
      getConfiguration: (_, scope) => ({ get: (_, fallback) => scope?.languageId === 'lua' ? SETTINGS[folderOf(scope.uri)] : fallback }),
    },
  };
  load('debugging', { vscode }).registerDebugging();
  const folder = { uri: { fsPath: '/projects/game' } };
  return provider.resolveDebugConfigurationWithSubstitutedVariables(folder, { request: 'launch', ...config }).sourceEncoding;
}

for (const [name, config, expected] of [
  ['a relative program', { program: 'main.lua' }, 'gbk'],
  ['a program in another folder', { program: '/projects/tools/main.lua' }, 'cp932'],
  ['a program under a cwd', { program: 'main.lua', cwd: '../tools' }, 'cp932'],
  ['a program outside the workspace', { program: '/elsewhere/main.lua' }, 'gbk'],
  ['an attach', { request: 'attach' }, 'gbk'],
  ['a launch that names one', { program: 'main.lua', sourceEncoding: 'big5' }, 'big5'],
  ['UTF-8', { program: '/projects/web/main.lua' }, undefined],
  ['UTF-16', { program: '/projects/wide/main.lua' }, undefined],
]) {
  test(`the encoding for ${name}`, () => assert.equal(resolved(config), expected));
}

test('Python has each codec, and each includes ASCII', () => {
  const codecs = Object.values(load('encodings').CODECS).filter(Boolean);
  const script = 'import sys; print(*(name for name in sys.argv[1:] if "return".encode(name) == b"return"))';
  assert.equal(execFileSync('python3', ['-c', script, ...codecs], { encoding: 'utf8' }).trim(), codecs.join(' '));
});
