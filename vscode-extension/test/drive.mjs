// Usage: node test/drive.mjs CACHE_DIR EXTENSION.vsix PYTHON RESULTS_DIR
// The tests run in order in one window, which starts as a new user's: untrusted, with nothing set up.
import fs from 'node:fs';
import path from 'node:path';
import { Host } from './host.mjs';
import { chinese, firstRun, hosts, upgrade, usage } from './stories.mjs';
import { PATIENCE, Workbench } from './workbench.mjs';

const [cache, vsix, python, results] = process.argv.slice(2).map(each => path.resolve(each));
fs.rmSync(results, { recursive: true, force: true });
fs.mkdirSync(results);
const host = new Host(cache, results);
const wanted = new RegExp(process.env.STORIES ?? '');
const stories = Object.entries({ ...firstRun, ...usage, ...hosts, ...upgrade, ...chinese })
  .filter(([name]) => name in firstRun || wanted.test(name));
let passed = 0;

try {
  const page = await host.start(vsix);
  page.setDefaultTimeout(PATIENCE);
  const code = new Workbench(page);
  const shot = name => page.screenshot({ path: `${results}/${name.replace(/\W+/g, '-')}.png` });
  for (const [name, story] of stories) {
    const started = Date.now();
    try {
      await story({ code, host, shot, python: fs.realpathSync(python) });
      await code.tidy();
      passed++;
      console.log(`ok      ${name} (${((Date.now() - started) / 1000).toFixed(1)} s)`);
    } catch (error) {
      console.log(`FAILED  ${name}\n${error.stack}`);
      await shot(`failed ${name}`);
      if (name in firstRun) break; // nothing after it could work
      await code.tidy();
    }
  }
} catch (error) {
  console.log(error.stack);
} finally {
  await host.stop();
}
console.log(`${passed} passed, ${stories.length - passed} failed`);
process.exitCode = passed === stories.length ? 0 : 1;
