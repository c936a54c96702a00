// Each row of the table of known packages, against the real package.
import { once } from 'node:events';
import { ContextRunnerImpl } from 'express-validator/lib/chain';
import { ROWS, rowNameOf } from '../../src/models/packages/known';
import { holdRows, knownOf, send } from '../support/packages';
import { ask, EXPRESS_4, NEW_KOA } from '../support/stacks';
import { EXPRESS_CASES } from './express-cases';
import { KOA_CASES } from './koa-cases';

holdRows(EXPRESS_CASES, false);
holdRows(KOA_CASES, true);

const knownAs = (row, fn, self?) => {
  const known = knownOf(fn, self);
  expect(known?.row).toBe(row);
  return known;
};

const atTheEnd = (row) => async () => {
  const listen = require(row);
  const events = [];
  const { app } = EXPRESS_4[1].make();
  app.use((req, res) => {
    listen(res, () => events.push('called back'));
    setImmediate(() => res.send(String(events.push('answers'))));
  });
  await ask(app, 'GET /');
  expect(events).toEqual(['answers', 'called back']);
  expect(knownAs(row, listen).callsBack).toBe('at the end');
};

const validator = (row, fnOf, expected) => async () => {
  const loaded = require('express-validator');
  const chain = loaded.param('id').isInt();
  const { app } = EXPRESS_4[1].make();
  app.get('/:id', async (req, res) => {
    await chain.run(req);
    res.json([loaded.validationResult(req).isEmpty(), loaded.matchedData(req)]);
  });
  expect(await ask(app, 'GET /7')).toBe('200 [true,{"id":"7"}]');
  expect(await ask(app, 'GET /a')).toBe('200 [false,{}]');
  const [fn, self] = fnOf(loaded, chain);
  expect(knownAs(row, fn, self)).toMatchObject({
    answers: 'never',
    callsBack: 'never',
    ...expected,
  });
};

/** Any file will do as a view. */
const rendering = (row, setUp) => async () => {
  const { app } = NEW_KOA[1].make();
  setUp(app);
  app.use((ctx) => ctx.render('koa-cases'));
  expect(await ask(app, 'GET /')).toMatch(/^200 \/\/ One case/);
  expect(knownAs(row, app.context.render).views).toMatchObject({
    root: __dirname,
    extension: 'ts',
  });
};

/** The handlers that routing-controllers puts on a route, before the controller's. */
function controlled(index, row, expected) {
  require('reflect-metadata');
  const routing = require('routing-controllers');
  class Pages {
    show() {
      return 'shown';
    }
  }
  for (const decorator of [routing.Get('/'), routing.Authorized()])
    decorator(Pages.prototype, 'show');
  routing.Controller()(Pages);
  const authorizationChecker = ({ request }) => 'staff' in request.query;
  const app = routing.createExpressServer({ controllers: [Pages], authorizationChecker });
  const { route } = app._router.stack.find((layer) => layer.route);
  expect(knownAs(row, route.stack[index].handle)).toMatchObject(expected);
  return app;
}

/** nestjs-i18n asks a resolver of its own, and then one of the app's. */
const resolvingLanguage = (part, type, method, argumentsOf) => async () => {
  require('reflect-metadata');
  const i18n = require('nestjs-i18n');
  const own = { resolve: (context) => context.switchToHttp().getRequest().params.lang };
  const resolvers = [new i18n.HeaderResolver(['x-lang']), own];
  const made = new i18n[type]({ skipAsyncHook: true }, resolvers, {}, { get: (one) => one });
  const req = { headers: {}, params: { lang: 'nl' } };
  await made[method](...argumentsOf(req));
  const known = knownAs(`nestjs-i18n ${part}`, made[method], made);
  expect(req).toMatchObject({ i18nLang: 'nl' });
  expect(
    Object.keys(req)
      .slice(2)
      .map((key) => `request.${key}`)
      .sort(),
  ).toEqual(known.adds.toSorted());
  expect(known.hooks).toMatchObject([{ fn: own.resolve }]);
};

/** The rows of functions that are not mounted as middleware. */
const OTHERS = {
  'on-finished': atTheEnd('on-finished'),
  'on-headers': atTheEnd('on-headers'),
  ...Object.fromEntries(
    ['validationResult', 'matchedData'].map((part) => [
      `express-validator ${part}`,
      validator(`express-validator ${part}`, (loaded) => [loaded[part]], { params: [] }),
    ]),
  ),
  'express-validator run': validator(
    'express-validator run',
    (_, chain) => [ContextRunnerImpl.prototype.run, new ContextRunnerImpl(chain.builder)],
    { params: [{ name: 'id', required: true, converted: false }] },
  ),
  'express-validator group run': validator(
    'express-validator group run',
    ({ oneOf }, chain) => [oneOf([chain]).run],
    { params: [{ name: 'id', required: false }] },
  ),
  async 'routing-controllers guard'() {
    const app = controlled(0, 'routing-controllers guard', { answers: 'never' });
    expect(await ask(app, 'GET /?staff')).toBe('200 shown');
  },
  async 'routing-controllers authorized'() {
    const app = controlled(1, 'routing-controllers authorized', { answers: 'refusals' });
    expect(await ask(app, 'GET /')).toMatch(/^401/);
  },
  async '@nestjs/passport'() {
    require('reflect-metadata');
    require('passport').use('by query', {
      authenticate({ query }) {
        return query.name ? this.success(query) : this.fail();
      },
    });
    const guard = new (require('@nestjs/passport').AuthGuard('by query'))();
    const { app } = EXPRESS_4[1].make();
    app.use((req, res) =>
      guard
        .canActivate({ switchToHttp: () => ({ getRequest: () => req, getResponse: () => res }) })
        .then(
          () => res.send(req.user.name),
          ({ status }) => res.sendStatus(status),
        ),
    );
    expect([await ask(app, 'GET /?name=a'), await ask(app, 'GET /')]).toEqual([
      '200 a',
      '401 Unauthorized',
    ]);
    expect(knownAs('@nestjs/passport', guard.canActivate)).toMatchObject({
      adds: ['request.user', 'request.authInfo'],
      answers: 'refusals',
    });
  },
  'nestjs-i18n middleware': resolvingLanguage('middleware', 'I18nMiddleware', 'use', (req) => [
    req,
    {},
    () => {},
  ]),
  'nestjs-i18n interceptor': resolvingLanguage(
    'interceptor',
    'I18nLanguageInterceptor',
    'intercept',
    (req) => [
      { getType: () => 'http', switchToHttp: () => ({ getRequest: () => req }) },
      { handle() {} },
    ],
  ),
  async '@nestjs/throttler'() {
    const { ThrottlerGuard } = require('@nestjs/throttler');
    const getTracker = (req) => req.query.key;
    const storage = { increment: () => ({ totalHits: 2, isBlocked: true }) };
    const options = { throttlers: [{ ttl: 1, limit: 1 }], getTracker, setHeaders: false };
    const guard = new ThrottlerGuard(options, storage, { getAllAndOverride() {} });
    const http = { getRequest: () => ({ query: { key: 'a' } }), getResponse: () => ({}) };
    const context = { switchToHttp: () => http, getHandler: () => Object, getClass: () => Object };
    await expect(guard.canActivate(context)).rejects.toMatchObject({ status: 429 });
    expect(knownAs('@nestjs/throttler', guard.canActivate, guard)).toMatchObject({
      answers: 'refusals',
      hooks: [{ fn: getTracker }],
    });
  },
  async 'http-proxy-middleware'() {
    const server = require('node:http').createServer((req, res) => res.end('behind'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const proxy = require('http-proxy-middleware').createProxyMiddleware({
      target: `http://127.0.0.1:${server.address().port}`,
      pathFilter: '/api',
    });
    const app = EXPRESS_4[1].make().app.use(proxy);
    const replies = [await ask(app, 'GET /api'), (await send(app, {})).status];
    server.close();
    expect(replies).toEqual(['200 behind', 404]);
    expect(knownAs('http-proxy-middleware', proxy).answers).toBe('any');
  },
  async '@koa/router param validator'() {
    const { app, router } = NEW_KOA[1].make();
    const check = require('@koa/router').createParameterValidationMiddleware('id', /^\d+$/);
    app.use(router.get('/:id', check, (ctx) => (ctx.body = 'valid')).routes());
    expect([await ask(app, 'GET /7'), (await send(app, {})).status]).toEqual(['200 valid', 400]);
    expect(knownAs('@koa/router param validator', check)).toMatchObject({
      answers: 'refusals',
      params: [{ name: 'id' }],
    });
  },
  ...Object.fromEntries(
    ['@ladjs/koa-views', 'koa-views'].map((name) => [
      `${name} render`,
      rendering(
        `${name} render`,
        ({ context }) =>
          (context.render = require(name)(__dirname, { extension: 'ts', map: { ts: 'ejs' } })()),
      ),
    ]),
  ),
  '@koa/ejs': rendering('@koa/ejs', (app) =>
    require('@koa/ejs')(app, { root: __dirname, viewExt: 'ts', layout: false }),
  ),
};

test.each(Object.entries(OTHERS))('%s', (_, check) => check());

test('every row has a case, and every case a row', () => {
  const held = [...EXPRESS_CASES, ...KOA_CASES].map(({ row }) => row).concat(Object.keys(OTHERS));
  // koa-ejs is the former name of @koa/ejs, and one function makes both rows.
  expect(new Set([...held, 'koa-ejs'])).toEqual(new Set(ROWS.map(rowNameOf)));
});
