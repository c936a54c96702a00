// Which entry and loader the command would try. Nothing is run here.
import path from 'node:path';
import { findEntries } from '../src/cli/project/entries';
import { loaderFor } from '../src/cli/project/loaders';
import { startsOfScript } from '../src/cli/project/scripts';
import { variablesIn } from '../src/cli/project/variables';
import { project } from './support/projects';

const asFiles = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, content]) => [
      name,
      typeof content === 'string' ? content : JSON.stringify(content),
    ]),
  );

describe('a script', () => {
  const folder = project(
    asFiles({
      'package.json': {
        main: 'web.js',
        scripts: {
          web: 'node web.js',
          'dev:web': 'node web.js',
          'dev:css': 'sass -w a',
          loop: 'npm run loop',
        },
      },
      'web.js': '',
      'src/index.js': '',
      'bin/www': '#!/usr/bin/env node',
      'api/package.json': { scripts: { start: 'node api.js' } },
      'watch.json': { exec: 'ts-node -r ./first.js src/main.ts', env: { A: 1 } },
      'ecosystem.config.js': "module.exports = { apps: [{ name: 'a', script: './web.js' }] };",
      'apps.yml': 'apps:\n  - script: web.js\n',
      '.env.dev': 'A="from a file"',
    }),
  );
  const startsOf = (script) =>
    startsOfScript(script, folder).map((start) => ({
      ...start,
      path: path.relative(folder, start.path),
    }));

  test.each([
    'node web.js --port 80 > out.log 2>&1',
    'node .',
    'node .\\web.js',
    'node --max-old-space-size=4096 --inspect --watch web.js | pino-pretty',
    'node migrate.js && node seed.js; node web.js',
    'node web.js || true',
    'node migrate.js || exit 1; node web.js',
    'node migrate.js | tee log && node web.js',
    'node migrate.js\nnode web.js',
    'node web.js & sleep 2 && open http://localhost',
    'npm run -s web',
    'yarn web',
    'npx nodemon -w src -e js,json --ignore test/ web.js',
    './node_modules/.bin/nodemon',
    'nodemon --exec "npm run web"',
    'nodemon --watch src --exec babel-node web.js',
    'tsnd --respawn --ignore-watch node_modules web.js',
    'pm2 start ecosystem.config.js --env production',
    'pm2-runtime apps.yml',
    'pm2 start web.js -i max',
    'forever start web.js',
    'concurrently -k "tsc -w" "nodemon web.js"',
    'concurrently npm:dev:*',
    'run-p dev:*',
    'tsc-watch --onSuccess "node web.js"',
    'secrets run -- node web.js',
  ])('%s starts web.js', (script) => {
    expect(startsOf(script).map((start) => start.path)).toEqual(['web.js']);
  });

  test.each([
    ['./bin/www', { path: 'bin/www' }],
    ['nest start --watch', { path: 'src/main' }],
    ['cd api && npm start', { path: 'api/api.js', folder: path.join(folder, 'api') }],
    ['npm --prefix api start', { path: 'api/api.js' }],
    ['node web.js --port ${UNSET_PORT:-80}', { args: ['--port', '80'] }],
    [
      'tsx watch --tsconfig a.json src/a.ts',
      { path: 'src/a.ts', runner: 'tsx', tsconfig: 'a.json' },
    ],
    ['cross-env A=1 B="x y" node web.js', { variables: { A: '1', B: 'x y' } }],
    ['export A=1 && npm run web', { variables: { A: '1' } }],
    ['dotenv -e .env.dev -- node web.js', { variables: { A: 'from a file' } }],
    ['env-cmd -f .env.dev nodemon', { variables: { A: 'from a file' } }],
    ['node --env-file=.env.dev --env-file .env.absent web.js', { variables: { A: 'from a file' } }],
    [
      'NODE_OPTIONS="-r a" node --inspect --import=b web.js',
      { nodeFlags: ['-r', 'a', '--import', 'b'] },
    ],
    [
      'nodemon --config watch.json',
      {
        path: 'src/main.ts',
        runner: 'ts-node',
        nodeFlags: ['-r', './first.js'],
        variables: { A: '1' },
      },
    ],
  ])('%s keeps its settings', (script, start) => {
    expect(startsOf(script)).toMatchObject([start]);
  });

  test.each(['node seed.js && next start', 'npm run loop', 'node -e "1"', 'echo ${'])(
    '%s starts nothing',
    (script) => expect(startsOf(script)).toEqual([]),
  );
});

test.each([
  [
    { main: 'a.js', scripts: { dev: 'node c', start: 'node b.js' } },
    ['a.js', 'b.js', 'c.js', 'app.js'],
  ],
  [{ main: 'dist/web.js' }, ['src/web.ts', 'app.js']],
  [{ scripts: { start: 'node build/src/web' } }, ['src/web.ts', 'app.js']],
  [{ main: 'absent.js' }, ['app.js']],
])('the entries of %j are %j', (manifest, names) => {
  const empty = ['a.js', 'b.js', 'c.js', 'app.js', 'src/web.ts'].map((name) => [name, '']);
  const folder = project(asFiles({ 'package.json': manifest, ...Object.fromEntries(empty) }));
  expect(findEntries(folder).map(({ file }) => path.relative(folder, file))).toEqual(names);
});

test.each([
  [{}, undefined, [], ['tsx']],
  [{}, 'ts-node-dev', [], ['ts-node']],
  [{ emitDecoratorMetadata: true }, undefined, [], ['ts-node']],
  [
    { emitDecoratorMetadata: true, paths: { '~/*': ['./*'] } },
    undefined,
    [],
    ['ts-node', 'tsconfig-paths'],
  ],
  [{}, undefined, ['ts-node/register'], []],
])(
  'with %j, the runner %s and the preloads %j, the loaders are %j',
  (compilerOptions, runner, preloads, names) => {
    const folder = project(
      asFiles({
        'base.json': { compilerOptions },
        'tsconfig.json': '{ "extends": "./base.json", /* a */ }',
      }),
    );
    const setting = { folder, runner, nodeFlags: [], variables: {} };
    expect(loaderFor(path.join(folder, 'a.ts'), setting, preloads).names).toEqual(names);
  },
);

test.each([
  'npm run dev -w @shop/api',
  'npm run dev --workspace=packages/api',
  'yarn workspace @shop/api dev',
  'pnpm --filter @shop/api dev',
  'cd packages/api && node --run dev',
])('a script leads into a workspace: %s', (script) => {
  const manifest = { name: '@shop/api', scripts: { dev: 'node a.js' } };
  const folder = project(asFiles({ 'packages/api/package.json': manifest }));
  expect(startsOfScript(script, folder)).toMatchObject([
    { path: path.join(folder, 'packages/api/a.js') },
  ]);
});

test.each(['\n', '\r\n', '\r'])('a file of variables is read with %j at its line ends', (end) => {
  const lines = ['\ufeffA=1 # one', '  ', '  # B=no', 'export B = "x # y\\n"', "C='1", "2'", 'D='];
  const file = path.join(project({ '.env': lines.join(end) }), '.env');
  expect(variablesIn(file)).toEqual({ A: '1', B: 'x # y\n', C: '1\n2', D: '' });
});
