// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
// With `example`, it installs only what the example needs, and leaves the types unbuilt.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { dependencies, devDependencies, name, version } = require('../package.json');

const FOR_EXAMPLE = ['@koa/router', 'ejs', 'esbuild', 'express', 'koa'];
const QUIETLY = '--include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';

const root = path.join(__dirname, '..');
const isForExample = process.argv[2] === 'example';
const run = (command, cwd = root) => execSync(command, { cwd, stdio: 'inherit' });
const changedAt = (file) =>
  fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isInstalled = (one) => changedAt(`node_modules/${one}/package.json`) > 0;

/** npm cannot install a part of a manifest, so a smaller one is installed, at the locked versions. */
function installForExample() {
  const scratch = fs.mkdtempSync(path.join(root, '.install-'));
  try {
    const few = Object.fromEntries(FOR_EXAMPLE.map((one) => [one, devDependencies[one]]));
    const manifest = { name, version, dependencies, devDependencies: few };
    fs.writeFileSync(path.join(scratch, 'package.json'), JSON.stringify(manifest));
    fs.copyFileSync(path.join(root, 'package-lock.json'), path.join(scratch, 'package-lock.json'));
    run(`npm install ${QUIETLY}`, scratch);
    fs.rmSync(path.join(root, 'node_modules'), { recursive: true, force: true });
    fs.renameSync(path.join(scratch, 'node_modules'), path.join(root, 'node_modules'));
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

const needed = isForExample ? FOR_EXAMPLE : Object.keys(devDependencies);
if (![...Object.keys(dependencies), ...needed].every(isInstalled)) {
  // A full install that has fallen behind stays a full one.
  if (isForExample && !isInstalled('jest')) {
    console.log(
      `Installing routeproof's dependencies, and ${FOR_EXAMPLE.join(', ')} for the example.`,
    );
    installForExample();
  } else {
    console.log('Installing the tools, and every framework and middleware that the tests use.');
    run(`npm ci ${QUIETLY}`);
  }
}

const builtAt = changedAt(isForExample ? 'dist/index.js' : 'dist/index.d.ts');
const sources = fs.readdirSync(path.join(root, 'src'), { recursive: true });
if (sources.some((file) => changedAt(path.join('src', file)) > builtAt)) {
  console.log('Building routeproof.');
  run(isForExample ? 'node scripts/bundle.js' : 'npm run --silent build');
}
