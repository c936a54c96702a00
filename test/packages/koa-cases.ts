// One case, or more, for each row of Koa middleware.
import { FORM, JSON_BODY, PREFLIGHT, UPLOAD } from '../support/packages';
import { BEARER, LOGIN, SECRET, THIS_FILE, withLocalStrategy } from './express-cases';

const plain = (row, more?) => ({ row, make: (make) => (make.default ?? make)(), ...more });
const session = (app) => require('koa-session').createSession({ signed: false }, app);
const passportOf = ({ KoaPassport }) => withLocalStrategy(new KoaPassport());

export const KOA_CASES = [
  plain('@koa/bodyparser', { passes: JSON_BODY }),
  plain('koa-bodyparser', { passes: FORM }),
  {
    row: 'koa-bodyparser',
    title: 'for text alone',
    make: (parser) => parser({ enableTypes: ['text'] }),
    passes: { type: 'text/plain', body: 'a' },
  },
  plain('koa-body', { passes: JSON_BODY }),
  {
    row: 'koa-body',
    title: 'with uploads',
    make: ({ koaBody }) =>
      koaBody({ multipart: true, patchNode: true, formidable: { filter: () => false } }),
    passes: UPLOAD,
  },
  ...['single', 'array'].map((title) => ({
    row: '@koa/multer',
    title,
    make: (multer) => multer()[title]('f'),
    passes: UPLOAD,
  })),
  { row: 'koa-session', make: (_, { app }) => session(app) },
  { row: 'koa-static', make: (serve) => serve(__dirname), answers: THIS_FILE },
  { row: 'koa-favicon', make: (favicon) => favicon(__filename), answers: { url: '/favicon.ico' } },
  {
    row: '@koa/cors',
    make: (cors, { hook }) => cors({ origin: hook(() => '*') }),
    answers: PREFLIGHT,
  },
  ...['koa-compress', 'koa-helmet', 'koa-json', 'koa-conditional-get'].map((row) => plain(row)),
  {
    row: 'koa-etag',
    make(etag) {
      // It warns of its new name each time.
      jest.spyOn(console, 'warn').mockImplementationOnce(() => {});
      return (etag.default ?? etag)();
    },
  },
  { row: 'koa-logger', make: (logger) => logger(() => {}) },
  {
    row: 'koa-jwt',
    make: (jwt, { hook }) =>
      jwt({ secret: SECRET, key: 'who', tokenKey: 'token', isRevoked: hook(() => false) }),
    passes: BEARER,
    answers: {},
  },
  {
    row: 'koa-jwt',
    title: 'letting all through',
    make: (jwt) => jwt({ secret: SECRET, passthrough: true }),
    passes: BEARER,
  },
  {
    row: 'koa-unless',
    from: ['koa-jwt'],
    make: (jwt, { hook }) => jwt({ secret: SECRET }).unless({ custom: hook(() => true) }),
  },
  {
    row: 'koa-passport initialize',
    make: (loaded) => passportOf(loaded).initialize(),
    unlisted: ['raw.user'],
  },
  {
    row: 'koa-passport authenticate',
    before: (loaded) => [passportOf(loaded).initialize()],
    make: (loaded) => passportOf(loaded).authenticate('local', { session: false }),
    passes: LOGIN,
    answers: {},
  },
  {
    row: 'koa-passport authenticate',
    title: 'from the session',
    needs: session,
    before: (loaded) => [
      (ctx, next) => next(void Object.assign(ctx.session ?? {}, { passport: { user: 1 } })),
      passportOf(loaded).initialize(),
    ],
    make(loaded) {
      const passport = passportOf(loaded);
      passport.deserializeUser((id, done) => done(null, { id }));
      return passport.session();
    },
  },
  ...['@ladjs/koa-views', 'koa-views'].map((row) => ({
    row,
    make: (views) => views(__dirname, { extension: 'ejs' }),
    shows: ({ known }) => expect(known.views).toMatchObject({ root: __dirname, extension: 'ejs' }),
  })),
];
