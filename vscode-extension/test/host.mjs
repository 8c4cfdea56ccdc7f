// A fresh code-server with the extension installed, and a browser to use it.
import { Buffer } from 'node:buffer';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright-core';

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.enableExperiments': false,
  'workbench.reduceMotion': 'on',
  'workbench.quickOpen.closeOnFocusLost': false, // a view that opens late takes the focus
  'chat.disableAIFeatures': true,
  'git.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'editor.occurrencesHighlight': 'off',
  'debug.toolBarLocation': 'commandCenter',
  'terminal.integrated.gpuAcceleration': 'off', // puts the terminal's text in the DOM
};

export class Host {
  constructor(cache, results) {
    this.cache = cache;
    this.results = results;
    this.state = fs.mkdtempSync(path.join(os.tmpdir(), 'vs-'));
    this.project = path.join(this.state, 'my project'); // a space, which a shell string would trip on
    this.wheels = path.join(this.state, 'wheels');
    this.python = path.join(this.state, 'python');
    this.storage = path.join(this.state, 'data/User/globalStorage/moonstep.moonstep');
    fs.cpSync('test/project', this.project, { recursive: true });
    fs.cpSync('../examples/love', `${this.project}/moonfall`, { recursive: true });
    this.write(`${this.project}/gbk.lua`, Buffer.from('print("\xc4\xe3\xba\xc3")\n', 'latin1'));
    this.write(`${this.project}/typed.ts`, 'const typed = 1;\n');
    fs.mkdirSync(this.wheels);
    this.write(`${this.state}/data/User/settings.json`, JSON.stringify(SETTINGS));
    // Through a server, settings that name programs are the machine's and not the user's.
    this.write(`${this.state}/data/Machine/settings.json`, JSON.stringify({ 'moonstep.python': this.python }));
  }

  write(file, text, mode) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode });
  }

  async start(vsix) {
    const PATH = process.env.PATH.split(':').filter(folder => !fs.existsSync(`${folder}/moonstep`)).join(':');
    const env = {
      ...process.env, PATH, VSCODE_STATE: this.state, PIP_NO_INDEX: '1', PIP_FIND_LINKS: this.wheels, MOONSTEP_LUA: undefined,
    };
    const launcher = `${this.cache}/bin/code-server`;
    execFileSync(launcher, ['--install-extension', vsix], { env });
    const errors = fs.openSync(`${this.results}/server-errors.log`, 'w');
    this.server = spawn(launcher, [], { env, detached: true, stdio: ['ignore', 'pipe', errors] });
    const url = await new Promise((resolve, reject) => {
      let log = '';
      this.server.stdout.on('data', data => {
        const found = /listening on (http:\S+)\s/.exec(log += data);
        if (found) resolve(found[1]);
      });
      this.server.on('exit', () => reject(new Error(`code-server exited:\n${log}`)));
    });
    this.browser = await chromium.launch({
      executablePath: PATH.split(':').map(folder => `${folder}/chromium`).find(file => fs.existsSync(file)),
      args: ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
        '--disable-component-update', '--disable-sync', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
    const page = await this.browser.newPage({ viewport: { width: 1280, height: 860 } });
    await page.goto(`${url}?folder=${encodeURIComponent(this.project)}`);
    return page;
  }

  async stop() {
    await this.browser?.close();
    if (this.server?.exitCode === null && this.server.signalCode === null) {
      process.kill(-this.server.pid, 'SIGTERM'); // the process group that start() made
      await once(this.server, 'exit');
    }
    const logs = `${this.state}/data/logs`;
    if (fs.existsSync(logs)) fs.cpSync(logs, `${this.results}/logs`, { recursive: true });
    fs.rmSync(this.state, { recursive: true, force: true, maxRetries: 5 });
  }
}
