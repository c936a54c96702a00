import fs from 'node:fs';
import path from 'node:path';
import { audit, named, routeproof } from '../../src';
import { project } from '../support/projects';
import { casesFor, echo, hello, koaHello, loud } from '../support/rule-cases';
import { ask, EXPRESS, EXPRESS_5, KOA, on } from '../support/stacks';

const { mistake, fine } = casesFor('broken-link');

function findingsIn(views, fill = () => {}, options = {}) {
  const { app, express } = EXPRESS_5[1].make();
  const folder = project({
    'public/logo.svg': '',
    ...Object.fromEntries(Object.entries(views).map(([name, text]) => [`views/${name}`, text])),
  });
  app.set('views', path.join(folder, 'views')).use(routeproof(app, { audit: false, ...options }));
  app.use(express.json(), require('cors')(), express.static(path.join(folder, 'public')));
  app.get('/books/:book', named('book'), echo).post('/basket', named('buy'), hello);
  fill(app, folder);
  app.use((req, res) => res.status(404).send('none'));
  return loud(audit(app));
}

const BROKEN = [
  ['a.ejs', `<%- url("boook", { book: 1 }) %>`, /Did you mean 'book'/],
  ['a.ejs', `<%= url('book', { bookId: 1 }) %>`, /not given book/],
  ['a.ejs', `<A class=x HREF='/boks/1?q=<%= q %>'>`, /Did you mean \/books\/1/],
  ['a.ejs', `<link href="/logo.png">`, /GET \/logo\.png/],
  ['a.ejs', `<form action="/basket">`, /only POST/],
  ['a.ejs', `<form method="post" action="<%= url('book', { book: 1 }) %>">`, /POST \/books\/:book/],
  ['a.pug', `li: a.big(title='x)'\n    href="/nope") Go`, /GET \/nope/],
  ['a.pug', `p See #[a(href=url('boook')) this]`, /'book'/],
  ['a.pug', `a(href=url('buy'))`, /only POST/],
  ['a.njk', `{{ url('boook', {}, {query:{a:1}}) | safe }}`, /'book'/],
  ['a.njk', `{% set to = url('book', id=1) %}`, /not given book/],
  ['a.hbs', `{{> link to=(@root.url 'book' id=1)}}`, /not given book/],
];

test.each(BROKEN)('finds, in %s: %s', (name, text, says) => {
  const [finding, ...others] = findingsIn({ [name]: `\n${text}` });
  expect(others).toEqual([]);
  expect(finding.message).toMatch(says);
  expect([path.basename(finding.location.file), finding.location.line]).toEqual([
    name,
    text.split('\n').length + 1,
  ]);
});

const SOUND = [
  [
    'a.ejs',
    `<a href="/books/1#top"><img src="x"><link href="/logo.svg"><form method=POST action="/basket">`,
  ],
  [
    'a.ejs',
    `<!-- <a href="/gone"> <%= url('gone') %> --><% /* %><a href="/gone"><% */ %><% // url('gone') %>`,
  ],
  [
    'a.ejs',
    `<script>el.innerHTML = '<a href="/gone">'</script><a href="/books/{{id}}"><a href="/<%= page %>">`,
  ],
  ['a.ejs', `<% if (url.has('beta')) { %><%= url('beta') %><% } %>`],
  ['a.ejs', `<% sizes.forEach((url) => { %><%= url('large') %><% }) %>`],
  [
    'a.ejs',
    `<form action="/basket"><button formmethod="post"></form><a data-method="post" href="/basket">`,
  ],
  [
    'a.pug',
    `//- a(href='/gone')\n  a(href=url('gone'))\np Call url('gone') here\nstyle.\n  a { background: url('x.png') }\na(href='/books/' + id)`,
  ],
  [
    'a.njk',
    `{# {{ url('gone') }} #}{% raw %}{{ url('gone') }}{% endraw %}{{ photo | url('large') }}`,
  ],
  ['a.hbs', `{{!-- {{url "gone"}} --}}\\{{url "gone"}}{{url}}{{url "book" this}}{{url name}}`],
];

test.each(SOUND)('leaves, in %s: %s', (name, text) => {
  expect(findingsIn({ [name]: text })).toEqual([]);
});

test('gives the same place however a view is saved', () => {
  const text = `<p>Señor</p>\n<p>é <a href="/gone">`;
  const findings = findingsIn({
    'a.ejs': text,
    'b.EJS': `\ufeff${text}`,
    'c.ejs': text.replace('\n', '\r\n'),
    'd.ejs': Buffer.from(text, 'latin1'),
    'e.ejs': text.replace('\n', '\r'),
  });
  expect(findings.map(({ location }) => `${location.line}:${location.column}`)).toEqual(
    Array(5).fill('2:15'),
  );
});

test('names a view that it cannot read, and goes on', () => {
  const views = {
    'a.ejs': Buffer.from('<p>text</p>', 'utf16le'),
    'b.ejs': 'x'.repeat(1_000_001),
    'd.ejs': '<a href="/gone">',
  };
  const findings = findingsIn(views, (app, folder) =>
    fs.symlinkSync('nowhere', path.join(folder, 'views/c.ejs')),
  );
  const byFile = Object.fromEntries(
    findings.map(({ location, message }) => [path.basename(location.file), message]),
  );
  expect(byFile).toEqual({
    'a.ejs': expect.stringContaining('UTF-16'),
    'c.ejs': expect.stringContaining('cannot be read'),
    'd.ejs': expect.stringContaining('/gone'),
  });
});

test('heeds local, basePath and ignore', () => {
  const views = {
    'a.ejs': `<%= url('a') %><%= route('b') %><a href="/shop/books/1"><a href="/other"><a href="/shop/gone"><a href="/shop/cdn/x">`,
  };
  const options = { local: 'route', basePath: '/shop', ignore: [{ path: '/cdn*' }] };
  expect(findingsIn(views, undefined, options).map(({ link }) => link)).toEqual(['b', '/gone']);
});

test('is quiet where a method override or a middleware that goes by the URL may answer', () => {
  const fill = (app) => {
    app.use((req, res, next) => next(void (req.method = req.query.method ?? req.method)));
    app
      .use('/cms', (req, res, next) => (req.path === '/page' ? res.send('page') : next()))
      .delete('/session', hello);
  };
  expect(
    findingsIn({ 'a.ejs': '<form method="post" action="/session"><a href="/cms/page">' }, fill),
  ).toEqual([]);
});

mistake('a redirect to nowhere', EXPRESS, 'GET /a => 302', /GET \/hom/, ({ app }) => {
  app.get('/a', (req, res) => res.redirect(req.query.x ? '/hom' : '/home')).get('/home', hello);
});
mistake('a wrong name in a handler', KOA, 'GET /a => 500', /'home'/, ({ app, router }) => {
  app.use(routeproof(app, { audit: false }));
  router.get('/a', (ctx) => ctx.redirect(ctx.state.url('hom'))).get('home', '/home', koaHello);
});
mistake(
  'a middleware that is mounted too late',
  EXPRESS,
  'GET /a => 500',
  /not mounted before/,
  ({ app }) => {
    app
      .get('/a', (req, res) => res.send(res.locals.url('/a')))
      .use(routeproof(app, { audit: false }));
  },
);
fine('a redirect that keeps the method', KOA, 'POST /a => 307', ({ router }) => {
  router.post('/a', (ctx) => {
    ctx.status = 307;
    ctx.redirect('/b');
  });
  router.post('/b', koaHello);
});

on(KOA, 'reads the folders of the views option', ({ app, router }) => {
  const views = project({ 'a.njk': '<a href="/gone"><a href="/home">' });
  app.use(router.get('/home', koaHello).routes()).use(router.allowedMethods());
  expect(loud(audit(app, { views })).map(({ link }) => link)).toEqual(['/gone']);
});

on(EXPRESS, 'a redirect to a built URL is checked once, and not skipped', ({ app }) => {
  app.use(routeproof(app, { audit: false })).get('/home', named('home'), hello);
  app.get('/a', (req, res) => res.redirect(303, res.locals.url('home')));
  expect(audit(app)).toEqual([]);
});

test('a link asks for DELETE in vain where method-override changes only a POST', async () => {
  let made;
  const fill = (app) => (made = app.use(require('method-override')('_method')).delete('/s', hello));
  const findings = findingsIn({ 'a.ejs': '<a href="/s?_method=DELETE">' }, fill);
  expect(findings).toMatchObject([{ message: expect.stringContaining('leaves a GET as it is') }]);
  expect(await ask(made, 'GET /s?_method=DELETE')).toBe('404 none');
  expect(await ask(made, 'POST /s?_method=DELETE')).toBe('200 hello');
});
