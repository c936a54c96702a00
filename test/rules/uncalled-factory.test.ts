import { casesFor, guarded, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine } = casesFor('uncalled-factory');

const pass = (req, res, next) => next();
const FACTORIES = {
  'a factory': (_role) => pass,
  'a factory of wrapped middleware': () => guarded((req, res, next) => next()),
  'a factory of a list': () => [pass, pass],
  'a package': require('cors'),
};

for (const [kind, factory] of Object.entries(FACTORIES)) {
  mistake(
    kind,
    EXPRESS,
    'GET /a => hangs',
    /Call it/,
    ({ app }) => void app.use(factory).get('/a', hello),
  );
}
mistake('a factory', KOA, 'GET /a => 404', /no request gets past/, ({ app, router }) => {
  app.use((_options) => (ctx, next) => next());
  router.get('/a', koaHello);
});

fine('factories that are called', EXPRESS, 'GET /a => 200 hello', ({ app }) => {
  app.use(Object.values(FACTORIES).map((factory) => factory())).get('/a', hello);
});
fine(
  'a middleware that happens to return a function',
  EXPRESS,
  'GET /a => 200 hello',
  ({ app }) => {
    app.get('/a', (req, res, next) => [next(), pass][1], hello);
  },
);
