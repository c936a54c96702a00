// The handler analysis on code as compilers and add-ons leave it, and on code that is made up at random.
import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import fc from 'fast-check';
import { audit, named, normalize, routeproof, routeTable } from '../src';
import { reportOn } from '../src/checks/audit/audit';
import { project } from './support/projects';
import { echo, guarded, hello, loud } from './support/rule-cases';
import { ask, EXPRESS, EXPRESS_4, EXPRESS_5, on } from './support/stacks';

const labels = (app, options) =>
  loud(audit(app, options)).map(({ rule, param }) => [rule, param].filter(Boolean).join(' '));
const evaluate = (code) => vm.compileFunction(`var made; ${code}; return made;`)();

const LIBRARY = `made = (app, capture) => {
  const relay = (handler) => async (...args) => { try { await handler(...args); } catch (error) { args[2](error); } };
  const inTurn = (...steps) => async (req, res) => { for (const step of steps) await step(req, res); };
  class Books {
    constructor() { this.show = this.show.bind(this); }
    async find({ params: { isbn }, query = {} }, page = 1) { return [isbn, query.sort?.length ?? page]; }
    async show(req, res) { res.json(await this.find({ params: req.params, query: req.query })); }
  }
  app.get('/books/:' + capture, relay(new Books().show));
  app.get('/list', inTurn(async () => {}, (req, res) => res.json(req.params.page ?? 1)));
  app.use(async (error, req, res, next) => { res.status(500).send('sorry'); });
}`;
const typescript = (target) => (code) =>
  require('typescript').transpile(code, { target, ignoreDeprecations: '6.0' });
const COMPILERS = {
  'TypeScript for ES5': typescript('es5'),
  'TypeScript for ES2016': typescript('es2016'),
  'Babel for ES5': (code) =>
    require('@babel/standalone').transform(code, { presets: [['env', { modules: false }]] }).code,
  'esbuild, minified': (code) =>
    require('esbuild').transformSync(code, { minify: true, target: 'es2016' }).code,
  "Jest's coverage": (code) =>
    require('istanbul-lib-instrument')
      .createInstrumenter({ coverageVariable: '__library__' })
      .instrumentSync(code, 'library.js'),
};

describe.each(Object.keys(COMPILERS))('code from %s', (compiler) => {
  const fill = evaluate(COMPILERS[compiler](LIBRARY));
  on(
    [EXPRESS_4[1], EXPRESS_5[1]],
    'is left alone when right, and caught when renamed',
    async ({ stack }) => {
      const [right, renamed] = ['isbn', 'isbn13'].map((capture) => {
        const { app } = stack.make();
        fill(app, capture);
        return app;
      });
      expect([await ask(right, 'GET /books/1'), await ask(renamed, 'GET /books/1')]).toEqual([
        '200 ["1",1]',
        '200 [null,1]',
      ]);
      expect([labels(right), labels(renamed)]).toEqual([[], ['missing-param isbn']]);
    },
  );
});

describe('add-ons', () => {
  test('names, routers and reads are found through express-promise-router', () => {
    const { app } = EXPRESS_5[1].make();
    const Router = require('express-promise-router');
    app.use(
      '/a',
      Router().use(
        '/b',
        named('b'),
        Router().get('/:key', named('c'), async (req, res) => res.send(req.params.keys)),
      ),
    );
    expect([routeTable(app).url('b.c', [1]), labels(app)]).toEqual([
      '/a/b/1',
      ['missing-param keys'],
    ]);
  });

  on(EXPRESS, 'a validator may read and convert', async ({ app }) => {
    app.get('/:n', require('express-validator').param('n').toInt(), (req, res) =>
      res.json(req.params.n === 1),
    );
    expect([await ask(app, 'GET /1'), labels(app)]).toEqual(['200 true', []]);
  });
});

on(EXPRESS, 'the audit runs no code of the app', ({ app }) => {
  const ran = [];
  const trap = new Proxy(hello, {
    get: (target, key) => (ran.push(key), target[key]),
    apply: () => ran.push('apply'),
  });
  const settings = {
    get handler() {
      ran.push('getter');
      return hello;
    },
  };
  app
    .get('/a', (req, res) => settings.handler(req, res))
    .get('/b', (req, res) => trap(req, res))
    .get('/c', trap);
  ran.length = 0;
  expect([
    audit(app),
    routeTable(app).routes.flatMap(({ handlers }) => handlers).length,
    ran,
  ]).toEqual([[], 3, []]);
});

test('findings in dependencies stand at the own code that registered them', () => {
  const { app } = EXPRESS[1].make();
  const [{ location, related }] = audit(app.use(require('cors')).get('/a', hello));
  expect([location.file, related[0].location.file]).toEqual([
    require.resolve('./support/rule-cases'),
    require.resolve('cors'),
  ]);
});

describe('made-up input', () => {
  const atoms = [
    'req',
    'res',
    'next',
    'req.params',
    'req.params.a',
    "req.params['b']",
    "'a'",
    "'route'",
    "'/x'",
    '1',
    '404',
    'x',
    'this',
    'arguments',
    'null',
    'helper',
    'list',
  ];
  const { statement } = fc.letrec((tie) => {
    const [e, s] = [tie('expression'), tie('statement')];
    const shapes = (forms, ...parts) =>
      fc
        .tuple(fc.constantFrom(...forms), ...parts)
        .map(([form, ...filled]) => form.replace(/#(\d)/g, (_, at) => filled[at]));
    const expressions = [
      '(#0)(#1)',
      '(#0)[#1]',
      '(#0)?.a',
      '(#0 || #1)',
      '(#0 ? #1 : x)',
      '(#0 === #1)',
      '[#0, ...#1]',
      '({ a: #0, ...#1 })',
      '((x) => (#0))',
      '(x = #0)',
      'new (#0)(#1)',
      '(await #0)',
      '(#0).then(#1)',
      '(#0).bind(null, #1)',
      '(#0).map(#1)',
      'res.redirect(#0)',
      'next(#0)',
      'helper(#0, #1)',
    ];
    const statements = [
      '#0;',
      'return #0;',
      'if (#0) { #1 } else { #2 }',
      'for (const x of #0) { #1 }',
      'try { #1 } catch (x) { #2 }',
      '{ const { a = 1, ...x } = #0; #1 }',
      'switch (#0) { case 1: #1 }',
      '#1 #2',
    ];
    return {
      expression: fc.oneof({ maxDepth: 3 }, fc.constantFrom(...atoms), {
        weight: 2,
        arbitrary: shapes(expressions, e, e),
      }),
      statement: fc.oneof(
        { maxDepth: 3 },
        e.map((one) => `${one};`),
        { weight: 2, arbitrary: shapes(statements, e, s, s) },
      ),
    };
  });
  const handlerOf = (body, name = 'handler') =>
    evaluate(
      `const list = [(a) => a.params.c], helper = (a, b) => helper(b, a) ?? a.params; made = async function ${name}(req, res, next) { var x; ${body} }`,
    );
  const parses = (body) => {
    try {
      return Boolean(handlerOf(body));
    } catch {
      return false;
    }
  };

  test('any function is read, or counted as unread for a stated reason', () => {
    const bodies = fc.sample(statement.filter(parses), { seed: 7, numRuns: 600 });
    const { app } = EXPRESS[1].make();
    bodies.forEach((body, index) => app.get(`/${index}/:a`, guarded(handlerOf(body))));
    expect(reportOn(app, {}).notes).toEqual([expect.stringMatching(/links went unchecked/)]);
    const handlers = routeTable(app).routes.map((route) => route.handlers[0]);
    expect(
      bodies.filter((_, index) => handlers[index].unread?.reason === 'the analysis failed on it'),
    ).toEqual([]);
    expect(handlers.filter(({ readInFull }) => readInFull).length).toBeGreaterThan(60);
  });

  test('any RegExp is listed, audited and normalized', () => {
    const parts = [
      '/',
      'a',
      '.',
      '\\d',
      '[^/]',
      '[]',
      '(',
      ')',
      '(?:',
      '(?<n>',
      '(?=',
      '(?<!',
      '|',
      '*',
      '+',
      '?',
      '{2}',
      '^',
      '$',
      '\\1',
      '\\b',
      'é',
    ];
    const regexps = fc.array(fc.constantFrom(...parts), { maxLength: 10 }).map((chosen) => {
      try {
        return new RegExp(chosen.join(''));
      } catch {
        return undefined;
      }
    });
    const property = fc.property(
      regexps.filter(Boolean),
      regexps.filter(Boolean),
      fc.constantFrom(...EXPRESS),
      (first, second, stack) => {
        const { app, Router } = stack.make();
        app.get(first, echo).use(first, Router().get([second, '/a'], echo));
        expect(reportOn(app, {}).notes).toEqual([]);
        expect(routeTable(app).routes.map(({ params }) => params).length).toBeGreaterThanOrEqual(3);
        expect(normalize(second).every(({ template }) => typeof template === 'string')).toBe(true);
      },
    );
    fc.assert(property, { seed: 9, numRuns: 250 });
  });

  test('any view is scanned', () => {
    const parts = [
      '<%',
      '<%=',
      '%>',
      '{{',
      '}}',
      '{%',
      '%}',
      '{#',
      '{{!--',
      '<!--',
      '-->',
      '<a ',
      'href=',
      '"',
      "'",
      '/x',
      '>',
      'url(',
      'url ',
      "'n'",
      ')',
      'a(',
      ': ',
      '#[',
      '#{',
      '.',
      '\n',
      '  ',
      '//',
      '-',
      '/*',
      '`',
    ];
    const views = project({});
    const { app } = EXPRESS[1].make();
    app.use(routeproof(app, { audit: false }));
    const property = fc.property(
      fc.array(fc.constantFrom(...parts), { maxLength: 40, size: 'max' }),
      (chosen) => {
        for (const extension of ['ejs', 'pug', 'njk', 'hbs'])
          fs.writeFileSync(path.join(views, `a.${extension}`), chosen.join(''));
        const { findings, notes } = reportOn(app, { views });
        const others = findings.filter(
          ({ link, message }) => !link && !/skipped, and/.test(message),
        );
        const unexpected = notes.filter((note) => !/could not be parsed|went unchecked/.test(note));
        expect([unexpected, others]).toEqual([[], []]);
      },
    );
    fc.assert(property, { seed: 10, numRuns: 300 });
  });
});
