import { audit } from '../../src';
import { LIMITS } from '../../src/base/errors/limits';
import { auditWith, brokenIn } from '../support/clients';
import { cli, project } from '../support/projects';
import { echo, hello } from '../support/rule-cases';
import { EXPRESS_5, NEW_KOA } from '../support/stacks';

const PROXIED = { 'client/package.json': '{ "proxy": "http://localhost:3000" }' };
const client = (files: Record<string, string>) => ({
  ...PROXIED,
  ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`client/${name}`, text])),
});
const AXIOS = "import axios from 'axios';";
const HTTP = "import { HttpClient } from '@angular/common/http';";

describe('each way to send is checked, with PATH working and then broken', () => {
  test.each<[string, string, string]>([
    ['a.js', 'GET', "fetch('/api/PATH?page=' + page)"],
    ['a.js', 'POST', "window.fetch(new Request('/api/PATH', { method: 'post' }))"],
    ['a.js', 'GET', "const url = new URL('/api/PATH', location.origin); fetch(url)"],
    ['a.js', 'POST', "const init = {}; init.method = 'POST'; fetch('/api/PATH', { ...init })"],
    ['a.js', 'POST', `${AXIOS} axios({ url: '/api/PATH', method: 'post' })`],
    ['a.js', 'GET', `${AXIOS} axios.get('PATH', { baseURL: '/api/' })`],
    ['a.js', 'GET', `${AXIOS} axios.get('/PATH'); axios.defaults.baseURL = '/api'`],
    ['a.js', 'GET', "const api = require('axios').create({ baseURL: '/api' }); api('/PATH')"],
    [
      'a.js',
      'POST',
      "import ky from 'ky'; ky.create({ prefixUrl: '/api' }).extend({}).post('PATH')",
    ],
    ['a.js', 'POST', "$.ajax('/api/PATH', { type: 'POST' })"],
    ['a.js', 'GET', "jQuery(function ($) { $.getJSON('/api/PATH', function () {}); })"],
    ['a.js', 'POST', "var x = new XMLHttpRequest(); x.open('POST', '/api/PATH'); x.send()"],
    ['a.js', 'GET', "new EventSource('/api/PATH')"],
    ['a.js', 'POST', "navigator.sendBeacon('/api/PATH')"],
    [
      'a.jsx',
      'GET',
      "import useSWR from 'swr'; const get = (u) => fetch(u); () => <a>{useSWR('/api/PATH', get)}</a>",
    ],
    [
      'a.ts',
      'GET',
      `${HTTP} class A { u = '/api/PATH'; constructor(private h: HttpClient) {} f() { this.h.get<1>(this.u); } }`,
    ],
    ['a.ts', 'GET', "enum P { A = '/api/PATH' } fetch(P.A as string)"],
    ['a.js', 'GET', "function f(a: string) { return fetch('/api/PATH'); }"],
    [
      'a.vue',
      'GET',
      '<template><a/></template><script lang="ts">const a: 1 = fetch(\'/api/PATH\')</script>',
    ],
    ['a.svelte', 'GET', "<script>$: fetch('/api/PATH')</script><p>{a}</p>"],
  ])('%s %s %s', (file, method, code) => {
    const working = auditWith(client({ [file]: code.replace('PATH', 'boats') }));
    expect(working).toMatchObject({ findings: [], callsChecked: 1, callsSkipped: 0 });
    const broken = brokenIn(client({ [file]: code.replace('PATH', 'ships') }));
    expect(broken).toEqual([`${method} /api/ships ${file}:1`]);
  });
});

describe('wrappers', () => {
  const ASK = 'export const ask = (method, path) => fetch(`/api${path}`, { method });';

  test('a caller that gives the path gets the finding, through aliases and other wrappers', () => {
    const files = client({
      'src/lib/ask.js': ASK,
      'src/api/index.js':
        "import { ask } from '@/lib/ask'; export default { get: (...a) => ask('GET', ...a) };",
      'src/a.js': "import api from 'api';\napi.get('/boats');\napi.get('/ships');\napi.get(link);",
    });
    expect(brokenIn(files)).toEqual(['GET /api/ships a.js:3']);
    const { callsChecked, callsSkipped, findings } = auditWith(files);
    expect([callsChecked, callsSkipped]).toEqual([3, 0]);
    expect(findings[0].related[0].location.file).toMatch(/ask\.js$/);
  });

  test('one that is broken by itself gets the only finding', () => {
    const code = "const show = (id) => fetch(`/api/ships/${id}`);\nshow('a');\nshow(ship.id);";
    expect(brokenIn(client({ 'a.js': code }))).toEqual(['GET /api/ships/* a.js:1']);
  });

  test('factories, subclasses and injected services keep their own paths', () => {
    const files = client({
      'tsconfig.json': '{ "compilerOptions": { "paths": { "core/*": ["./x/y/*"] } } }',
      'x/y/rest.ts': `export class Rest { constructor(private root: string) {} list() { return fetch('/api/' + this.root); } }
        export const rest = (root) => ({ list: () => fetch('/api/' + root) });`,
      'a.ts': `import { Rest, rest } from 'core/rest';
        class Ships extends Rest { constructor() { super('ships'); } }
        class Page { constructor(private ships: Ships) {} open() { this.ships.list(); } }
        rest('boats').list();
        rest('rafts').list();`,
    });
    expect(brokenIn(files)).toEqual(['GET /api/ships a.ts:3', 'GET /api/rafts a.ts:5']);
  });

  test('RTK Query goes through a base query of the client’s own', () => {
    const code = `import { createApi, fetchBaseQuery } from '@reduxjs/toolkit/query/react';
      const plain = fetchBaseQuery({ baseUrl: '/api' });
      const baseQuery = async (args, api) => { const result = await plain(args, api); return result; };
      createApi({ baseQuery, endpoints: (build) => ({
        list: build.query({ query: () => 'boats' }),
        dock: build.mutation({ query: (id) => ({ url: 'boats/' + id + '/dock', method: 'POST' }) }),
      }) });`;
    expect(brokenIn(client({ 'a.js': code }))).toEqual(['POST /api/boats/*/dock a.js:6']);
  });

  test('one test may choose both the address and the method', () => {
    const code = (path) => `${AXIOS} export function save(id) {
      const url = id ? '/api/boats/' + id + '/${path}' : '/api/boats';
      return id ? axios.put(url) : axios.post(url);
    }`;
    expect(brokenIn(client({ 'a.js': code('dock') }))).toEqual([]);
    expect(brokenIn(client({ 'a.js': code('moor') }))).toContain('PUT /api/boats/*/moor a.js:3');
  });

  test('served scripts share their globals', () => {
    const files = {
      'public/common.js': "var API = '/api';\nfunction get(path) { return fetch(API + path); }",
      'public/page.js': "get('/boats');\nget('/ships');",
    };
    expect(brokenIn(files)).toEqual(['GET /api/ships page.js:2']);
  });
});

describe('bases', () => {
  const calls = (send: (path: string) => string, paths = ['boats', 'tides', 'ships']) =>
    paths.map(send).join('\n');
  const BROKEN = ['GET /api/ships a.js:3'];

  test('a parameter that fits several paths is not taken for one of them', () => {
    const fill = ({ app }) => {
      for (const verb of ['list', 'count', 'wash'])
        app.get([`/fleet/cars/${verb}`, `/fleet/vans/${verb}`], hello);
      app.get('/fleet/trucks/load', hello);
    };
    const code = calls(
      (verb) => `export const ${verb} = (kind) => fetch(kind + '/${verb}');`,
      ['list', 'count', 'wash', 'load', 'sell'],
    );
    expect(brokenIn(client({ 'a.js': code }), { fill })).toEqual(['GET /fleet/*/sell a.js:5']);
  });

  test.each<[string, (path: string) => string]>([
    ['a variable', (path) => `fetch(process.env.API + '/${path}')`],
    [
      'a variable that may end in /api',
      (path) =>
        `fetch((process.env.API.endsWith('/api') ? process.env.API : process.env.API + '/api') + '/${path}')`,
    ],
    ['a full address', (path) => `fetch('https://shop.example/api/${path}')`],
    ['a plugin', (path) => `this.$axios.$get('/api/${path}')`],
    ['the page’s own', (path) => `fetch('api/${path}')`],
  ])('%s is this app if most of its calls reach a route', (_, send) => {
    expect(brokenIn(client({ 'a.js': calls(send) }))).toEqual(BROKEN);
    expect(brokenIn(client({ 'a.js': calls(send, ['boats', 'rafts', 'ships']) }))).toEqual([]);
  });

  test('an interceptor that adds a prefix is taken into account', () => {
    const files = client({
      'i.js': `${AXIOS} axios.interceptors.request.use((c) => { c.url = prefix + c.url; return c; });`,
      'a.js': AXIOS + calls((path) => `axios.get('/${path}')`),
    });
    expect(brokenIn(files)).toEqual(BROKEN);
  });

  test.each([
    [
      'vite.config.ts',
      "export default defineConfig({ server: { proxy: { '/b': { target: 'http://localhost:1', rewrite: (p) => p.replace(/^\\/b/, '/api') } } } })",
    ],
    [
      'proxy.conf.json',
      '{ "/b/*": { "target": "http://localhost:1/api", "pathRewrite": { "^/b": "" } } }',
    ],
    [
      'webpack.config.js',
      "module.exports = { devServer: { proxy: [{ context: ['/b'], target: 'http://api:1', pathRewrite: { '^/b': '/api' } }] } }",
    ],
    [
      'src/setupProxy.js',
      "module.exports = (app) => app.use('/b', proxy({ target: 'http://localhost:1/api' }))",
    ],
    [
      'next.config.js',
      "module.exports = { rewrites: () => [{ source: '/b/:p*', destination: 'http://localhost:1/api/:p*' }] }",
    ],
  ])('the dev proxy of %s is followed', (name, code) => {
    const files = {
      [`client/${name}`]: code,
      'client/a.js': calls((path) => `fetch('/b/${path}')`),
    };
    expect(brokenIn(files)).toEqual(BROKEN);
  });

  test('a front end for another server is skipped, with a note', () => {
    const report = auditWith({
      ...client({ 'a.js': calls((path) => `fetch('/v2/${path}')`) }),
      'other/package.json': '{ "dependencies": { "express": "5" } }',
    });
    expect(report).toMatchObject({ findings: [], callsChecked: 0, callsSkipped: 3 });
    expect(report.notes).toEqual([expect.stringMatching(/3 to a base .* client.a\.js:1/)]);
  });
});

test.each([
  "fetch(boat ? `/api/boats/${boat}/dock` : '/api/boats', { method: boat ? 'PUT' : 'POST' })",
  "let url = '/api'; if (a) url += '/boats'; else url += '/tides'; fetch(url)",
  'fetch(`/api/${kind}`); fetch(`/api/boats/1/${action}`, options)',
  "fetch('/api/boats', { method: 'HEAD' }); fetch('/locales/en.json'); fetch('data:,a')",
  "new Map().get('/api/ships'); params.get('ships'); router.get('/api/ships', () => {})",
  "const dock = (id = '') => fetch(`/api/boats/${id}/dock`, { method: 'PUT' })",
  "fetch(`/api/boats/${boat?.id ?? ''}/dock`, { method: 'PUT' })",
  "const fetch = (key) => cache[key]; fetch('/api/ships')",
  "fetch('https://weather.example/api/boats'); fetch('https://weather.example/api/rain')",
  "class A { id = ''; f() { fetch(`/api/boats/${this.id}/dock`, { method: 'PUT' }); } }",
])('it leaves alone %s', (code) => expect(brokenIn(client({ 'a.js': code }))).toEqual([]));

test('an id is a value for a capture, and not a word of another route', () => {
  const fill = ({ app }) => app.get('/api/crews/new', hello).get(/^\/api\/keys\/([a-f]{4})$/, echo);
  const code =
    'fetch(`/api/crews/${crew.id}`);\nfetch(`/api/crews/${step}`);\nfetch(`/api/keys/${id}`)';
  expect(brokenIn(client({ 'a.js': code }), { fill })).toEqual(['GET /api/crews/* a.js:1']);
});

test('a fallback that sends a page answers no call, and one that sends data does', () => {
  const files = client({ 'a.js': "fetch('/api/ships')" });
  const behind = (handler) => brokenIn(files, { fill: ({ app }) => app.get('/{*rest}', handler) });
  expect(behind((req, res) => res.sendFile('/index.html'))).toEqual(['GET /api/ships a.js:1']);
  expect(behind((req, res) => res.send('<div id="root">'))).toEqual(['GET /api/ships a.js:1']);
  expect(behind(require('swagger-ui-express').setup({}))).toEqual(['GET /api/ships a.js:1']);
  expect(behind((req, res) => (req.xhr ? res.json(req.path) : res.render('a')))).toEqual([]);
  expect(behind((req, res) => res.json(req.params))).toEqual([]);
});

describe('which files are read', () => {
  const CALLS = "fetch('/api/boats'); fetch('/api/ships')";
  const REACT = '{ "dependencies": { "react": "19" } }';

  test.each<[Record<string, string>, object?]>([
    [{ 'frontend/src/a.js': CALLS }],
    [{ 'apps/shop/package.json': REACT, 'apps/shop/a.js': CALLS }],
    [{ 'package.json': REACT, 'src/a.js': CALLS }],
    [{ 'server/package.json': '{}', 'web/a.js': CALLS }, { cwd: 'server' }],
    [{ 'odd/a.js': CALLS }, { clients: ['odd'] }],
  ])('%j', (files, options = {}) =>
    expect(brokenIn(files, options)).toEqual(['GET /api/ships a.js:1']),
  );

  test('tests, packages, built copies and the server’s code are not', () => {
    const names = 'a.test.js __tests__/a.js node_modules/a/a.js dist/a.js a.min.js made/a.js'.split(
      ' ',
    );
    const files = {
      ...client(Object.fromEntries(names.map((name) => [name, CALLS]))),
      '.gitignore': 'made',
      'lib/a.js': CALLS,
      'public/vendor/a.js': CALLS,
      'public/a.js': `/*! A library */ ${CALLS}`,
    };
    expect(auditWith(files)).toMatchObject({ findings: [], callsChecked: 0, callsSkipped: 0 });
  });

  test('clients: false leaves only the served scripts', () => {
    const files = { 'client/a.js': CALLS, 'public/b.js': CALLS };
    expect(brokenIn(files, { clients: false })).toEqual(['GET /api/ships b.js:1']);
  });

  test('a file that does not parse, or is too large, gets a note and stops nothing', () => {
    const { notes, callsChecked } = auditWith(
      client({
        'a.js': CALLS,
        'bad.js': 'fetch(((',
        'deep.js': `fetch(${'['.repeat(100_000).replace(/.{100}/g, '$&\n')}`,
        'large.js': `${CALLS};`.padEnd(LIMITS.scriptBytes + 1, '\n'),
      }),
    );
    expect(callsChecked).toBe(2);
    expect(notes).toEqual([
      expect.stringMatching(/1 file of more than 500,000 bytes, such as client.large\.js/),
      expect.stringMatching(/2 scripts that could not be parsed, such as client.bad\.js/),
    ]);
  });

  test('past the limit on files or bytes, none is read', () => {
    for (const limit of ['clientFiles', 'clientBytes'] as const) {
      const { restore } = jest.replaceProperty(LIMITS, limit, 1 as never);
      const report = auditWith(client({ 'a.js': CALLS, 'b.js': CALLS }));
      restore();
      expect(report).toMatchObject({
        findings: [],
        notes: [expect.stringMatching(/past the limit/)],
      });
    }
  });
});

test('a finding has its path as the link, and says what is near', () => {
  const code = "fetch('/api/boat');\nfetch(`/api/boats/${id}/dock`)";
  expect(auditWith({ 'public/a.js': code }).findings).toMatchObject([
    {
      severity: 'warning',
      link: '/api/boat',
      message: expect.stringContaining('mean /api/boats?'),
    },
    { link: '/api/boats/*/dock', message: expect.stringContaining('That path has only PUT.') },
  ]);
});

test('audit() reads the served scripts, on Koa too', () => {
  const folder = project({ 'a.js': "fetch('/boats'); fetch('/boats', { method: 'DELETE' })" });
  const {
    app: express,
    express: { static: serve },
  } = EXPRESS_5[1].make();
  express.use(serve(folder)).get('/boats', hello);
  const { app: koa, Router } = NEW_KOA[1].make();
  const router = new Router().get('/boats', (ctx) => (ctx.body = []));
  koa.use(require('koa-static')(folder)).use(router.routes());
  for (const app of [express, koa])
    expect(audit(app)).toMatchObject([{ rule: 'broken-call', link: '/boats' }]);
});

test('a route that the app’s settings may switch on makes it a hint', () => {
  const folder = project({
    'package.json': '{}',
    'app.js': `const express = require('express');
      const app = express().use(express.static('public')), ok = (req, res) => res.end();
      for (const name of ['card']) app.use('/' + name, require(\`./pay/\${name}\`));
      if (process.env.BETA) app.post('/beta/:id', ok);
      // app.post('/old', ok);
      module.exports = app;`,
    'pay/card.js':
      "module.exports = require('express').Router().post('/charge', (q, s) => s.end());",
    'pay/cash.js':
      "module.exports = require('express').Router().post('/count', (q, s) => s.end());",
    'public/a.js':
      "$.post('/cash/count'); $.post('/beta/1'); $.post('/old'); $.post('/cart/charge');",
  });
  const { findings } = JSON.parse(cli(folder, 'check', '--hints', '--format', 'json').stdout);
  expect(findings.map(({ severity, link }) => `${severity} ${link}`)).toEqual([
    'warning /old',
    'warning /cart/charge',
    'hint /cash/count',
    'hint /beta/1',
  ]);
});

test('the written fallback of an unknown base makes it a hint', () => {
  const files = { 'public/a.js': "fetch((document.body.dataset.root || '') + '/json/all')" };
  expect(brokenIn(files)).toEqual(['hint GET /json/all a.js:1']);
});

test('a word that has fallen into the capture of an id is reported', () => {
  const { findings } = auditWith({
    'public/a.js': "fetch('/api/boats/top'); fetch('/api/boats/7')",
  });
  expect(findings).toMatchObject([
    { link: '/api/boats/top', message: expect.stringContaining('Only /api/boats/:id takes') },
  ]);
});

test('a word is left alone where a value with a slash would bring it to its route', () => {
  const fill = ({ app }) =>
    app.get('/api/logs/:id/:lineId', echo).get('/api/logs/:id/:lineId/stats', echo);
  expect(
    auditWith({ 'public/a.js': 'fetch(`/api/logs/${topicId}/stats`)' }, { fill }).findings,
  ).toEqual([]);
});

test('a script in a view is read, with holes for the view’s values', () => {
  const files = {
    'views/a.ejs': `<p></p>\n<script>var id = <%= id %>;\n$.get('/api/boats/<%= id %>');\n$.get('/api/ships/' + id)</script>`,
  };
  const fill = ({ app, at }) => app.set('views', at('views'));
  expect(brokenIn(files, { fill })).toEqual(['GET /api/ships/* a.ejs:4']);
});

test('a FormData needs a parser for multipart, also where a wrapper sends it', () => {
  const fill = ({ app, express }) =>
    app.post('/api/logs', express.json(), (req, res) => res.json(req.body.text));
  const sending = (body: string) =>
    auditWith(
      client({
        'send.js': "export const send = (body) => fetch('/api/logs', { method: 'POST', body });",
        'a.js': `import { send } from './send'; const form = new FormData(); form.append('text', 'a'); send(${body});`,
      }),
      { fill },
    ).findings;
  expect(sending('form')).toMatchObject([
    { rule: 'missing-middleware', severity: 'warning', related: [{ message: 'the call' }] },
  ]);
  expect(sending('JSON.stringify(Object.fromEntries(form))')).toEqual([]);
});
