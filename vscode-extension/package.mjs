// Packs the bundle and the wheel from ../dist into ../moonstep-VERSION.vsix.
import fs from 'node:fs';
import { createVSIX } from '@vscode/vsce';

const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const wheel = `moonstep-${version}-py3-none-any.whl`;
if (!fs.existsSync(`../dist/${wheel}`)) {
  console.error(`There is no dist/${wheel}. Do package.json and pyproject.toml give the same version?`);
  process.exit(1);
}
for (const name of fs.readdirSync('dist')) if (name.endsWith('.whl')) fs.rmSync(`dist/${name}`);
fs.copyFileSync(`../dist/${wheel}`, `dist/${wheel}`);

// On an extension's page, VS Code loads images only over HTTPS. Local ones would show as broken.
fs.writeFileSync('dist/page.md', fs.readFileSync('README.md', 'utf8').replace(/^!\[.*\]\(\.\..*\)\n\n/gm, ''));

await createVSIX({
  readmePath: 'dist/page.md',
  packagePath: `../moonstep-${version}.vsix`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
  rewriteRelativeLinks: false,
});
