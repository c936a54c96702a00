// Checks the types and writes their declarations into an empty dist, so that no file of an earlier
// layout is packed, and then bundles the code.
// `prepublish` runs this in the clone that a git install makes. `prepare` would too, but it counts
// as an install script of the packed package.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
const tsc = [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly'];
if (spawnSync(process.execPath, tsc, { cwd: root, stdio: 'inherit' }).status !== 0) process.exit(1);
require('./bundle');
require('./schema');
