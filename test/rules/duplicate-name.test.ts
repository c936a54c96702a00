import { named } from '../../src';
import { casesFor, echo, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine } = casesFor('duplicate-name');

mistake(
  'one name on two paths',
  EXPRESS,
  'GET /help => 200',
  /GET \/about has the name 'info'/,
  ({ app }) => {
    app.get('/about', named('info'), hello).get('/help', named('info'), hello);
  },
);
mistake("one of Koa's own names on two paths", KOA, 'GET /help => 200', /'info'/, ({ router }) => {
  router.get('info', '/about', koaHello).get('info', '/help', koaHello);
});

fine('routes that values or defaults tell apart', EXPRESS, 'GET /de => 200', ({ app }) => {
  app
    .get('/en', named('home', { defaults: { lang: 'en' } }), hello)
    .get('/de', named('home', { defaults: { lang: 'de' } }), hello);
  app.get('/page/:page', named('home'), echo);
});
fine(
  'a router with two mounts, and a list of paths',
  EXPRESS,
  'GET /v2/b => 200',
  ({ app, Router }) => {
    const api = Router().get(['/a', '/b'], named('thing'), hello);
    app.use('/v1', api).use('/v2', api);
  },
);
fine('one name in two namespaces', EXPRESS, 'GET /b => 200', ({ app, Router }) => {
  for (const area of ['a', 'b'])
    app.use(`/${area}`, named(area), Router().get('/', named('index'), hello));
});
