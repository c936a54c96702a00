import { named, routeproof, routeTable } from '../src';
import { hello, koaHello } from './support/rule-cases';
import { ask, EXPRESS, EXPRESS_5, KOA, on } from './support/stacks';

const defaults = (req) => ({ lang: req.query.lang ?? 'en', page: 3, other: 'x' });

on(EXPRESS, 'defaults fill only what a URL lacks', async ({ app, express }) => {
  const links = (req, res) => {
    const { url } = res.locals;
    res.send(
      [
        url('tool', { id: 1 }),
        url('tool', [2]),
        url('tool', { id: 3, lang: 'fr' }),
        url('home'),
      ].join(' '),
    );
  };
  app.use(routeproof(app, { audit: false, defaults }));
  app.get('/', named('home'), links);
  app.use('/:lang/shop', express.Router().get('/:id', named('tool'), links));
  expect(await ask(app, 'GET /?lang=de')).toBe('200 /de/shop/1 /de/shop/2 /fr/shop/3 /');
  expect(await ask(app, 'GET /it/shop/9')).toBe('200 /it/shop/1 /it/shop/2 /fr/shop/3 /');
  expect(() => routeTable(app).url('tool', { id: 1 })).toThrow(/lang is missing/);
});

on(EXPRESS_5, 'an optional capture takes no default', async ({ app }) => {
  app.use(routeproof(app, { audit: false, defaults }));
  app.get('/:lang/list{/:page}', named('list'), hello);
  app.get('/', (req, res) => res.send(res.locals.url('list')));
  expect(await ask(app, 'GET /')).toBe('200 /en/list');
});

on(KOA, 'defaults get the context', async ({ app, router }) => {
  app.use(routeproof(app, { audit: false, defaults }));
  router.get('list', '/:lang/list', koaHello);
  app.use(router.get('/', (ctx) => void (ctx.body = ctx.state.url('list'))).routes());
  expect(await ask(app, 'GET /?lang=a%2Fb')).toBe('200 /a%2Fb/list');
});

on(EXPRESS_5, 'wrong defaults say what would be right', async ({ app }) => {
  expect(() => routeproof(app, { defaults: { lang: 'en' } })).toThrow(/must be a function/);
  app.use(routeproof(app, { audit: false, defaults: async () => ({ lang: 'en' }) }));
  app.get('/:lang/list', named('list'), hello);
  app.get('/', (req, res) => res.send(res.locals.url('list')));
  app.use((error, req, res, next) => res.status(500).send(error.message));
  expect(await ask(app, 'GET /')).toMatch(/must return a plain object/);
});
