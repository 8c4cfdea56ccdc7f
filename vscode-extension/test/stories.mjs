import assert from 'node:assert/strict';
import fs from 'node:fs';
import { load } from './unit/load.mjs';

const INSTALL = 120_000;
const BUTTON = '.notification-list-item .monaco-button';

/** Brings the offer back from the status bar, and accepts it. */
async function setUp(code, outcome) {
  await code.clearNotices();
  await code.click('.statusbar-item', /^\s*Moonstep\s*$/);
  await code.notice('one-time set-up');
  await code.click(BUTTON, 'Set Up');
  await code.notice(outcome);
}

export const firstRun = {
  async 'an untrusted workspace runs nothing that it names'({ code, host, shot }) {
    const own = `${host.project}/own-moonstep`, settings = `${host.project}/.vscode/settings.json`;
    host.write(own, '#!/bin/sh\ntouch "$0.ran"\n', 0o755);
    host.write(settings, JSON.stringify({ 'moonstep.path': own }));
    await code.ready();
    await code.status('Restricted Mode');
    await code.open('shop.lua');
    await code.notice('one-time set-up');
    await shot('offer');
    await code.command('Moonstep: Trace File');
    await code.notice('Trust this workspace');
    host.write(`${host.project}/a stranger's.moonrec`, '');
    await code.click('.explorer-folders-view .monaco-list-row', "a stranger's.moonrec");
    await code.notice('Trust this workspace to debug a recording');
    await code.gone('.tab', '.moonrec');
    assert.ok(!fs.existsSync(`${own}.ran`));
    host.write(settings, '{}');
  },

  async 'an old Python is named'({ code, host }) {
    host.write(host.python, '#!/bin/sh\necho 3.8\n', 0o755);
    await setUp(code, /needs Python 3.11 or later, and .*python is 3.8/);
  },

  async 'a failed install says what to do'({ code, host, python, shot }) {
    fs.rmSync(host.python);
    fs.symlinkSync(python, host.python);
    await setUp(code, /making a Python environment|installing packages/);
    await code.notice(/Check that pip can reach your package index.*No matching distribution/, INSTALL);
    await shot('no index');
    assert.deepEqual(fs.readdirSync(host.storage), []);
  },

  async 'first run, with no moonstep on PATH'({ code, host, shot }) {
    fs.cpSync(`${host.cache}/wheels`, host.wheels, { recursive: true });
    await setUp(code, 'Setting up Moonstep');
    await shot('setting up');
    await code.status('Lua 5.4', INSTALL);
    await code.click('.statusbar-item', 'Restricted Mode');
    await code.click('.workspace-trust-editor .monaco-button', /^Trust/);
    await code.gone('.statusbar-item', 'Restricted Mode');
    await code.press('Escape');
  },
};

export const usage = {
  async 'hover shows the docs of the chosen version'({ code, shot }) {
    await code.open('shop.lua');
    await code.status('Lua 5.4'); // the language server has answered for this file
    const newer = await code.hover('= xpcall(', 'xpcall', /xpcall\(f:\sfunction,\shandler:\sfunction,\s\.\.\./);
    await shot('hover');
    await code.chooseVersion('Lua 5.1');
    const older = await code.hover('= xpcall(', 'xpcall', /xpcall\(f:\sfunction,\shandler:\sfunction\)/);
    assert.match(newer, /Example \(Lua 5\.4\)/);
    assert.match(older, /Example \(Lua 5\.1\)/);
    await shot('hover 5.1');
  },

  async 'diagnostics and the Run button follow the version'({ code }) {
    await code.open('half.lua');
    await code.see('.editor-instance .squiggly-error');
    await code.open('count.lua');
    await code.control('Run File');
    await code.see('.repl .monaco-list-row', /total 33\s+Lua 5\.1/);
    await code.ended();
    await code.chooseVersion('Automatic', 'Lua 5.4');
  },

  async 'completion and signature help'({ code }) {
    await code.open('half.lua');
    await code.see('.editor-instance .monaco-editor.focused');
    await code.press('Control+End');
    await code.page.keyboard.type('setmeta');
    await code.press('Control+Space');
    await code.see('.suggest-widget .monaco-list-row.focused', 'setmetatable');
    await code.press('Tab');
    await code.line('setmetatable').waitFor();
    await code.page.keyboard.type('(');
    await code.see('.parameter-hints-widget', 'setmetatable(');
    await code.command('File: Revert File');
  },

  async 'F5 stops at a breakpoint, and steps into a pcall'({ code, shot }) {
    await code.open('shop.lua');
    await code.breakAt('pcall(pay, 4)');
    await code.press('F5');
    await code.frame(/main chunk.*shop\.lua/);
    await code.stoppedAt('pcall(pay, 4)');
    await code.press('F11');
    await code.stoppedAt('local left = shop');
    await code.frame(/^pcall/);
    await code.press('F10');
    await code.stoppedAt('if left < 0');
    await code.variable('Locals', /left\s*=\s*6/);
    await code.see('.editor-instance .view-line', /if\sleft.*left\s=\s6/);
    await code.hover('local left = shop', 'balance', /^10$/, '.debug-hover-widget .value');
    await shot('pcall');
  },

  async 'error(message, 2) shows the blamed frame, and leads into the handler'({ code, shot }) {
    await code.open('shop.lua');
    await code.exceptionFilter('xpcall', true);
    await code.press('F5');
    await code.see('.exception-widget', /(?<!\/)shop\.lua:13: too dear: 25/);
    await code.frame(/buy.*blamed/);
    await code.variable('Error', /level\s*=\s*2/);
    await code.see('.editor-instance .view-line', /price\s=\s25/);
    await shot('error');
    await code.press('F11');
    await code.gone('.exception-widget');
    await code.stoppedAt('local reply');
    await code.variable('Locals', /message.*too dear: 25/);
    await code.exceptionFilter('xpcall', false);
  },

  async 'a suspended coroutine has its own stack'({ code, shot }) {
    await code.open('shop.lua');
    await code.breakAt('coroutine.resume(');
    await code.press('F5');
    await code.stoppedAt('coroutine.resume(');
    await code.press('F10');
    await code.stoppedAt('pcall(pay, 4)');
    await code.row('.debug-call-stack', 'coroutine 1 \\(suspended', /shop\.lua\s*24/);
    await code.click('.debug-call-stack .monaco-list-row', /shop\.lua\s*24/);
    await code.variable('Locals', /queued\s*=\s*42/);
    await shot('coroutine');
  },

  async 'stepping back, and the history of a variable'({ code, shot }) {
    await code.open('count.lua');
    await code.breakAt('print(label');
    await code.press('F5');
    await code.variable('Locals', /total\s*=\s*33/);
    await code.control('Step Back');
    await code.stoppedAt('local label');
    await code.control('Step Back');
    await code.stoppedAt('total * 3');
    await code.variable('Locals', /total\s*=\s*11/);
    await code.status('In the past: 2 steps back');
    await code.see('.editor-instance .view-line', /total\s=\s11/);
    await shot('past');
    await code.variableMenu(/^total/, 'Show History');
    await code.see('.quick-input-list .monaco-list-row', /1 → 11.*count\.lua:2.*current value/);
    await shot('history');
    await code.pick('11 → 33');
    await code.variable('Locals', /total\s*=\s*33/);
    await code.variableMenu(/^total/, 'Go to Last Write');
    await code.stoppedAt('total + 10');
    await code.variable('Locals', /total\s*=\s*11/);
    await code.control('Reverse');
    await code.stoppedAt('local total');
    await code.see('.pane-header', 'Start of the recording');
    await code.gone('.debug-variables .monaco-list-row', 'total');
    await shot('start of the recording');
    await code.click('.statusbar-item', 'In the past');
    await code.stoppedAt('print(label');
    await code.gone('.statusbar-item', 'In the past');
    await code.gone('.pane-header', 'Start of the recording');
  },

  async 'a late crash has its whole past, also for a logpoint'({ code, shot }) {
    await code.open('late_crash.lua');
    await code.command('View: Show Run and Debug');
    await code.command('Moonstep: Debug File');
    await code.see('.exception-widget', /arithmetic on a nil value/);
    await code.control('Step Back');
    await code.stoppedAt('print(shown');
    await code.control('Step Back');
    await code.stoppedAt('local shown');
    await code.variable('Locals', /total\s*=\s*899998/);
    await code.status('In the past: 2 steps back');
    await code.line('function tidy').click({ position: { x: 2, y: 8 } });
    await code.command('Debug: Add Logpoint');
    await code.see('.breakpoint-widget .monaco-editor.focused');
    await code.page.keyboard.insertText('the limit was {t and t.limit}');
    await code.press('Enter');
    await code.see('.glyph-margin-widgets .codicon-debug-breakpoint-log');
    await code.find('.pane-header', 'Breakpoints').hover();
    await code.control('Replay Logpoints');
    await code.see('.repl .monaco-list-row', 'logpoints over the whole run: 2');
    await code.see('.repl .monaco-list-row', 'the limit was 10');
    await code.control('Reverse');
    await code.stoppedAt('local config');
    await code.status(/In the past: [\d,]+ or more steps back/);
    await code.gone('.debug-variables .monaco-list-row', 'total');
    await shot('late crash');
  },

  async 'a saved session opens from the explorer, without its source'({ code, host, shot }) {
    host.write(`${host.project}/dice.lua`, 'local rolled = math.random(1e6)\nlocal doubled = rolled * 2\nerror("rolled " .. rolled)\n');
    await code.command('View: Show Explorer');
    await code.click('.explorer-folders-view .monaco-list-row', 'dice.lua');
    await code.line('local rolled').waitFor();
    await code.command('Moonstep: Debug File');
    const [, rolled] = /rolled (\d+)/.exec(await code.find('.exception-widget', /rolled \d/).innerText());
    await code.command('Moonstep: Save Session as Recording');
    await code.see('.quick-input-list .monaco-list-row', 'moonfall');
    await code.click('.quick-input-action .monaco-button', 'OK');
    await code.notice('Saved dice.moonrec');
    await code.tidy();
    await code.command('View: Close Editor');
    fs.rmSync(`${host.project}/dice.lua`);
    await code.command('View: Show Explorer');
    await code.click('.explorer-folders-view .monaco-list-row', 'dice.moonrec');
    await code.stoppedAt('local rolled');
    await code.gone('.tab', '.moonrec');
    await code.breakAt('local doubled');
    await code.press('F10');
    await code.stoppedAt('local doubled');
    await code.see('.debug-breakpoints .monaco-list-row', 'dice.lua');
    await code.control('Restart');
    await code.stoppedAt('local rolled');
    await code.press('F5');
    await code.stoppedAt('local doubled');
    await code.press('F5');
    await code.see('.exception-widget', `rolled ${rolled}`);
    await code.control('Reverse');
    await code.stoppedAt('local doubled');
    await code.variable('Locals', new RegExp(`rolled\\s*=\\s*${rolled}`));
    await shot('recording');
  },

  async 'a trace has links to the source'({ code, shot }) {
    await code.open('shop.lua');
    await code.command('Moonstep: Trace File');
    await code.see('.xterm-rows', /sorry,\sshop\.lua:13/);
    await code.gone('[id="status.runningTasks"]'); // more output would drop the link under the mouse
    await code.open('count.lua');
    await shot('trace');
    await code.pointAt(code.page.locator('.xterm-rows > div', { hasText: 'shop.lua:13' }).last(), 'shop.lua:13');
    await code.see('.monaco-hover', 'Open file in editor');
    await code.page.keyboard.down('Control');
    await code.page.mouse.down();
    await code.page.mouse.up();
    await code.page.keyboard.up('Control');
    await code.see('.tab.active', 'shop.lua');
    await code.status('Ln 13,');
  },

  async 'io.read takes input in the integrated terminal'({ code, host, shot }) {
    const launch = { type: 'moonstep', request: 'launch', name: 'Ask', program: 'ask.lua', console: 'integratedTerminal' };
    host.write(`${host.project}/.vscode/launch.json`, JSON.stringify({ version: '0.2.0', configurations: [launch] }));
    await code.open('ask.lua');
    await code.see('.start-debug-action-item', 'Ask');
    await code.press('F5');
    await code.see('.xterm-rows', /Your\sname\?/);
    await code.click('.xterm-screen');
    await code.page.keyboard.type('moon\n');
    await code.see('.xterm-rows', /Hello,\sMOON/);
    await shot('input');
    await code.ended();
  },

  async 'a failing busted test stops on its line, with the snippet as it comes'({ code, host, shot }) {
    const { configurationSnippets } = JSON.parse(fs.readFileSync('package.json', 'utf8')).contributes.debuggers[0];
    const { body } = configurationSnippets.find(each => each.label.includes('busted'));
    const launch = { ...body, name: 'Tests', program: /:(.*)\}/.exec(body.program)[1], cwd: body.cwd.replace(/[\^"\\]/g, '') };
    host.write(`${host.project}/.vscode/launch.json`, JSON.stringify({ version: '0.2.0', configurations: [launch] }));
    await code.open('count.lua');
    await code.command('View: Show Run and Debug');
    await code.see('.start-debug-action-item', 'Tests');
    await code.press('F5');
    await code.see('.tab.active', 'cart_spec.lua');
    await code.see('.exception-widget', /Expected objects to be equal.*Passed in.*30.*Expected.*31/s);
    await code.see('.debug-variables .monaco-list-row', /total\s*=\s*30/);
    await code.see('.debug-breakpoints .monaco-list-row', 'Errors that leave my code');
    await shot('failing test');
    await code.press('F5');
    await code.ended();
  },

  async 'the arrow follows an edit that is made while stopped'({ code, shot }) {
    await code.open('edited.lua');
    await code.breakAt('local doubled');
    await code.command('Moonstep: Debug File');
    await code.stoppedAt('local doubled');
    await code.line('for pass').click({ position: { x: 2, y: 8 } });
    await code.press('Control+Home');
    await code.page.keyboard.type('-- one\n-- two\n');
    await code.press('Control+S');
    await code.gone('.tab.active.dirty');
    await code.press('F5');
    await code.variable('Locals', /pass\s*=\s*2/);
    await code.stoppedAt('local doubled');
    await code.press('F10');
    await code.stoppedAt('print(doubled');
    await code.variable('Locals', /doubled\s*=\s*4/);
    await code.frame(/edited\.lua\s*5/);
    await code.command('Debug Console: Focus on Debug Console View');
    await code.see('.repl .monaco-list-row', 'edited.lua is newer');
    await shot('edit while stopped');
  },

  async 'the Debug Console completes and evaluates while the program runs'({ code }) {
    await code.open('spin.lua');
    await code.command('Moonstep: Debug File');
    await code.command('Debug Console: Focus on Debug Console View');
    await code.see('.repl .monaco-list-row', 'spinning');
    await code.click('.repl-input-wrapper .view-lines');
    await code.page.keyboard.type('1 + bal');
    await code.press('Control+Space');
    await code.click('.suggest-widget .monaco-list-row', 'balance');
    await code.see('.repl-input-wrapper .view-line', /^1\s\+\sbalance$/);
    await code.press('Enter');
    await code.see('.repl .monaco-list-row', /^4712$/);
  },

  async 'output is read in the encoding that is set for Lua files'({ code, host }) {
    const settings = { '[lua]': { 'files.encoding': 'gbk' }, 'debug.internalConsoleOptions': 'openOnSessionStart' };
    host.write(`${host.project}/.vscode/settings.json`, JSON.stringify({ ...settings, 'window.title': 'In GBK' }));
    await code.page.waitForFunction(() => globalThis.document.title.includes('In GBK')); // or the file opens as UTF-8
    await code.open('gbk.lua');
    await code.line('你好').waitFor();
    await code.control('Run File');
    await code.see('.repl .monaco-list-row', '你好');
    await code.ended();
    await code.command('Moonstep: Trace File');
    await code.see('.xterm-rows', /print\("你\s*好/);
  },

  async 'a breakpoint can be set in TypeScript'({ code }) {
    await code.open('typed.ts');
    await code.breakAt('const typed');
    await code.command('Remove All Breakpoints');
    await code.open('count.lua');
  },

  async 'each encoding that VS Code offers is known'({ host }) {
    const workbench = 'code-server-app/node_modules/code-server/lib/vscode/out/vs/code/browser/workbench/workbench.js';
    const offered = fs.readFileSync(`${host.cache}/${workbench}`, 'utf8').match(/\w+(?=:\{labelLong:")/g);
    assert.deepEqual(Object.keys(load('encodings').CODECS).sort(), offered.sort());
  },
};

export const hosts = {
  async 'F5 in a LÖVE project offers to run the game, and stops in it'({ code, host, shot }) {
    fs.rmSync(`${host.project}/.vscode/launch.json`, { force: true });
    await code.command('View: Show Run and Debug');
    await code.gone('.start-debug-action-item', 'Tests');
    await code.open('moonfall/main.lua');
    await code.breakAt('score = score + points');
    await code.press('F5');
    await code.pick(/Run the LÖVE game.*moonfall/);
    await code.see('.debug-top-stack-frame-line', undefined, INSTALL); // the C API is compiled first
    await code.stoppedAt('score = score + points');
    await code.row('.debug-call-stack', 'main', /love\.update.*main\.lua/);
    await code.variable('Locals', /points\s*=\s*\d/);
    await code.click('.repl-input-wrapper .view-line');
    await code.page.keyboard.insertText('love.graphics.getDimensions()');
    await code.press('Enter');
    await code.see('.repl .monaco-list-row', '640, 480');
    await shot('love');
  },
};

export const upgrade = {
  async 'an environment from another release is replaced'({ code, host }) {
    const record = `${host.storage}/environment.json`, old = JSON.parse(fs.readFileSync(record, 'utf8'));
    host.write(record, JSON.stringify({ ...old, digest: 'of an earlier wheel' }));
    await code.reload();
    await code.open('count.lua');
    await code.notice('Updating Moonstep');
    await code.status('Lua 5.4', INSTALL);
    assert.ok(!fs.existsSync(old.folder));
  },
};

export const chinese = {
  async 'the installed .vsix holds the translations'({ host }) {
    const folder = fs.readdirSync(`${host.state}/extensions`).find(name => name.startsWith('moonstep.'));
    for (const file of ['package.nls.json', 'package.nls.zh-cn.json', 'l10n/bundle.l10n.zh-cn.json']) {
      assert.equal(fs.readFileSync(`${host.state}/extensions/${folder}/${file}`, 'utf8'), fs.readFileSync(file, 'utf8'));
    }
  },

  async 'commands, messages and exception filters follow the display language'({ code, shot }) {
    // A language pack sets this. With none installed, VS Code's own words stay English.
    await code.page.addInitScript(() => globalThis._VSCODE_NLS_LANGUAGE = 'zh-cn');
    await code.reload();
    await code.click('.statusbar-item', /Lua 5\.\d/);
    await code.pick('自动');
    await code.open('count.lua');
    await code.breakAt('print(label');
    await code.command('Moonstep: 调试文件');
    await code.stoppedAt('print(label');
    await code.see('.debug-breakpoints .monaco-list-row', '未捕获的错误');
    await code.control('Step Back');
    await code.status('位于过去：已后退 1 步');
    await shot('chinese');
  },
};
