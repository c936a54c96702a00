// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const run = (command) => execSync(command, { cwd: root, stdio: 'inherit' });
const changedAt = (file) =>
  fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const { devDependencies } = require('../package.json');
if (
  Object.keys(devDependencies).some((name) => changedAt(`node_modules/${name}/package.json`) === 0)
) {
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}
const sources = fs
  .readdirSync(path.join(root, 'src'), { recursive: true })
  .map((file) => path.join('src', file));
if (sources.some((file) => changedAt(file) > changedAt('dist/index.js')))
  run('npm run --silent build');
