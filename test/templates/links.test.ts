// Links as sites write them: with values, behind middleware, beside files and fallbacks.
import fs from 'node:fs';
import path from 'node:path';
import { audit, routeproof } from '../../src';
import { cli, project } from '../support/projects';
import { casesFor, hello, loud } from '../support/rule-cases';
import { linksIn, shows, site } from '../support/sites';
import { ask, EXPRESS, KOA, on } from '../support/stacks';

const { mistake, fine } = casesFor('broken-link');
const page = (text) => ({ 'views/a.ejs': text });

describe('what a view links to', () => {
  test.each([
    [`<a href="/books/<%= id %>/eidt">`, ['warning /books/*/eidt']],
    [`<a href="/<%= a %>/edit"><a href="/books/<%= rest %>"><a href="/bo<%= a %>">`, []],
    [`<a href="/books/1<%= query %>&page=2"><a href="/gone?q=<%= q %>">`, ['error /gone']],
    [`<a href="<%= on ? '/books/1' : '/gone' %>">`, ['warning /gone']],
    [`<% const top = '/boks' %><a href="<%= top %>/1">`, ['warning /boks/1']],
    [`<% if (on) { %><a href="/gone"><% } %>`, ['warning /gone']],
    [
      `<img src="/lgoo.svg"><img src="/logo.svg"><img src="/<%= name %>.svg">`,
      ['warning /lgoo.svg'],
    ],
    [`<img src="/Logo.svg">`, ['warning /Logo.svg']],
    [`<img src="/gone.png" onerror="hide()">`, ['hint /gone.png']],
    [`<script src="/socket.io/socket.io.js"></script>`, ['hint /socket.io/socket.io.js']],
    [`<script type=module src="/src/main.ts"></script>`, ['hint /src/main.ts']],
    [`<a href="/books/<%= book && book.id %>/edit"><a href="/books/<%= on ? id : '' %>">`, []],
    [`<a href="/boks/<%= book && book.id %>/edit">`, ['warning /boks/*/edit']],
    [`<b hx-post="/basket"><b data-hx-put="/basket"><b hx-get="/books/{id}">`, ['warning /basket']],
    [`<form method=post action=/gone><button formaction=/basket></form>`, []],
    [`<form method=post action=/gone><button formaction=/basket><button></form>`, ['error /gone']],
    [`<form id=f action=/books/1></form><button form=f formmethod=post>`, ['error /books/1']],
    [`<form method=dialog action=/gone></form>`, []],
    [`<form action=/basket v-on:submit="send"></form>`, []],
    [`<form action=/gone @submit.prevent="send"></form>`, ['hint /gone']],
    [`<form action=/basket onsubmit="return confirm('Sure?')"></form>`, ['error /basket']],
    [
      `<form action=/basket id=buy></form><script>$('#buy').on('submit', () => fetch(to))</script>`,
      [],
    ],
    [
      `<form action=/basket id=buy></form><script>$('#other').on('submit', () => fetch(to))</script>`,
      ['error /basket'],
    ],
    [`<base href="https://other.test/"><a href="/gone">`, []],
    [`<base href="/books/"><a href="1/edit"><a href="1/eidt">`, ['error /books/1/eidt']],
    [
      `<a href="<%= b %>/books/1"><a href="<%= b %>/logo.svg"><a href="<%= b %>/gone">`,
      ['warning /gone'],
    ],
    [`<a href="<%= b %>/books/1"><a href="<%= b %>/gone"><a href="<%= c %>/books/2">`, []],
    [`<a href="<%= on && '/gone' %>">`, ['warning /gone']],
    [`<a href="<%= encodeURI('/boks/'.concat(id)) %>">`, ['warning /boks/*']],
    [`<a href="<%= ['/books', id, 'eidt'].join('/') %>">`, ['warning /books/*/eidt']],
    [`<% if (false) { %><a href="/gone"><% } %>`, ['hint /gone']],
    [
      `<form action=/gone id=buy></form><script>$('#buy').on('submit', (e) => { e.preventDefault(); fetch(to); })</script>`,
      ['hint /gone'],
    ],
    [
      `<form action=/gone id=buy></form><script>$('#buy').on('submit', (e) => { e.preventDefault(); fetch(e.target.action); })</script>`,
      ['warning /gone'],
    ],
    ...[
      `const form = $('#drop'); form.attr('action', form.attr('action') + id).submit()`,
      `document.getElementById('drop').action += id`,
      `document.querySelector('#drop').setAttribute('action', '/books/' + id)`,
    ].map((script) => [
      `<form action=/books/ id=drop></form><form action=/gone id=other></form><script>${script}</script>`,
      ['error /gone', 'hint /books/'],
    ]),
    [
      `<link href="/dist/site.css"><link href="/css/site.css">`,
      ['error /css/site.css', 'hint /dist/site.css'],
    ],
  ])('%s', (text, expected) => expect(linksIn(page(text))).toEqual(expected));

  test('a view that nothing renders, includes or names gets only a hint', () => {
    const link = (name) => `<a href="/${name}">`;
    // The names are put together, since this file counts as the app's own code.
    const [left, mailed, picked] = ['left', 'mailed', 'picked'].map((name) => `${name}-over`);
    const files = {
      'views/a.ejs': `${link('shown')}<%- include('parts/' + kind) %><% const mail = '${mailed}' %>`,
      [`views/${left}.ejs`]: link('left'),
      [`views/${mailed}.ejs`]: link('mailed'),
      [`views/parts/${picked}.ejs`]: link('picked'),
    };
    const severities = (show) => linksIn(files, ({ app }) => app.get('/', show)).sort();
    const others = ['error /mailed', 'error /picked', 'error /shown'];
    expect(severities((req, res) => res.render('a.ejs', req.query))).toEqual([
      ...others,
      'hint /left',
    ]);
    expect(severities((req, res) => res.render(req.query.view))).toEqual([
      'error /left',
      ...others,
    ]);
  });

  test.each(['id', 'rid', 'uuid', 'shelfId'])('a word that only :%s takes is broken', (capture) => {
    const fill = ({ app }) => app.get(`/shelves/:${capture}`, (req, res) => res.json(req.params));
    expect(linksIn(page('<a href="/shelves/tidy">'), fill)).toEqual(['warning /shelves/tidy']);
  });

  test("a page that use() mounts may have an error's status", () => {
    const fill = ({ app }) => {
      app.use('/denied', (req, res) => res.status(401).send('Sign in first'));
      app.use('/old', (req, res) => res.sendStatus(410));
    };
    const links = '<a href="/denied"><a href="/denied/more"><a href="/old">';
    expect(linksIn(page(links), fill)).toEqual(['error /denied/more', 'error /old']);
  });

  test('an id counts as one on a record that a search gives', () => {
    const Shelf = Object.assign(class {}, { findOne: async () => null });
    const fill = ({ app }) => {
      app.get('/shelves/:id', async (req, res) => {
        res.render('a.ejs', { shelf: await Shelf.findOne(req.params) });
      });
    };
    const view = `<a href="/shelves/edit/<%= shelf._id %>"><a href="/shelves/sort/<%= shelf.rest %>">`;
    expect(linksIn(page(view), fill)).toEqual(['warning /shelves/edit/*']);
  });

  test('a link with an id needs a route of its own method', () => {
    const show = (req, res) => res.json(req.params);
    const fill = ({ app }) => app.get('/shelves/:id', show).post('/shelves/edit/:id', show);
    const view = `<a href="/shelves/edit/<%= id %>"><form method=post action="/shelves/edit/<%= id %>">`;
    expect(linksIn(page(view), fill)).toEqual(['warning /shelves/edit/*']);
  });

  test('an override from the query leaves a form that has none as a POST', () => {
    const linksWith = (getter) =>
      linksIn(page('<form method=post action="/shelves"></form>'), ({ app }) =>
        app.use(require('method-override')(getter)).put('/shelves', hello),
      );
    expect(linksWith('_method')).toEqual(['error /shelves']);
    expect(linksWith((req) => req.query.verb)).toEqual([]);
  });

  test('a guard that ends its redirect answers no link', () => {
    const guard = (req, res, next) => {
      if (req.session?.user) return next();
      res.redirect('/books/1');
      res.end();
    };
    const fill = ({ app }) => app.use(guard).get('/shelves', hello);
    expect(linksIn(page('<a href="/gone">'), fill)).toEqual(['error /gone']);
  });

  test('an empty segment is no value for a capture in a suggestion', () => {
    const fill = ({ app }) => app.get('/shelves/empty/:shelf/', (req, res) => res.json(req.params));
    const [{ message }] = site(page('<a href="/shelves/empty/">'), fill).findings;
    expect(message).not.toContain('//');
  });

  test('a script in a static folder may send a form', () => {
    const script = `document.getElementById('buy').onsubmit = () => fetch('/basket', options)`;
    expect(linksIn({ ...page('<form action=/basket id=buy>'), 'public/a.js': script })).toEqual([]);
  });

  test("a layout's <base> holds for the views in it", () => {
    const files = {
      ...page(`<%- include('head') %><a href="/gone">`),
      'views/head.ejs': '<base href="//cdn.test/">',
    };
    expect(linksIn(files, ({ app }) => app.get('/', shows('a.ejs')))).toEqual([]);
  });

  test("Nunjucks' default filter is a choice", () => {
    const files = { 'views/a.njk': `<a href="{{ back | default('/gone') }}">` };
    expect(linksIn(files)).toEqual(['warning /gone']);
  });

  test('a tail that any word would fit does not show a value to be the base', () => {
    const files = page('<a href="<%= b.url %>/edit"><form method=post action="<%= b.url %>/drop">');
    expect(linksIn(files, ({ app }) => app.get('/:slug', hello))).toEqual([]);
  });

  test('a file is suggested for its name, and not for its folder', () => {
    const text = ['icon.svg', 'crad.png', 'card.svg'].map((name) => `<img src=/images/${name}>`);
    const { findings } = site({ ...page(text.join('')), 'public/images/card.png': '' });
    expect(findings.map(({ message }) => /Did you mean/.test(message))).toEqual([
      false,
      true,
      true,
    ]);
  });

  test('a suggestion fits the method', () => {
    const { findings } = site(page('<form method=post action=/baskt></form><a href=/baskte>'));
    expect(findings.map(({ message }) => /Did you mean (\S+)\?/.exec(message)?.[1])).toEqual([
      '/basket',
      undefined,
    ]);
  });

  test.each([
    [
      'a value of the render',
      (app, off) => app.get('/', (req, res) => res.render('a.ejs', { flags: off })),
    ],
    ['a local of the app', (app, off) => (app.locals.flags = off)],
    [
      'a local that middleware sets',
      (app, off) => app.use((req, res, next) => next(void (res.locals.flags = off))),
    ],
  ])('a condition is seen to be false by %s', (_, give) => {
    const files = page(
      '<% if (flags.beta) { %><a href="/beta"><% } else { %><a href="/gone"><% } %>',
    );
    expect(linksIn(files, ({ app }) => void give(app, { beta: false }))).toEqual([
      'warning /gone',
      'hint /beta',
    ]);
  });

  test('a form with no action goes to each page that shows it', () => {
    const files = {
      ...page(`<%- include('form') %>`),
      'views/form.ejs': '<form method=post><button></form>',
    };
    const { findings } = site(files, ({ app }) => app.get('/join/:club', shows('a.ejs')));
    expect(loud(findings).map(({ message }) => message)).toEqual([
      expect.stringContaining('Cannot POST /join/:club'),
    ]);
    expect(linksIn(files, ({ app }) => app.get('/basket', shows('a.ejs')))).toEqual([]);
  });

  test('method-override decides the method of a form or a link', () => {
    const files = page(
      `<a href="/s?_method=DELETE"><form method=post action=/s><input name=_method value=put></form>`,
    );
    const fill = ({ app }) =>
      app.use(require('method-override')('_method', { methods: null })).delete('/s', hello);
    expect(linksIn(files, fill)).toEqual(['warning /s']);
    const { findings } = site(page('<form method=post action="/s?_method=DELETE">'), ({ app }) =>
      app.delete('/s', hello),
    );
    expect(findings[0].message).toMatch(/Mount method-override/);
  });
});

describe('which views are read', () => {
  test("a sub-app that audits itself leaves its parent's paths alone", async () => {
    const logger = { warn: jest.fn() };
    const { app } = site({ 'shop/a.ejs': '<a href="/books/1">' }, ({ app, express, at }) => {
      const sub = express().set('views', at('shop'));
      app.use(express.Router().use(sub.use(routeproof(sub, { logger })).get('/till', hello)));
    });
    expect(await ask(app, 'GET /till')).toBe('200 hello');
    expect(logger.warn.mock.calls.join()).not.toMatch(/broken-link/);
  });

  test.each([
    [
      'ejs',
      '<a href="/gone/<%= id %>">',
      ({ app }) => app.engine('html', require('ejs').renderFile),
    ],
    [
      'hbs',
      '{{!-- <a href="/no"> --}}<a href="/gone/{{id}}">',
      ({ app }) => app.engine('html', require('hbs').__express),
    ],
    ['pug', 'a(href="/gone/" + id)', ({ app }) => app.engine('html', require('pug').__express)],
    [
      'nunjucks',
      '<a href="/gone/{{ id }}">',
      ({ app, at }) => require('nunjucks').configure(at('views'), { express: app }),
    ],
  ])('.html files that %s renders', (_, text, fill) => {
    expect(linksIn({ 'views/a.html': text }, (kit) => void fill(kit))).toEqual(['warning /gone/*']);
  });

  on(KOA, "those of Koa's view middleware", ({ app, router }) => {
    const root = project({ 'a.html': '<a href="/gone/<%= locals.id %>"><a href="/home">' });
    app.use(require('@ladjs/koa-views')(root, { map: { html: 'ejs' } }));
    app.use(router.get('/home', (ctx) => ctx.render('a')).routes());
    expect(loud(audit(app)).map(({ link }) => link)).toEqual(['/gone/*']);
  });

  on(KOA, "those of a render on Koa's context", ({ app, router }) => {
    const root = project({ 'a.ejs': '<a href="/gone"><a href="/home">' });
    app.context.render = require('@ladjs/koa-views')(root, { extension: 'ejs' })();
    app.use(router.get('/home', (ctx) => ctx.render('a')).routes());
    expect(loud(audit(app)).map(({ link }) => link)).toEqual(['/gone']);
  });

  test('the summary counts links, and notes count the skipped ones and the unread views', () => {
    const folder = project({
      'views/a.ejs':
        '<a href="/"><a href="https://other.test">\n<a href="<%= to %>">\n<a href="edit">',
      'views/b.marko': '',
      'app.js': `module.exports = require('express')().engine('marko', () => {}).get('/', (req, res) => res.redirect('/x')).get('/x', (req, res) => res.end());`,
    });
    const { summary, findings, notes } = JSON.parse(
      cli(folder, 'check', 'app.js', '--format', 'json', '--hints').stdout,
    );
    expect(summary).toMatchObject({ linksChecked: 2, linksSkipped: 2 });
    expect(findings).toEqual([]);
    expect(notes.join()).toMatch(/2 links went unchecked: .*a\.ejs:2.*a\.ejs:3/);
    expect(notes.join()).toContain('b.marko');
  });
});

describe('what may answer', () => {
  const index = path.join(project({ 'index.html': 'shell' }), 'index.html');
  const withApp = (fill) => linksIn(page('<a href="/gone">'), ({ app }) => void fill(app));
  const fail = (req, res, next) => next(Object.assign(new Error('none'), { status: 404 }));

  test.each([
    [
      'a session',
      (app) =>
        app.use(
          require('express-session')({ secret: 's', resave: false, saveUninitialized: false }),
        ),
    ],
    [
      'a guard',
      (app) =>
        app.use((req, res, next) => (req.user || req.path === '/x' ? next() : res.sendStatus(401))),
    ],
    [
      'preflights',
      (app) =>
        app.use((req, res, next) => (req.method === 'OPTIONS' ? res.sendStatus(200) : next())),
    ],
    [
      'a health check',
      (app) => app.use((req, res, next) => (req.path === '/up' ? res.send('up') : next())),
    ],
    [
      'settings with a root',
      (app, settings = { root: __dirname }) =>
        app.use((req, res, next) => next(void settings.root)),
    ],
    [
      'helpers that reply',
      (app) =>
        app.use((req, res, next) => {
          if (res.ok) return next();
          res.ok = (data) => res.json({ data });
          next();
        }),
    ],
    ['a not-found view', (app) => app.get('/*all', (req, res) => res.render('errors/not-found'))],
    [
      'a not-found file',
      (app) => app.use((req, res) => res.sendFile(path.join(__dirname, '404.html'))),
    ],
    [
      'a 404 in two formats',
      (app) => app.use((req, res) => (req.xhr ? res.status(404).json({}) : res.status(404).end())),
    ],
    [
      'an error page',
      (app) =>
        app.use(fail).use((error, req, res, next) => res.status(error.status).sendFile(index)),
    ],
  ])('%s hides nothing', (_, fill) => expect(withApp(fill)).toEqual(['error /gone']));

  test('unread middleware makes it a warning, and a sign makes it a hint', () => {
    const unread = () => new Proxy((req, res, next) => global.unknown(req, res, next), {});
    expect(withApp((app) => app.use(unread()).get('/last', hello))).toEqual(['warning /gone']);
    expect(withApp((app) => app.use(unread()))).toEqual(['hint /gone']);
    expect(withApp((app) => app.use('/gone', unread()))).toEqual(['hint /gone']);
    expect(
      withApp((app) => app.use((req, res, next) => next(void (req.url = req.url.slice(3))))),
    ).toEqual(['hint /gone']);
  });

  test.each([
    [
      'by method',
      (app) => app.use((req, res, next) => (req.method === 'GET' ? res.sendFile(index) : next())),
    ],
    [
      'by Accept',
      (app) => app.use((req, res, next) => (req.accepts('html') ? res.sendFile(index) : next())),
    ],
    [
      'by format',
      (app) =>
        app.use((req, res) =>
          res.format({ html: () => res.sendFile(index), default: () => res.sendStatus(404) }),
        ),
    ],
    [
      'outside the API',
      (app) =>
        app.use((req, res) =>
          req.path.startsWith('/api') ? res.sendStatus(404) : res.sendFile(index),
        ),
    ],
    [
      'with a callback',
      (app) =>
        app.get('/*all', (req, res, next) => res.sendFile(index, (error) => error && next(error))),
    ],
    [
      'with a root',
      (app, settings = { root: path.dirname(index) }) =>
        app.use((req, res) => res.sendFile('index.html', settings)),
    ],
    [
      'in an error handler',
      (app) =>
        app
          .use(fail)
          .use((error, req, res, next) =>
            error.status === 404 ? res.sendFile(index) : next(error),
          ),
    ],
    [
      'by rewriting',
      (app) =>
        app.use(
          require('connect-history-api-fallback')({ htmlAcceptHeaders: ['*/*'] }),
          require('express').static(path.dirname(index)),
        ),
    ],
  ])('a single-page fallback %s answers', async (_, fill) => {
    const { app, findings } = site(page('<a href="/gone">'), ({ app }) => void fill(app));
    expect(loud(findings)).toEqual([]);
    expect((await require('supertest')(app).get('/gone').accept('*/*')).text).toBe('shell');
  });

  fine('a fallback after next()', KOA, 'GET /gone => 200 shell', ({ app, router }) => {
    app.use(async (ctx, next) => {
      try {
        await next();
        if (ctx.status === 404) ctx.body = 'shell';
      } catch {
        ctx.status = 500;
        ctx.body = 'failed';
      }
    });
    router.get('/a', (ctx) => ctx.redirect('/gone'));
  });
  mistake(
    'a link behind an error handler',
    KOA,
    'GET /gone => 404',
    /GET \/gone/,
    ({ app, router }) => {
      app.use(async (ctx, next) => {
        try {
          await next();
        } catch (error) {
          ctx.body = { error: error.message };
          ctx.status = error.status ?? 500;
        }
      });
      router.get('/a', (ctx) => ctx.redirect('/gone'));
    },
  );

  test('a static server has its own extensions, index and mount', () => {
    const files = {
      ...page(
        '<a href=/d/feed><a href=/d/guide/><a href=/d/empty/><a href=/team><a href="/d/<%= x %>/start.txt">',
      ),
      'docs/feed.xml': '',
      'docs/guide/start.txt': '',
      'docs/empty/other.txt': '',
      'public/team.html': '',
    };
    const fill = ({ app, express, at }) =>
      app.use('/d', express.static(at('docs'), { extensions: ['xml'], index: 'start.txt' }));
    expect(linksIn(files, fill)).toEqual(['error /d/empty/', 'error /team']);
  });

  test('a file that a build, an upload or the handler makes is a hint', () => {
    const files = {
      ...page(
        '<link href=/app.css><link href=/built/a.js><img src="/uploads/<%= x %>"><link href=/gone.css>',
      ),
      '.gitignore': 'public/built/',
      'public/app.scss': '',
    };
    const fill = ({ app, at }) =>
      app.post('/export', (req, res) =>
        fs.writeFile(at('public/out.csv'), '', () => res.redirect('/out.csv')),
      );
    expect(linksIn(files, fill)).toEqual([
      'error /gone.css',
      'hint /out.csv',
      'hint /app.css',
      'hint /built/a.js',
      'hint /uploads/*',
    ]);
  });
});

describe('redirects', () => {
  const paths = { home: '/boks' };
  const redirectsOf = (handler) =>
    linksIn({}, ({ app, express }) => app.use('/books', express.Router().post('/go', handler)));

  test.each([
    [(req, res) => res.redirect(`/books/${req.query.id}/eidt`), ['warning /books/*/eidt']],
    [(req, res) => res.redirect(303, '/books/' + req.query.id + '/edit'), []],
    [(req, res) => res.redirect(paths.home + '/1'), ['warning /boks/1']],
    [(req, res) => res.redirect(req.query.to || '/gone'), ['warning /gone']],
    [(req, res) => res.redirect(`${req.baseUrl}/1/eidt`), ['warning /books/1/eidt']],
    [(req, res) => res.redirect(`${req.originalUrl}/done`), []],
    [(req, res) => res.redirect(`https://${req.hostname}/gone`), []],
    [
      (req, res) => {
        let to = '/books';
        to += `/${req.query.id}`;
        res.redirect(to);
      },
      [],
    ],
  ])('%s', (handler, expected) => expect(redirectsOf(handler)).toEqual(expected));

  test("passport's options", () => {
    const handler = require('passport').authenticate('local', { failureRedirect: '/gone' });
    expect(redirectsOf(handler)).toEqual(['warning /gone']);
  });

  test("passport's options are pointed at where they are written", () => {
    const folder = project({
      'app.js': `const app = (module.exports = require('express')()), passport = require('passport');
const shared = { failureRedirect: '/gone' };
// { failureRedirect: '/gone' }
app.post('/a', passport.authenticate('a', shared)).post('/b', passport.authenticate('b', shared));
app.post('/c', passport.authenticate('c', { successRedirect: "/lost?new" }));`,
    });
    const { findings } = JSON.parse(cli(folder, '--format', 'json').stdout);
    const places = findings
      .filter(({ rule }) => rule === 'broken-link')
      .map(({ link, location }) => `${link} ${path.basename(location.file)}:${location.line}`);
    expect(places).toEqual(['/gone app.js:2', '/lost app.js:5']);
  });

  test('one in middleware that a factory makes for many routes is reported once', () => {
    const only = (role) => (req, res, next) => (req.role === role ? next() : res.redirect('/gone'));
    const fill = ({ app }) => app.get('/a', only('a'), hello).get('/b', only('b'), hello);
    expect(linksIn({}, fill)).toEqual(['error /gone']);
  });

  mistake("one behind a shim for 'back'", EXPRESS, 'GET /a => 302', /GET \/gone/, ({ app }) => {
    app.use((req, res, next) => {
      const redirect = res.redirect.bind(res);
      res.redirect = (to) => redirect(to === 'back' ? '/' : to);
      next();
    });
    app.get('/a', (req, res) => res.redirect(req.query.x ? 'back' : '/gone'));
  });
  fine(
    'one that a middleware gives a prefix',
    EXPRESS,
    'GET /a => 302 Found. Redirecting to /en/b',
    ({ app }) => {
      app.use((req, res, next) => {
        const redirect = res.redirect.bind(res);
        res.redirect = (to) => redirect(`/en${to}`);
        next();
      });
      app.get('/a', (req, res) => res.redirect('/b')).get('/en/b', hello);
    },
  );
});

test('a package that only logs the URL, or only serves files, hides no link to a page', () => {
  const packages = {
    logger: `const { end } = res; res.end = (...args) => { req.url = req.originalUrl; end.apply(res, args); }; next();`,
    styles: `fs.readFile(req.path, (error, text) => (error ? next() : res.send(text)));`,
    pages: `fs.readFile(req.path + '.md', (error, text) => (error ? next() : res.send(text)));`,
  };
  const files = Object.entries(packages).flatMap(([name, body]) => [
    [`node_modules/${name}/package.json`, JSON.stringify({ name, version: '1.0.0' })],
    [
      `node_modules/${name}/index.js`,
      `const fs = require('fs'); module.exports = (req, res, next) => { ${body} };`,
    ],
  ]);
  const folder = project(Object.fromEntries(files));
  const behind = (name) =>
    linksIn(page('<a href="/gone"><link href="/gone.css">'), ({ app }) =>
      app.use(require(path.join(folder, 'node_modules', name))).get('/last', hello),
    );
  expect(Object.keys(packages).map(behind)).toEqual([
    ['warning /gone', 'warning /gone.css'],
    ['warning /gone', 'hint /gone.css'],
    ['hint /gone', 'hint /gone.css'],
  ]);
});
