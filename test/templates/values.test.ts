// Links whose text comes from a value, and pages that are no engine's views.
import { routeproof, named } from '../../src';
import { casesFor, hello } from '../support/rule-cases';
import { linksIn, shows, site } from '../support/sites';
import { NEW_KOA } from '../support/stacks';

const linksOf = (name, text, values, path = '/') =>
  linksIn({ [`views/${name}`]: text }, ({ app }) => void app.get(path, shows(name, values)));

test.each([
  [
    'a.ejs',
    '<% for (const one of menu) { %><a href="<%= one.to %>"><% } %>',
    { menu: [{ to: '/' }, { to: '/gone' }] },
  ],
  [
    'a.ejs',
    '<a href="<%= paths.of(1) %>">',
    { paths: { of: (page) => (page === 1 ? '/gone' : '/') } },
  ],
  ['a.pug', "mixin tab(to)\n  a(href=to)\n+tab('/')\n+tab('/gone')", {}],
  ['a.njk', "{% macro tab(it) %}<a href={{ it.to }}>{% endmacro %}{{ tab({ to: '/gone' }) }}", {}],
  ['a.hbs', '{{#each menu}}<a href="{{this}}">{{/each}}', { menu: ['/', '/gone'] }],
])('%s: %s', (name, text, values) =>
  expect(linksOf(name, text, values)).toEqual(['warning /gone']),
);

test('a relative link starts from the route that shows it', () =>
  expect(linksOf('a.ejs', '<a href="edit"><a href="drop">', {}, '/books/:book/show')).toEqual([
    'warning /books/*/drop',
  ]));

test('a word is no id, unless the route names it', () => {
  const fill = ({ app }) =>
    app.get('/people/:id', (req, res) => res.json(req.params.id === 'mine'));
  expect(
    linksIn({ 'views/a.ejs': '<a href=/people/add><a href=/people/mine><a href=/people/7>' }, fill),
  ).toEqual(['warning /people/add']);
});

test("a mount's value is there only under that mount, or by a default", () => {
  const withOptions = (options) =>
    linksIn({ 'views/a.ejs': `<%= url('tools') %>` }, ({ app, express }) => {
      app.use(routeproof(app, { audit: false, ...options })).get('/', shows('a.ejs'));
      app.use('/:lang/shop', express.Router().get('/', named('tools'), shows('a.ejs')));
    });
  expect([withOptions({}), withOptions({ defaults: () => ({ lang: 'en' }) })]).toEqual([
    ['warning tools'],
    [],
  ]);
});

test('a served page is read if a visitor is led to it', () => {
  const files = {
    'public/index.html': '<a href="team.html">',
    'public/team.html': '<a href="/gone">',
    'public/draft.html': '<a href="/lost">',
  };
  expect(linksIn(files)).toEqual(['warning /gone']);
});

test('a route that comes too late is named, and no other is suggested', () => {
  const { findings } = site({ 'views/a.ejs': '<a href="/old/a">' }, ({ app }) =>
    app.use('/old', (req, res) => res.sendStatus(404)).get('/old/a', hello),
  );
  expect(findings.find(({ rule }) => rule === 'broken-link').message).toMatch(
    /GET \/old\/a is there, but/,
  );
});

casesFor('broken-link').fine(
  'a link that a not-found listener answers',
  [NEW_KOA.at(-1)],
  'GET /gone => 200',
  ({ router }) => {
    router.on('not-found', (ctx) => void (ctx.body = 'shell'));
    router.get('/a', (ctx) => ctx.redirect('/gone'));
  },
);

test('an id is not the word of another route, unless several routes have words there', () => {
  const files = {
    'views/a.ejs':
      '<a href="/tool/<%= tool.id %>"><a href="/help/<%= topic.id %>"><a href="/tool/<%= to %>">',
  };
  const fill = ({ app }) =>
    ['/tool/new', '/tool/:key/drop', '/help/a', '/help/b'].forEach((path) => app.get(path, hello));
  expect(linksIn(files, fill)).toEqual(['warning /tool/*']);
});

test('a record has the members that its class gives it', () => {
  class Plain {
    constructor() {
      this.id = 1;
    }
  }
  class Open {
    constructor(more) {
      Object.assign(this, more);
    }
  }
  const withHandler = (handler) =>
    linksIn(
      {},
      ({ app }) =>
        void app
          .use(routeproof(app, { audit: false }))
          .get('/t/:key', named('t'), hello)
          .get('/', handler),
    );
  expect(withHandler((req, res) => res.send(res.locals.url('t', new Plain())))).toEqual([
    'warning t',
  ]);
  expect(withHandler((req, res) => res.send(res.locals.url('t', new Open(req.query))))).toEqual([]);
});
