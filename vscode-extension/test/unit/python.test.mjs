// The search for Python, on a simulated Windows.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { load } from './load.mjs';

const PYTHON = '#!/bin/sh\necho 3.13\n';

/** Each of `scripts` is a python.exe in a folder of its own on PATH. To stat one gives the error `code`. */
function windows(t, scripts, code, setting) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'aliases-'));
  t.after(() => fs.rmSync(root, { recursive: true }));
  const files = scripts.map((script, index) => {
    const file = path.join(root, `${index}`, 'python.exe');
    fs.mkdirSync(script ? path.dirname(file) : file, { recursive: true });
    if (script) fs.writeFileSync(file, script, { mode: 0o755 });
    return file;
  });
  const refuse = () => { throw Object.assign(new Error(code), { code }); };
  const { Environment } = load('environment', {
    'node:fs': code ? { ...fs, statSync: refuse, lstatSync: refuse } : fs,
    process: { platform: 'win32', env: { PATH: files.map(file => path.dirname(file)).join(path.delimiter) } },
    vscode: { l10n: { t: text => text }, workspace: { getConfiguration: () => ({ get: () => setting?.(files) }) } },
  });
  return { files, find: () => new Environment({ globalStorageUri: { fsPath: root } }).findPython(t.signal) };
}

for (const code of ['EACCES', 'EPERM', 'UNKNOWN']) {
  test(`an alias on PATH is found though stat gives ${code}`, async t => {
    const { files, find } = windows(t, [PYTHON], code);
    assert.equal(await find(), files[0]);
  });
}

test('moonstep.python may name an alias', async t => {
  const { files, find } = windows(t, [PYTHON, PYTHON], 'EACCES', files => files[1]);
  assert.equal(await find(), files[1]);
});

test('an alias that only advertises the Store is passed over', async t => {
  const { files, find } = windows(t, ['#!/bin/sh\necho Python was not found >&2\nexit 49\n', PYTHON], 'EACCES');
  assert.equal(await find(), files[1]);
});

test('a link to nothing is not a program', async t => {
  await assert.rejects(windows(t, [PYTHON], 'ENOENT', files => files[0]).find(), /not a program/);
});

test('a folder is not a program', async t => {
  await assert.rejects(windows(t, [null], undefined, files => files[0]).find(), /not a program/);
});
