// Runs one module of src/ outside VS Code.
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

const require = createRequire(import.meta.url);

/** `standIns` replaces imported modules by name, and the global `process`. */
export function load(name, standIns = {}) {
  const options = { entryPoints: [`src/${name}.ts`], bundle: true, platform: 'node', external: ['vscode'], write: false };
  const given = { vscode: {}, process, ...standIns }, module = {};
  const run = new Function('require', 'module', 'process', buildSync(options).outputFiles[0].text);
  run(id => given[id] ?? require(id), module, given.process);
  return module.exports;
}
