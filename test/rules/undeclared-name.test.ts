import { cli, project } from '../support/projects';
import { casesFor } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { fine } = casesFor('undeclared-name');
const handlerOf = (source) => new Function(`return ${source}`)();

function findingsOf(code, files = {}) {
  const folder = project({
    'app.js': `const app = require('express-4.22')(); module.exports = app;\n${code}`,
    ...files,
  });
  const { findings } = JSON.parse(
    cli(folder, 'check', 'app.js', '--format', 'json', '--hints').stdout,
  );
  return findings.map(({ severity, rule, message }) => `${severity} ${rule} ${message}`);
}

test('finds a missing import, a method with no object, and a name in a callback', () => {
  expect(
    findingsOf(`app.get('/a', (req, res) => res.json(Boat.all()));
      app.get('/b', (req, res) => { if (req.query.a) redirect('/a'); res.end(); });
      app.get('/c', (req, res) => setTimeout(() => res.json({ crew })));`),
  ).toEqual([
    expect.stringMatching(/^warning undeclared-name .*"Boat is not defined". Declare it/),
    expect.stringMatching(/^warning undeclared-name .*Did you mean res\.redirect\?/),
    expect.stringMatching(/^warning undeclared-name .*uses crew/),
  ]);
});

test('leaves a name that is declared, and that the app has not yet got to', () => {
  expect(
    findingsOf(`(async () => {
        app.get('/a', (req, res) => res.json([db, Later, __dirname, module.id]));
        const db = await new Promise(() => {});
        class Later {}
      })();`),
  ).toEqual([]);
});

test('leaves a global that later code sets by its name', () => {
  const code = `app.get('/a', (req, res) => res.json(db)); app.ready = () => { global.db = {}; };`;
  expect(findingsOf(code)).toEqual([]);
});

test.each(['Object.assign(globalThis, { db: {} })', 'db = {}'])(
  'only hints where later code runs %s',
  (line) => {
    const code = `app.get('/a', (req, res) => res.json(db)); app.ready = require('./later');`;
    expect(findingsOf(code, { 'later.js': `module.exports = () => { ${line}; };` })).toEqual([
      expect.stringMatching(/^hint undeclared-name .*may make it a global/),
    ]);
  },
);

fine('a name behind typeof, and the globals', EXPRESS.slice(-1), 'GET /a => 200', ({ app }) => {
  app.get(
    '/a',
    handlerOf('(req, res) => res.json([typeof BUILD === "undefined" ? 1 : BUILD, NaN, Intl])'),
  );
});

fine(
  'a function that calls itself by its own name',
  EXPRESS.slice(-1),
  'GET /a => 200',
  ({ app }) => {
    app.get(
      '/a',
      handlerOf(
        'function again(req, res, next, left = 1) { left ? again(req, res, next, 0) : res.end(); }',
      ),
    );
  },
);

fine('a branch that a setting rules out', KOA.slice(-1), 'GET /a => 200', ({ router }) => {
  const make = handlerOf(
    '(inBrowser) => (ctx) => { ctx.body = inBrowser ? window.name : "server"; }',
  );
  router.get('/a', make(false));
});
