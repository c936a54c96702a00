import path from 'node:path';
import { audit } from '../../src';
import { project } from '../support/projects';
import { casesFor, loud } from '../support/rule-cases';
import { shows } from '../support/sites';
import { EXPRESS, EXPRESS_5, NEW_KOA, on } from '../support/stacks';

const { mistake, fine } = casesFor('missing-file');
const ONE = EXPRESS_5.slice(-1);

const ENGINES = {
  ejs: (app) => app.set('view engine', 'ejs'),
  pug: (app) => app.set('view engine', 'pug'),
  mate: (app) => app.set('view engine', 'ejs').engine('ejs', require('ejs-mate')),
  layouts: (app) => app.set('view engine', 'ejs').use(require('express-ejs-layouts')),
  nunjucks(app) {
    require('nunjucks').configure(app.get('views'), { express: app });
    app.set('view engine', 'njk').set('views', 'elsewhere');
  },
  handlebars: (app) =>
    app
      .set('view engine', 'hbs')
      .engine('hbs', require('express-handlebars').engine({ extname: 'hbs' })),
  hbs(app) {
    const hbs = require('hbs').create();
    hbs.registerPartial('top_bar', 'bar');
    app.set('view engine', 'hbs').engine('hbs', hbs.__express);
  },
};

const rendering =
  (engine, files, values) =>
  ({ app }) => {
    ENGINES[engine](app.set('views', project(files)));
    app.get(
      '/',
      values === false
        ? (req, res) => res.render('a', { layout: false })
        : (req, res) => res.render('a'),
    );
  };

for (const [title, engine, files, says] of [
  ['a view', 'ejs', { 'b.ejs': '' }, /a\.ejs for the view 'a'.*Failed to lookup view.*'b'/],
  ['a view in another folder', 'ejs', { 'pages/a.ejs': '' }, /Did you mean 'pages\/a'/],
  ['a view of another engine', 'ejs', { 'a.pug': '' }, /Did you mean 'a\.pug'/],
  [
    'an include',
    'ejs',
    { 'a.ejs': `<%- include('./p/haed') %>`, 'p/head.ejs': '' },
    /include file.*'\.\/p\/head'/,
  ],
  [
    'an include that is written from the root',
    'ejs',
    { 'a.ejs': `<%- include('p/b') %>`, 'p/b.ejs': `<%- include('p/c') %>`, 'p/c.ejs': '' },
    /Did you mean 'c'/,
  ],
  [
    "Pug's layout",
    'pug',
    { 'a.pug': 'extends layuot', 'layout.pug': '' },
    /layout 'layuot'.*ENOENT.*'layout'/,
  ],
  [
    "Pug's include under a false condition",
    'pug',
    { 'a.pug': 'if false\n  include b.css' },
    /b\.css/,
  ],
  ["ejs-mate's layout", 'mate', { 'a.ejs': `<% layout('l/plate') %>` }, /layout 'l\/plate'/],
  [
    'the layout of express-ejs-layouts',
    'layouts',
    { 'a.ejs': '' },
    /layout 'layout'.*Failed to lookup view/,
  ],
  ["Nunjucks' view", 'nunjucks', { 'b.njk': '' }, /template not found/],
  ["Nunjucks' import", 'nunjucks', { 'a.njk': '{% from "m.njk" import x %}' }, /'m\.njk'/],
  ['the default layout', 'handlebars', { 'a.hbs': '' }, /layouts.main\.hbs/],
  [
    'a partial',
    'handlebars',
    { 'a.hbs': '{{> nav}}', 'layouts/main.hbs': '' },
    /partials.nav\.hbs/,
  ],
  ['a partial with a dash', 'hbs', { 'a.hbs': '{{> top-bar}}' }, /Did you mean 'top_bar'/],
])
  mistake(title, ONE, 'GET / => 500', says, rendering(engine, files));

for (const [title, engine, files, values] of [
  ['a folder with an index', 'ejs', { 'a/index.ejs': `<%- include('b') %>`, 'a/b.ejs': '' }],
  [
    'an include that is computed or commented out',
    'ejs',
    { 'a.ejs': `<%- include('' + 'b') %><%# include('c') %><% // include('d') %>`, 'b.ejs': '' },
  ],
  [
    "a view's own include()",
    'ejs',
    { 'a.ejs': `<% function include(x) { return x } %><%- include('b') %>` },
  ],
  [
    'a filtered include, and the word in a text',
    'pug',
    { 'a.pug': 'include b.txt\np.\n  include c', 'b.txt': '' },
  ],
  [
    "ejs-mate's partial",
    'mate',
    { 'a.ejs': `<% layout('/l') %><%- partial('b') %>`, '_b.ejs': '', 'l.ejs': '' },
  ],
  ['a render without the layout', 'layouts', { 'a.ejs': '' }, false],
  [
    'an optional include',
    'nunjucks',
    { 'a.njk': '{% include "b.njk" ignore missing %}{% include "./c.njk" %}', 'c.njk': '' },
  ],
  [
    'inline partials, and one with a block',
    'handlebars',
    { 'a.hbs': '{{#*inline "b"}}{{/inline}}{{> b}}{{#> c}}{{/c}}' },
    false,
  ],
  ['a registered partial, with no layout', 'hbs', { 'a.hbs': '{{> top_bar}}' }],
])
  fine(title, ONE, 'GET / => 200', rendering(engine, files, values));

on(ONE, 'finds a name in another letter case, whatever the system makes of it', ({ app }) => {
  rendering('ejs', { 'A.ejs': '' })({ app });
  expect(loud(audit(app)).map(({ message }) => message)).toEqual([
    expect.stringMatching(/letter case.*Write 'A'/),
  ]);
});

mistake('no view engine', EXPRESS, 'GET / => 500', /No default engine/, ({ app }) => {
  app.set('views', project({ 'a.ejs': '' })).get('/', shows('a'));
});
mistake(
  'a view folder, once',
  EXPRESS,
  'GET /a => 500',
  /view folder.*Did you mean .*views\?/,
  ({ app }) => {
    app.set('views', path.join(project({ 'views/a.ejs': '', 'views/b.ejs': '' }), 'view'));
    app.get('/a', shows('a.ejs')).get('/b', shows('b.ejs'));
  },
);
mistake(
  'a view behind a wrapper that keeps the name',
  EXPRESS,
  'GET / => 500',
  /'b\.ejs'/,
  ({ app }) => {
    app.set('views', project({ 'a.ejs': '' })).use((req, res, next) => {
      const { render } = res;
      res.render = function (name, values) {
        render.call(this, name, { ...values, title: 'Books: ' + name });
      };
      next();
    });
    app.get('/', shows('b.ejs'));
  },
);
fine('a middleware that changes the name', EXPRESS, 'GET / => 200', ({ app }) => {
  app.set('views', project({ 'dark/a.ejs': '' })).use((req, res, next) => {
    const render = res.render.bind(res);
    res.render = (name) => render(`dark/${name}`);
    next();
  });
  app.get('/', shows('a.ejs'));
});
fine(
  "a render that the app's responses have of their own",
  EXPRESS,
  'GET / => 200 a',
  ({ app }) => {
    app.response.render = function (name) {
      this.send(name);
    };
    app.get('/', shows('a'));
  },
);
fine('a middleware that sets the engine', EXPRESS, 'GET / => 200', ({ app }) => {
  app.set('views', project({ 'a.ejs': '' })).use((req, res, next) => {
    req.app.set('view engine', 'ejs');
    next();
  });
  app.get('/', shows('a'));
});
fine("a middleware that picks a theme's folder", EXPRESS, 'GET / => 200', ({ app }) => {
  const theme = project({ 'a.ejs': '' });
  app.set('views', project({})).use((req, res, next) => {
    app.set('views', theme);
    next();
  });
  app.get('/', shows('a.ejs'));
});
fine('a View class of its own', EXPRESS, 'GET / => 200 a', ({ app }) => {
  app.set('view', function View(name) {
    Object.assign(this, { path: name, render: (values, done) => done(null, name) });
  });
  app.get('/', shows('a'));
});
fine("a sub-app's own folder", EXPRESS, 'GET /shop => 200', ({ app, express }) => {
  app.set('view engine', 'ejs').use(
    '/shop',
    express()
      .set('views', project({ 'a.ejs': '' }))
      .get('/', shows('a')),
  );
});
fine('a render whose callback expects the failure', EXPRESS, 'GET / => 200 none', ({ app }) => {
  app
    .set('views', project({}))
    .get('/', (req, res) => res.render('a.ejs', (error, html) => res.send(html ?? 'none')));
});

mistake(
  'a view of koa-views',
  NEW_KOA,
  'GET / => 500',
  /a\.pug for the view 'a'/,
  ({ app, router }) => {
    app.use(require('@ladjs/koa-views')(project({ 'b.pug': '' }), { extension: 'pug' }));
    router.get('/', (ctx) => ctx.render('a'));
  },
);
mistake("the layout of Koa's EJS", NEW_KOA, 'GET / => 500', /layout\.html/, ({ app, router }) => {
  require('@koa/ejs')(app, { root: project({ 'a.html': '' }) });
  router.get('/', (ctx) => ctx.render('a'));
});

const folder = project({
  'public/a.txt': 'a',
  'src/app.js': '',
  'list/a.txt': '',
  '.gitignore': 'publik',
});
for (const root of [
  `${folder}/pubilc`,
  `${folder}public`,
  `${folder}./public`,
  `${folder}/src/public`,
])
  mistake(
    `the static folder ${root.slice(folder.length)}`,
    ONE,
    'GET /a.txt => 404',
    /Did you mean .*project.public\?/,
    ({ app, express }) => {
      app.use(express.static(root));
    },
  );
fine('static folders that a build makes', ONE, 'GET /a.txt => 404', ({ app, express }) => {
  for (const name of ['dist', 'publik', 'dist/public'])
    app.use(express.static(path.join(folder, name)));
});

describe('a file that is sent', () => {
  const root = project({ 'terms.html': 'terms', 'uploads/terms.html': 'terms' });
  // Seen from elsewhere, the project is a folder of temporary files.
  beforeEach(() => jest.spyOn(process, 'cwd').mockReturnValue(root));
  afterEach(() => jest.restoreAllMocks());

  mistake('a slip in its name', ONE, 'GET /a => 404', /terms\.html/, ({ app }) => {
    app.get('/a', (req, res) => res.sendFile('trems.html', { root }));
  });

  fine('one that is there', ONE, 'GET /a => 200 terms', ({ app }) => {
    app.get('/a', (req, res) => res.sendFile(path.join(root, 'terms.html')));
  });

  fine('one in a folder that fills as the app runs', ONE, 'GET /a => 404', ({ app }) => {
    app.get('/a', (req, res) => res.sendFile('uploads/trems.html', { root }));
  });

  fine('the page of a front end that is yet to be built', ONE, 'GET /a => 404', ({ app }) => {
    app.get('/a', (req, res) => res.sendFile('index.html', { root }));
  });
});
