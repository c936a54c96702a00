import { named, routeproof } from '../../src';
import { project } from '../support/projects';
import { casesFor } from '../support/rule-cases';
import { EXPRESS_5, KOA } from '../support/stacks';

const { mistake, fine } = casesFor('local-clash');
const ONE = EXPRESS_5.slice(-1);

const rendering =
  (name, text, prepare = () => {}, options = {}) =>
  ({ app }) => {
    app.set('views', project({ [name]: text })).use(routeproof(app, { audit: false, ...options }));
    prepare(app);
    app.get('/', named('home'), (req, res) => res.render(name));
  };

for (const [name, text] of [
  ['a.ejs', '<% if (locals.url) { %>some<% } %>'],
  ['a.ejs', `<%= typeof url === 'undefined' ? 'none' : 'some' %>`],
  ['a.pug', 'if url\n  | some'],
  ['a.pug', `= url && 'some'`],
])
  mistake(text, ONE, 'GET / => 200 some', /asks whether url.*local option/, rendering(name, text));

const CALL = `<%= url('home') %>`;
mistake(
  "a call of the app's own text",
  ONE,
  'GET / => 500',
  /url is not a function/,
  rendering('a.ejs', CALL, (app) => {
    app.use((req, res, next) => next(void (res.locals.url = req.url)));
  }),
);
mistake('a test in a view of Koa', KOA, 'GET / => 200 some', /local option/, ({ app, router }) => {
  app.use(routeproof(app, { audit: false }));
  require('@koa/ejs')(app, {
    root: project({ 'a.html': '<% if (locals.url) { %>some<% } %>' }),
    layout: false,
  });
  router.get('/', (ctx) => ctx.render('a'));
});

const TEST = `<%= locals.url ? 'some' : 'none' %>`;
fine(
  'another name for the helper',
  ONE,
  'GET / => 200 none',
  rendering('a.ejs', TEST, undefined, { local: 'to' }),
);
fine(
  'a test of whether the helper is there',
  ONE,
  'GET / => 200 /',
  rendering('a.ejs', `<% if (locals.url) { %>${CALL}<% } %>`),
);
fine(
  "a loop's variable",
  ONE,
  'GET / => 200',
  rendering('a.pug', `each url in ['a']\n  if url\n    p`),
);
fine(
  'a member',
  ONE,
  'GET / => 200',
  rendering('a.ejs', `<% const a = {}; if (a.url) { %><% } %>`),
);
fine(
  "the app's own function",
  ONE,
  'GET / => 200 home',
  rendering('a.ejs', CALL, (app) => {
    app.use((req, res, next) => next(void (res.locals.url = (name) => name)));
  }),
);
fine('a value that every render gives', ONE, 'GET / => 200 none', ({ app }) => {
  app.set('views', project({ 'a.ejs': TEST })).use(routeproof(app, { audit: false }));
  app.get('/', (req, res) => res.render('a.ejs', { url: req.query.url }));
});
