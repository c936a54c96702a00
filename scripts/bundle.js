// Makes dist's JavaScript: one bundle, and a small file for each way into it. Loading the audit as
// three hundred modules took longer than auditing a small app. The bundle still runs each module
// only when it is first required.
const fs = require('node:fs');
const path = require('node:path');
const { buildSync } = require('esbuild');

const root = path.join(__dirname, '..');
const bundle = path.join(root, 'dist/bundle/index.js');
const ENTRIES = [
  'index',
  'cli/main',
  ...['main', 'preload', 'babel', 'typescript'].map((name) => `cli/child/${name}`),
];

const loaders = ENTRIES.map((entry) => `exports['${entry}'] = () => require('./${entry}');`);
buildSync({
  stdin: { contents: loaders.join('\n'), resolveDir: path.join(root, 'src') },
  absWorkingDir: root,
  outfile: bundle,
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  banner: { js: "'use strict';" },
  logLevel: 'error',
});

function write(entry, before, after) {
  const file = path.join(root, 'dist', `${entry}.js`);
  const from = `./${path.relative(path.dirname(file), bundle).replaceAll(path.sep, '/')}`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, `${before}require('${from}')['${entry}']();\n${after}`);
}

// Node finds the names that `import` offers by reading this text.
const names = Object.keys(require(bundle).index());
const exported = names.map((name) => `exports.${name} = library.${name};\n`).join('');
write(
  'index',
  'const library = ',
  `Object.defineProperty(exports, '__esModule', { value: true });\n${exported}`,
);
write('cli/main', '#!/usr/bin/env node\n', '');
fs.chmodSync(path.join(root, 'dist/cli/main.js'), 0o755);
for (const entry of ENTRIES.filter((one) => one.includes('child'))) write(entry, '', '');
