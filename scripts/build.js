// Compiles src into an empty dist, so that no file of an earlier layout is packed.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const dist = path.join(root, 'dist');

fs.rmSync(dist, { recursive: true, force: true });
try {
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], {
    cwd: root,
    stdio: 'inherit',
  });
} catch {
  process.exit(1);
}
const { bin } = require('../package.json');
for (const file of Object.values(bin))
  if (fs.existsSync(path.join(root, file))) fs.chmodSync(path.join(root, file), 0o755);
