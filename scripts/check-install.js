// Installs the package outside the checkout, from its tarball and from a git URL, and has it do its main job.
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');

const root = path.join(__dirname, '..');
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'routeproof-install-'));
const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd,
    encoding: 'utf8',
  });

const APP = `import express from 'express';
import { routeproof } from 'routeproof';
const app = express();
const wrap = (handler) => (req, res, next) => handler(req, res, next);
app.use(routeproof(app));
app.get('/members/:memberId', wrap((req, res) => res.send(req.params.member_id)));
const server = app.listen(0, '127.0.0.1', () => server.close());
`;

/** The README's promise. With no types of Express or Node beside it, only the package's own count. */
function checkOldestTypeScript(cwd) {
  const [, version] = /TypeScript (\d+\.\d+) or later/.exec(
    fs.readFileSync(path.join(root, 'README.md'), 'utf8'),
  );
  npm(cwd, 'install', `typescript@${version}`);
  fs.writeFileSync(
    path.join(cwd, 'use.ts'),
    `import { audit, routeTable } from 'routeproof';
const url: string = routeTable({}).url('member', { memberId: 7 });
// @ts-expect-error: a finding has no such field
audit({})[0].absent;
`,
  );
  const flags = '--noEmit --strict --skipLibCheck --target es2019 --module commonjs'.split(' ');
  execFileSync('node_modules/.bin/tsc', [...flags, 'use.ts'], { cwd, stdio: 'inherit' });
  console.log(`the types compile on TypeScript ${version}`);
}

try {
  const tarball = npm(root, 'pack', '--ignore-scripts', '--pack-destination', scratch)
    .trim()
    .split('\n')
    .at(-1);
  for (const source of [path.join(scratch, tarball), `git+${pathToFileURL(root).href}`]) {
    const cwd = fs.mkdtempSync(path.join(scratch, 'app-'));
    fs.writeFileSync(path.join(cwd, 'package.json'), '{ "private": true, "main": "app.mjs" }');
    fs.writeFileSync(path.join(cwd, 'app.mjs'), APP);
    npm(cwd, 'install', 'express', source);
    const installed = (file) => require(path.join(cwd, 'node_modules/routeproof', file));
    assert.doesNotMatch(Object.keys(installed('package.json').scripts).join(), /install|prepare/);
    assert.ok(installed('schema.json').properties.entry);
    const options = { cwd, encoding: 'utf8', env: { ...process.env, NODE_ENV: 'development' } };
    assert.match(
      spawnSync(process.execPath, ['app.mjs'], options).stderr,
      /missing-param[^]*app\.mjs:6:/,
    );
    assert.match(
      spawnSync('node_modules/.bin/routeproof', ['check'], options).stdout,
      /missing-param/,
    );
    assert.match(
      spawnSync('node_modules/.bin/routeproof', ['explain', 'missing-param'], options).stdout,
      /Wrong[^]*Right/,
    );
    console.log(`installed and ran from ${source.startsWith('git') ? 'a git URL' : 'the tarball'}`);
    if (!source.startsWith('git')) checkOldestTypeScript(cwd);
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
