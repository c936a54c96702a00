// Each page is also rendered by its real engine, which shows that the value is missed, or is not.
import path from 'node:path';
import { project } from '../support/projects';
import { casesFor } from '../support/rule-cases';
import { EXPRESS_5, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('missing-local');
const ONE = [EXPRESS_5[1]];

/** The first file is the view of GET /. */
const site =
  (files, values, more = () => {}) =>
  (kit) => {
    const { app } = kit;
    const folder = project(files);
    const [view] = Object.keys(files);
    app.set('views', folder).set('view engine', path.extname(view).slice(1));
    if (view.endsWith('.njk')) require('nunjucks').configure(folder, { express: app });
    if (view.endsWith('.handlebars'))
      app.engine('handlebars', require('express-handlebars').engine({ defaultLayout: false }));
    more(kit);
    app.get('/', (req, res) => res.render(view, values));
  };

for (const [title, reply, says, files, values] of [
  ['a test in EJS', '500', /note is not defined/, { 'a.ejs': '<% if (note) { %>x<% } %>' }, {}],
  ['a renamed value', '500', /title instead of titel/, { 'a.ejs': '<%= title %>' }, { titel: 1 }],
  [
    'a variable that an include does not see',
    '500',
    /b\.ejs uses day/,
    { 'a.ejs': `<% const day = 1 %><%- include('b') %>`, 'b.ejs': '<%= day %>' },
    {},
  ],
  [
    'a read into it in a layout',
    '500',
    /b\.pug uses user/,
    { 'a.pug': 'extends b\nblock main\n  p', 'b.pug': 'p= user.name\nblock main' },
    {},
  ],
  [
    'one that is handed to a mixin',
    '500',
    /uses boat/,
    { 'a.pug': 'mixin card(one)\n  p= one.name\n+card(boat)' },
    {},
  ],
  ['a loop in Pug', '500', /uses boats/, { 'a.pug': 'each boat in boats\n  p' }, {}],
  [
    'a gap in a sentence',
    '200 <p>We have </p>',
    /nothing is printed/,
    { 'a.pug': 'p We have #{count}' },
    {},
  ],
  [
    'a loop in a block',
    '200 end',
    /always empty/,
    {
      'a.njk': '{% extends "b.njk" %}{% block m %}{% for x in list %}x{% endfor %}{% endblock %}',
      'b.njk': '{% block m %}{% endblock %}end',
    },
    {},
  ],
  [
    'one that an imported macro prints',
    '200 []',
    /uses name/,
    {
      'a.njk': '{% from "b.njk" import box %}{{ box(text=name) }}',
      'b.njk': '{% macro box(text) %}[{{ text }}]{% endmacro %}',
    },
    {},
  ],
  [
    'one from outside a loop',
    '200 []',
    /uses unit/,
    { 'a.handlebars': '{{#each list}}[{{../unit}}]{{/each}}' },
    { list: [1] },
  ],
  [
    'one in a partial',
    '200 []',
    /uses name/,
    { 'a.handlebars': '{{> box}}', 'partials/box.handlebars': '[{{name}}]' },
    {},
  ],
])
  mistake(title, ONE, `GET / => ${reply}`, says, site(files, values));

for (const [title, files, values] of [
  [
    'safe tests',
    {
      'a.ejs': `<% if (typeof a !== 'undefined') { %><%= a %><% } %><%= locals.b %><% if ('c' in locals) { %><%= c %><% } %>`,
    },
    {},
  ],
  ['an early return', { 'a.ejs': '<% if (!on) return %><%= a %>' }, { on: false }],
  ['a try', { 'a.ejs': '<% try { a } catch (error) { error } %>' }, {}],
  [
    'what a view defines',
    {
      'a.ejs': `<% var a = a || 1; b = 2; locals.c = 3; function f(d) { %><%= d %><% } f(1) %><%- include('b', { e: 1 }) %>`,
      'b.ejs': '<%= b + e + Math.PI %>',
    },
    {},
  ],
  [
    'a case that is not taken',
    { 'a.pug': "case kind\n  when 'a'\n    p= a.b\n  default\n    p" },
    { kind: 'b' },
  ],
  [
    'what an include and a block define',
    {
      'a.pug': 'extends b\nblock top\n  - var a = {}',
      'b.pug': 'block top\ninclude c\np= a.x + b.x\n+m\n  p',
      'c.pug': '- var b = {}\nmixin m\n  block',
    },
    {},
  ],
  [
    'a block that is replaced',
    { 'a.pug': 'extends b\nblock main\n  p', 'b.pug': 'block main\n  p= a.b' },
    {},
  ],
  [
    'defaults and tests',
    {
      'a.njk':
        '{{ a | default(1) }}{{ b or 1 }}{{ c if c }}{% if d is defined %}{{ d }}{% endif %}{% set class = 1 %}{{ class }}',
    },
    {},
  ],
  [
    'a caller',
    {
      'a.njk':
        '{% macro m() %}{{ caller() }}{% endmacro %}{% call m() %}{% for k, v in t %}{{ k }}{{ v }}{{ loop.index }}{% endfor %}{% endcall %}',
    },
    { t: { a: 1 } },
  ],
  [
    'other contexts',
    {
      'a.handlebars':
        '{{#each list as |one|}}{{x}}{{one.y}}{{@index}}{{/each}}{{#with it}}{{z}}{{/with}}{{> box name=1}}',
      'partials/box.handlebars': '{{name}}',
    },
    { list: [{}], it: {} },
  ],
])
  fine(title, ONE, 'GET / => 200', site(files, values));

const PAGE = { 'a.ejs': '<%= shop %>' };
const fill = (locals) => Reflect.set(locals, 'shop', 1);
for (const [title, more] of [
  ['app.locals', ({ app }) => (app.locals.shop = 1)],
  ['a middleware', ({ app }) => app.use((req, res, next) => next(void (res.locals.shop = 1)))],
  [
    'unread code that gets the locals',
    ({ app }) => app.use((req, res, next) => next(void fill(res.locals))),
  ],
  [
    'values that cannot be listed',
    ({ app }) =>
      app.use((req, res, next) => next(void Object.assign(res.locals, JSON.parse('{"shop":1}')))),
  ],
  [
    'a wrapped render',
    ({ app }) =>
      app.use((req, res, next) => {
        const plain = res.render.bind(res);
        res.render = (view, values) => plain(view, { ...values, shop: 1 });
        next();
      }),
  ],
])
  fine(`a value from ${title}`, ONE, 'GET / => 200 1', site(PAGE, {}, more));

mistake(
  'a value that only another path gets',
  ONE,
  'GET / => 500',
  /uses basket/,
  site({ 'a.ejs': '<%= basket %>' }, {}, ({ app }) =>
    app.use('/shop', (req, res, next) => next(void (res.locals.basket = 1))),
  ),
);

fine('values that a helper adds to', ONE, 'GET / => 200 1', ({ app }) => {
  app.set('views', project(PAGE)).get('/', (req, res) => {
    const values = {};
    fill(values);
    res.render('a.ejs', values);
  });
});

mistake('values that come through a helper', ONE, 'GET /b => 500', /uses total/, ({ app }) => {
  const show = (res, view, values) => res.render(view, { year: 1, ...values });
  app.set('views', project({ 'a.ejs': '<%= year + total %>' }));
  app.get('/b', (req, res) => show(res, 'a.ejs', { sum: 1 }));
});

hint('a use under a condition that is not known', ONE, 'GET / => 200', ({ app }) => {
  app.set('views', project({ 'a.ejs': '<% if (user) { %><%= orders %><% } %>' }));
  app.get('/', (req, res) => res.render('a.ejs', { user: req.get('x-user') }));
  app.get('/orders', (req, res) => res.render('a.ejs', { user: 1, orders: 2 }));
});

mistake(
  'a value that an error page loses',
  ONE,
  'GET /a => 200',
  /Give it a default/,
  ({ app, express }) => {
    app.set('views', project({ 'a.ejs': '<%= member %>' })).use(express.json());
    app.use((req, res, next) => next(void (res.locals.member = 1)));
    app.get('/a', (req, res) => res.render('a.ejs'));
    app.use((error, req, res, next) => res.status(500).render('a.ejs', { error }));
  },
);

mistake('a value that the state lacks', KOA, 'GET / => 500', /uses total/, ({ app, router }) => {
  app.silent = true;
  require('@koa/ejs')(app, { root: project({ 'a.html': '<%= store + total %>' }), layout: false });
  app.use((ctx, next) => ((ctx.state.store = 1), next()));
  router.get('/', (ctx) => ctx.render('a'));
});

mistake(
  'a name that nothing gives, once for all its views',
  ONE,
  'GET / => 200',
  /1 more render/,
  (kit) => {
    const files = { 'a.handlebars': '<b>{{token}}</b>', 'b.handlebars': '<i>{{token}}</i>' };
    site(files, {}, ({ app }) => app.get('/b', (req, res) => res.render('b')))(kit);
  },
);

const COUNTS = '- locals.seen = {}\n- locals.seen.first = 1\n- locals.count++\n';
mistake(
  'a value in a view that keeps counts among its locals',
  ONE,
  'GET / => 500',
  /uses book/,
  site({ 'a.pug': `${COUNTS}p= book.title` }, {}),
);
fine(
  'a value that the view sets by a computed name',
  ONE,
  'GET / => 200',
  site({ 'a.pug': `${COUNTS}- locals[key] = {}\np= locals.book.title` }, { key: 'book' }),
);
