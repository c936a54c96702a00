// One case, or more, for each row of Express middleware.
import { createHmac } from 'node:crypto';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { BYTES, FORM, JSON_BODY, PREFLIGHT, TEXT, UPLOAD } from '../support/packages';

const encoded = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
const unsigned = `${encoded({ alg: 'HS256' })}.${encoded({ id: 1 })}`;
export const SECRET = 'made up';
export const TOKEN = `${unsigned}.${createHmac('sha256', SECRET).update(unsigned).digest('base64url')}`;
export const BEARER = { headers: { authorization: `Bearer ${TOKEN}` } };
export const THIS_FILE = { url: `/${basename(__filename)}` };
export const LOGIN = { url: '/a?username=a&password=b' };

export function withLocalStrategy(passport) {
  const { Strategy } = require('passport-local');
  passport.serializeUser((user, done) => done(null, user));
  return passport.use(new Strategy((name, password, done) => setImmediate(done, null, { name })));
}

const session = (make = require('express-session')) =>
  make({ secret: SECRET, resave: false, saveUninitialized: false });
const inSession = () => session();
const plain = (row, more?) => ({ row, make: (make) => make(), ...more });
const jwtOf = (jwt, more?) =>
  (jwt.expressjwt ?? jwt)({ secret: SECRET, algorithms: ['HS256'], ...more });
const EXPRESSES = ['express', 'express-4.16', 'express-4.17', 'express-4.22'];
const PARSERS = EXPRESSES.map((name) =>
  createRequire(require.resolve(name)).resolve('body-parser'),
);
const PASSPORTS = ['passport', 'passport-0.4'];
const JWTS = ['express-jwt', 'express-jwt-5'];
const nowhere = { write() {} };

const BODIES = [
  ...Object.entries({ json: JSON_BODY, urlencoded: FORM, text: TEXT, raw: BYTES }).map(
    ([part, passes]) => ({
      row: `body-parser ${part}`,
      from: PARSERS,
      make: (parsers, { hook }) =>
        parsers[part]({ extended: false, limit: 500, verify: hook(() => {}) }),
      passes,
      shows({ known, holders: { request } }) {
        const kind = Buffer.isBuffer(request.body) ? 'a Buffer' : `a ${typeof request.body}`;
        expect([known.leavesAs ?? 'a object', known.limit]).toEqual([kind, 500]);
      },
    }),
  ),
  ...['single', 'array'].map((title) => ({
    row: 'multer',
    title,
    from: ['multer', 'multer-1'],
    make: (multer, { hook }) =>
      multer({ fileFilter: hook((req, file, done) => done(null, true)) })[title]('f'),
    passes: UPLOAD,
  })),
  {
    row: 'express-fileupload',
    make: (upload) => upload({ limits: { fileSize: 2 }, abortOnLimit: true }),
    passes: UPLOAD,
    answers: { ...UPLOAD, body: UPLOAD.body.replaceAll('\n1', '\n12345') },
  },
  {
    row: 'express-validator chain',
    make: ({ param }, { hook }) =>
      param('id')
        .custom(hook(() => true))
        .toInt(),
    unlisted: ['request.express-validator#contexts'],
    shows: ({ known }) =>
      expect(known.params).toMatchObject([{ name: 'id', required: true, converted: true }]),
  },
  ...Object.entries({ oneOf: false, checkExact: true }).map(([title, required]) => ({
    row: 'express-validator group',
    title,
    make: (loaded) => loaded[title]([loaded.param('id').isInt(), [loaded.param('name').isAlpha()]]),
    unlisted: ['request.express-validator#contexts'],
    shows: ({ known }) =>
      expect(known.params).toMatchObject(['id', 'name'].map((name) => ({ name, required }))),
  })),
  plain('express-validator legacy', {
    from: ['express-validator-5'],
    unlisted:
      'assert check checkParams sanitize sanitizeCookies sanitizeHeaders sanitizeParams validate'
        .split(' ')
        .map((key) => `request.${key}`),
  }),
  {
    row: 'express-mongo-sanitize',
    make: (sanitize, { hook }) => sanitize({ onSanitize: hook(() => {}) }),
    passes: { url: '/a?$a=1' },
  },
  plain('hpp', { before: () => [require('body-parser').urlencoded()], passes: FORM }),
  plain('xss-clean'),
];

const IDENTITY = [
  { row: 'cookie-parser', make: (parser) => parser(SECRET) },
  { row: 'express-session', make: (make) => session(make), mayWait: true },
  { row: 'cookie-session', make: (make) => make({ secret: SECRET }) },
  plain('connect-flash', { needs: inSession }),
  plain('express-flash', {
    needs: inSession,
    uses: ({ response }) => expect(() => response.render('none')).toThrow(/engine/),
  }),
  {
    row: 'passport initialize',
    from: PASSPORTS,
    make: ({ Passport }) => new Passport().initialize(),
  },
  {
    row: 'passport authenticate',
    from: PASSPORTS,
    needs: inSession,
    before: ({ Passport }) => [withLocalStrategy(new Passport()).initialize()],
    make: ({ Passport }) => withLocalStrategy(new Passport()).authenticate('local'),
    passes: LOGIN,
    answers: {},
  },
  {
    row: 'passport authenticate',
    title: 'from the session',
    from: PASSPORTS,
    needs: inSession,
    before: ({ Passport }) => [
      (req, res, next) => next(void Object.assign(req.session ?? {}, { passport: { user: 1 } })),
      new Passport().initialize(),
    ],
    make({ Passport }) {
      const passport = new Passport();
      passport.deserializeUser((id, done) => setImmediate(done, null, { id }));
      return passport.session();
    },
  },
  {
    row: 'express-jwt',
    from: JWTS,
    make: (jwt, { hook }) => jwtOf(jwt, { getToken: hook((req) => req.query.token) }),
    passes: { url: `/a?token=${TOKEN}` },
    answers: {},
  },
  {
    row: 'express-jwt',
    title: 'under another name',
    from: JWTS,
    make: (jwt) => jwtOf(jwt, { requestProperty: 'payload' }),
    passes: BEARER,
    answers: {},
  },
  {
    row: 'express-unless',
    from: JWTS,
    make: (jwt, { hook }) => jwtOf(jwt).unless({ custom: hook(() => true) }),
    mayWait: true,
  },
  plain('csurf', { needs: inSession, answers: JSON_BODY }),
  {
    row: 'csurf',
    title: 'in a cookie',
    needs: () => require('cookie-parser')(SECRET),
    make: (csurf) => csurf({ cookie: { signed: true } }),
    answers: JSON_BODY,
  },
  {
    row: 'lusca csrf',
    needs: inSession,
    make: ({ csrf }) => csrf({ key: 'token' }),
    answers: JSON_BODY,
  },
  {
    row: 'lusca all',
    needs: inSession,
    make: (lusca) => lusca({ csrf: true, nonce: true }),
    answers: JSON_BODY,
  },
  { row: 'lusca all', title: 'only headers', make: (lusca) => lusca({ xframe: 'DENY' }) },
  {
    row: 'express-rate-limit',
    from: ['express-rate-limit', 'express-rate-limit-5'],
    make: (limit, { hook }) =>
      (limit.rateLimit ?? limit)({ max: hook((req) => (req.query.spent ? 0.5 : 5)) }),
    answers: { url: '/a?spent=1' },
  },
];

const TRANSPORT = [
  plain('helmet', { from: ['helmet', 'helmet-3'] }),
  { row: 'helmet', title: 'one header', make: (helmet) => helmet.noSniff() },
  plain('cors', {
    answers: PREFLIGHT,
    shows: ({ known, reply }) =>
      expect([known.allowsOrigins, reply.get('access-control-allow-origin')]).toEqual([true, '*']),
  }),
  {
    row: 'cors',
    title: 'passing preflights on',
    make: (cors) => cors({ preflightContinue: true }),
  },
  {
    row: 'cors',
    title: 'with options for each request',
    make: (cors, { hook }) => cors(hook((req, done) => setImmediate(done, null, {}))),
    answers: PREFLIGHT,
  },
  { row: 'compression', make: (compress, { hook }) => compress({ filter: hook(() => false) }) },
  {
    row: 'morgan',
    make: (morgan, { hook }) =>
      morgan.token(
        'who',
        hook(() => 'a'),
      )(':who', { stream: nowhere, skip: hook(() => false) }),
  },
  {
    row: 'pino-http',
    make: (pino) => pino({}, nowhere),
  },
  { row: 'response-time', make: (time, { hook }) => time(hook(() => {})) },
  ...Object.entries({ query: '_method', header: 'X-Method' }).map(([title, key]) => ({
    row: 'method-override',
    title,
    make: (override) => override(key),
    passes: {
      method: 'post',
      ...(title === 'query' ? { url: `/a?${key}=PUT` } : { headers: { [key]: 'PUT' } }),
    },
    shows: ({ known, holders }) =>
      expect([known.overridesMethod, holders.request.method]).toEqual([
        { [title]: key, methods: ['POST'] },
        'PUT',
      ]),
  })),
  {
    row: 'serve-static',
    from: EXPRESSES,
    make: (express) => express.static(__dirname, { extensions: ['ts'] }),
    answers: THIS_FILE,
    shows: ({ known }) =>
      expect(known.files).toMatchObject({ extensions: ['ts'], index: ['index.html'] }),
  },
  {
    row: 'serve-favicon',
    make: (favicon) => favicon(Buffer.from('a')),
    answers: { url: '/favicon.ico' },
  },
  { row: 'serve-index', make: (index) => index(__dirname), answers: { url: '/' } },
  plain('connect-history-api-fallback', { passes: { headers: { accept: 'text/html' } } }),
  { row: 'express-ejs-layouts', make: (layouts) => layouts },
  {
    row: 'swagger-ui-express script',
    make: ({ serveFiles }) => serveFiles({})[0],
    answers: { url: '/swagger-ui-init.js' },
  },
  { row: 'swagger-ui-express page', make: ({ setup }) => setup({}), answers: {} },
];

export const EXPRESS_CASES = [...BODIES, ...IDENTITY, ...TRANSPORT];
