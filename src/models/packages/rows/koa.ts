// Koa's middleware.
import { resolve } from 'node:path';
import { peek } from '../../../inspector/peek';
import type { Behaviour, Member } from '../behaviour';
import { dig, headerItemsOf, hooksOf, pick, type Row, type Setup, textOr, textsOf } from '../row';
import { uploadsOf } from './bodies';
import { admitsGuests, labelOfAuthenticate, PASSPORT_METHODS } from './identity';

const BODY: Member[] = ['request.body', 'request.rawBody'];
const KINDS = ['json', 'form', 'text', 'xml'];
const ON_CONTEXT = PASSPORT_METHODS.map((key): Member => `context.${key}`);
const PASSPORT = { name: 'koa-passport', majors: '4 5 6' };

function bodyParser({ option }: Setup): Partial<Behaviour> {
  const inParser = (...path: string[]): unknown => option('parseBody', ...path);
  const parses = KINDS.flatMap((kind) => {
    const flag = `enable${kind.charAt(0).toUpperCase()}${kind.slice(1)}`;
    const isOn = inParser(flag) ?? inParser('isEnabledBodyAs', kind);
    return isOn ? textsOf(inParser(`${kind}Types`) ?? inParser('mimeTypes', kind)) : [];
  });
  const onError = option('onError') ?? option('onerror');
  return {
    adds: option('patchNode') ? [...BODY, 'raw.body'] : BODY,
    parses: parses.length > 0 && !inParser('detectJSON') ? parses : 'unknown',
    parsedMethods: option('parsedMethods') ? textsOf(option('parsedMethods')) : undefined,
    hooks: hooksOf([onError], ['other', 'request']),
  };
}

function koaBody({ major, option }: Setup): Partial<Behaviour> {
  const settings = option('optionsToUse') ?? option('opts');
  const usual = {
    json: ['application/json'],
    urlencoded: ['application/x-www-form-urlencoded'],
    text: ['text/*'],
    multipart: ['multipart/*'],
  };
  const parses = Object.entries(usual).flatMap(([kind, types]) =>
    peek(settings, kind) ? textsOf(peek(settings, `${kind}Types`) ?? types) : [],
  );
  const keys = peek(settings, 'multipart') ? ['body', 'files'] : ['body'];
  const on = (role: 'request' | 'raw', patch: string): Member[] =>
    peek(settings, patch) ? keys.map((key): Member => `${role}.${key}`) : [];
  return {
    adds: [...on('request', 'patchKoa'), ...on('raw', 'patchNode')],
    parses,
    // Before 6, the other methods get an empty object.
    parsedMethods:
      major >= 6
        ? textsOf(option('validatedOptions', 'parsedMethods') ?? peek(settings, 'parsedMethods'))
        : undefined,
    hooks: hooksOf([peek(settings, 'onError')], ['other', 'request']),
  };
}

function multer({ option }: Setup): Partial<Behaviour> {
  const adds = uploadsOf(option('middleware', 'setup')).flatMap((key): Member[] =>
    key === 'body' ? ['request.body'] : [`request.${key}`, `context.${key}`],
  );
  return { adds };
}

function serve({ option }: Setup): Partial<Behaviour> {
  const [root, extensions, index] = pick(option('opts'), 'root', 'extensions', 'index');
  const [hidden, gzip, brotli] = pick(option('opts'), 'hidden', 'gzip', 'brotli');
  return {
    files: {
      root: textOr(root, ''),
      extensions: textsOf(extensions).map((extension) => extension.replace(/^\./, '')),
      index: textsOf(index),
      fallthrough: true,
      hides: hidden ? undefined : 'dot folders',
      packed: [...(gzip === false ? [] : ['.gz']), ...(brotli === false ? [] : ['.br'])],
    },
  };
}

function authenticate({ major, option }: Setup): Partial<Behaviour> {
  const user = textOr(
    option('options', 'assignProperty'),
    textOr(option('passport', '_userProperty'), 'user'),
  );
  const adds: Member[] = [`locals.${user}`, `raw.${user}`];
  const names = textsOf(option('middleware', 'expressMiddleware', 'name'));
  const both = { adds, label: labelOfAuthenticate(names), isOptional: admitsGuests(names) };
  return names.join() === 'session'
    ? { ...both, needs: ['context.session'], idlesWithout: major < 6, answers: 'never' }
    : { ...both, adds: [...adds, 'locals.authInfo'] };
}

const bodyParserOf = (name: string, majors: string): Row => ({
  name,
  majors,
  mark: /^async function bodyParser\(ctx\b/,
  adds: BODY,
  configure: bodyParser,
});

const viewsOf = (name: string, majors: string): Row => ({
  name,
  majors,
  mark: /^function views ?\(ctx, next\)/,
  adds: ['context.render', 'response.render'],
  configure: ({ option }) => ({
    views: {
      root: resolve(textOr(option('path'), '')),
      extension: textOr(option('extension'), 'html'),
      engines: option('map'),
      options: option('options'),
    },
  }),
});

/** What that middleware gives when it is called with no context, for the app's prototype. */
const renderOf = (name: string, majors: string): Row => ({
  ...viewsOf(name, majors),
  part: 'render',
  mark: /^function render ?\(relPath\b/,
  adds: [],
  callsBack: 'never',
});

/** It is no middleware: it puts this function on the context's prototype. */
const ejsOf = (name: string, majors: string): Row => ({
  name,
  majors,
  mark: /^async function \(view, _context\)/,
  adds: ['context.render'],
  callsBack: 'never',
  configure({ option }) {
    const [root, extension, layout] = pick(option('settings'), 'root', 'viewExt', 'layout');
    return {
      adds: [],
      views: {
        root: resolve(textOr(root, '')),
        extension: textOr(extension, '').replace(/^\./, ''),
        layout: textsOf(layout)[0],
        options: option('settings'),
      },
    };
  },
});

const ROWS: Row[] = [
  bodyParserOf('@koa/bodyparser', '5 6'),
  bodyParserOf('koa-bodyparser', '4'),
  {
    name: 'koa-body',
    majors: '4 5 6 7 8',
    mark: /\bpatchKoa\b/,
    adds: ['request.body', 'request.files'],
    configure: koaBody,
  },
  {
    name: '@koa/multer',
    majors: '3 4',
    mark: /\bctx\.request\.file = ctx\.req\.file\b/,
    adds: ['request.body', 'request.file', 'request.files', 'context.file', 'context.files'],
    parses: ['multipart/*'],
    configure: multer,
  },
  {
    name: 'koa-session',
    majors: '5 6 7',
    mark: /^async function session\(ctx\b/,
    adds: ['context.session', 'context.sessionOptions'],
  },
  {
    name: 'koa-static',
    majors: '4 5',
    mark: /^async function serve ?\(ctx\b/,
    answers: 'files',
    configure: serve,
  },
  {
    name: 'koa-favicon',
    majors: '2',
    // With no file, it makes a function that only ends such a request, in a 404.
    mark: /'\/favicon\.ico' != ctx\.path[^]*\bctx\.body = icon\b/,
    answers: 'paths',
    paths: ['/favicon.ico'],
  },
  {
    name: '@koa/cors',
    majors: '3 4 5',
    mark: /^async function cors\(ctx\b/,
    answers: 'preflights',
    allowsOrigins: true,
    configure: ({ option }) => ({
      allowsMethods: headerItemsOf(option('options', 'allowMethods')),
      hooks: hooksOf(pick(option('options'), 'origin', 'credentials')),
    }),
  },
  { name: 'koa-compress', majors: '3 4 5', mark: /\bctx\.vary\('Accept-Encoding'\)/ },
  { name: 'koa-logger', majors: '3 4', mark: /^async function logger ?\(ctx\b[^]*\bCounter\b/ },
  { name: 'koa-helmet', majors: '6 7 8 9', mark: /\b(helmet|method)Promise\(ctx\.req, ctx\.res\)/ },
  { name: 'koa-json', majors: '2', mark: /^function filter\(ctx\b[^]*\bprettify\b/ },
  { name: 'koa-etag', majors: '5', mark: /\bgetResponseEntity\(ctx\)/ },
  {
    name: 'koa-conditional-get',
    majors: '3',
    mark: /\bif \(ctx\.fresh\) \{\s*ctx\.status = 304\n/,
  },
  {
    name: 'koa-jwt',
    majors: '3 4',
    mark: /^async function jwt\(ctx\b/,
    adds: ['locals.user'],
    answers: 'refusals',
    configure: ({ option }) => ({
      adds: textsOf([option('key'), option('tokenKey')]).map((key): Member => `locals.${key}`),
      answers: option('passthrough') ? 'never' : 'refusals',
      isOptional: Boolean(option('passthrough')),
      hooks: hooksOf([dig(option('opts'), 'getToken'), option('isRevoked')]),
    }),
  },
  {
    name: 'koa-unless',
    majors: '1',
    mark: /\bmatchesCustom\(ctx, opts\)/,
    configure: ({ option }) => ({
      hooks: [
        ...hooksOf([option('opts', 'custom')]),
        ...hooksOf([option('originalMiddleware')], ['request', 'next'], 'instead'),
      ],
    }),
  },
  { ...PASSPORT, part: 'initialize', mark: /^function passportInitialize\b/, adds: ON_CONTEXT },
  {
    ...PASSPORT,
    part: 'authenticate',
    mark: /^function passportAuthenticate\b/,
    adds: ['locals.user'],
    answers: 'refusals',
    configure: authenticate,
  },
  {
    name: '@koa/router',
    part: 'param validator',
    majors: '15',
    mark: /\bvalidateValue\(parameterValue\)/,
    answers: 'refusals',
    configure: ({ option }) => ({
      params: textsOf(option('parameterName')).map((name) => ({
        name,
        required: true,
        converted: false,
      })),
    }),
  },
  viewsOf('@ladjs/koa-views', '9'),
  viewsOf('koa-views', '6 7 8'),
  renderOf('@ladjs/koa-views', '9'),
  renderOf('koa-views', '7 8'),
  ejsOf('@koa/ejs', '5'),
  ejsOf('koa-ejs', '4'),
];

/** All of Koa's middleware waits for what it passes on to, so when it does so makes no difference. */
export const KOA: Row[] = ROWS.map((row) => ({ callsBack: 'later', ...row }));
