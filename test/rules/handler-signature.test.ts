import { casesFor, koaHello } from '../support/rule-cases';
import { EXPRESS, EXPRESS_4, EXPRESS_5, KOA, NEW_KOA } from '../support/stacks';

const { mistake, fine } = casesFor('handler-signature');

mistake(
  'swapped arguments',
  EXPRESS,
  'GET /a => 500',
  /first argument/,
  ({ app }) => void app.get('/a', (res, _req) => res.json(1)),
);
mistake(
  'a missing response',
  EXPRESS,
  'GET /a => 500',
  /second argument/,
  ({ app }) => void app.use((req, next) => next()),
);
mistake(
  "Koa's signature",
  EXPRESS,
  'GET /a => hangs',
  /Koa/,
  ({ app }) => void app.get('/a', koaHello),
);
mistake(
  'req.param for req.params',
  EXPRESS_4,
  'GET /a/1 => 200 [null]',
  /req\.params\.id/,
  ({ app }) => {
    app.get('/a/:id', (req, res) => res.json([req.param.id]));
  },
);
mistake(
  "Express's signature",
  KOA,
  'GET /a => 500',
  /\(ctx, next\)/,
  ({ router }) => void router.get('/a', (req, res) => res.send('x')),
);
mistake(
  'swapped arguments',
  KOA,
  'GET /a => 404',
  /other way round/,
  ({ router }) => void router.get('/a', (next, ctx) => (ctx.body = 'x')),
);
mistake('a generator', NEW_KOA, 'GET /a => 404', /generator/, ({ router }) => {
  router.get('/a', function* () {
    this.body = yield 'x';
  });
});
mistake(
  "a redirect to 'back'",
  NEW_KOA,
  'GET /a => 302 Redirecting to back',
  /ctx\.back\(\)/,
  ({ router }) => {
    router.get('/a', (ctx) => ctx.redirect('back'));
  },
);

const CHANGED = [
  ['req.param()', '500', (req, res) => res.json(req.param('q') ?? null)],
  ['res.sendfile()', '500', (req, res) => res.type('text').sendfile(__filename)],
  ['res.send() with a status', '200 204', (req, res) => res.send(204)],
  ['res.json() with a status', '200', (req, res) => res.json({}, 201)],
  ["res.redirect('back')", '302 Found. Redirecting to back', (req, res) => res.redirect('back')],
];
for (const [call, reply, handler] of CHANGED) {
  mistake(
    call,
    EXPRESS_5,
    `GET /a => ${reply}`,
    /Express 5/,
    ({ app }) => void app.get('/a', handler),
  );
  fine(
    call,
    EXPRESS_4,
    `GET /a => ${call.includes('back') ? 302 : 20}`,
    ({ app }) => void app.get('/a', handler),
  );
}

fine('a removed method that the app puts back', EXPRESS_5, 'GET /a => 200 x', ({ app }) => {
  app.request.param = () => 'x';
  app.get('/a', (req, res) => res.send(req.param('q')));
});
fine('a removed method that is asked for first', EXPRESS_5, 'GET /a => 200 x', ({ app }) => {
  app.get('/a', (req, res) => res.send(req.param ? req.param('q') : 'x'));
});
fine('a middleware for both frameworks', KOA, 'GET /a => 200 hello', ({ app, router }) => {
  app.use((first, second, third) => (third ? third() : second()));
  router.get('/a', koaHello);
});
