// Express: headers, logs, files and proxies.
import { isFn, peek, sourceOf } from '../../../inspector/peek';
import type { Behaviour } from '../behaviour';
import {
  BOTH,
  dig,
  headerItemsOf,
  hooksOf,
  pick,
  type Row,
  type Setup,
  textOr,
  textsOf,
} from '../row';

function morgan({ option }: Setup): Partial<Behaviour> {
  const format = option('formatLine');
  // A format that was given as text is compiled to calls of its tokens.
  const named = isFn(format) ? sourceOf(format).matchAll(/\btokens\["([\w-]+)"\]/g) : [];
  // Newer versions wrap each token, to escape its value.
  const tokens = Array.from(named, ([, name = '']) => peek(option('morgan'), name)).map((token) =>
    peek(token, 'name') === 'tokenValue' ? dig(token, 'fn') : token,
  );
  // A format of the app's own hands the request to tokens, so it is read only where it may matter.
  const readsParams = isFn(format) && /\bparams\b/.test(sourceOf(format));
  const when = option('immediate') ? 'before' : 'at the end';
  return {
    hooks: [
      ...hooksOf([option('skip'), ...tokens], BOTH, when),
      ...hooksOf([tokens.length === 0 && format], readsParams ? ['other', ...BOTH] : [], when),
    ],
  };
}

function serveStatic({ option, major }: Setup): Partial<Behaviour> {
  const [root, extensions, index] = pick(option('opts'), 'root', 'extensions', 'index');
  const [dotfiles, hidden] = pick(option('opts'), 'dotfiles', 'hidden');
  const fallthrough = option('fallthrough') !== false;
  return {
    files: {
      root: textOr(root, ''),
      extensions: textsOf(extensions),
      index: textsOf(index ?? 'index.html'),
      fallthrough,
      hides:
        dotfiles === 'allow' || hidden
          ? undefined
          : dotfiles || major >= 2
            ? 'dot folders'
            : 'dot files',
    },
  };
}

function methodOverride({ option }: Setup): Partial<Behaviour> {
  const getter = option('get');
  const source = isFn(getter) ? sourceOf(getter) : '';
  const query = /\breturn query\[key\]/.test(source) ? dig(getter, 'key') : undefined;
  const header = /\bvary\(res, str\)/.test(source) ? dig(getter, 'str') : undefined;
  const methods = option('methods') ? textsOf(option('methods')) : undefined;
  if (typeof query === 'string') return { overridesMethod: { query, methods } };
  if (typeof header === 'string') return { overridesMethod: { header, methods } };
  return { overridesMethod: { methods }, hooks: hooksOf([getter], BOTH) };
}

function cors({ option }: Setup): Partial<Behaviour> {
  const callback = option('optionsCallback');
  const isFixed =
    isFn(callback) && /^function \(req, cb\) \{\s*cb\(null, o\)/.test(sourceOf(callback));
  if (!isFixed) return { callsBack: 'later', hooks: hooksOf([callback]) };
  const [origin, continues] = pick(dig(callback, 'o'), 'origin', 'preflightContinue');
  return {
    answers: continues || origin === false ? 'never' : 'preflights',
    allowsOrigins: origin !== false,
    allowsMethods: headerItemsOf(dig(callback, 'o', 'methods') ?? option('defaults', 'methods')),
    callsBack: isFn(origin) ? 'later' : 'at once',
  };
}

const SWAGGER = { name: 'swagger-ui-express', majors: '4 5' };

export const TRANSPORT: Row[] = [
  {
    name: 'helmet',
    majors: '3 4 5 6 7 8',
    mark: /^function (helmet(Middleware)?|contentSecurityPolicyMiddleware)\(req\b|^function \w+Middleware\(_req, res, next\) \{\s*res\.(set|remove)Header\(/,
  },
  {
    name: 'cors',
    majors: '2',
    mark: /^function corsMiddleware\(req, res, next\) \{\s*optionsCallback\b/,
    answers: 'preflights',
    allowsOrigins: true,
    configure: cors,
  },
  {
    name: 'compression',
    majors: '1',
    mark: /^function compression ?\(req\b/,
    adds: ['response.flush'],
    configure: ({ option }) => ({ hooks: hooksOf([option('filter')], BOTH, 'at the end') }),
  },
  {
    name: 'morgan',
    majors: '1',
    mark: /^function logger ?\(req\b[^]*\b_startAt\b/,
    configure: morgan,
  },
  {
    name: 'pino-http',
    majors: '5 6 7 8 9 10 11',
    mark: /^function loggingMiddleware \(req\b|\breturn loggingMiddleware\(logger, req\b/,
    adds: ['request.id', 'request.log', 'request.allLogs', 'response.log', 'response.allLogs'],
    configure({ option }: Setup): Partial<Behaviour> {
      const setting = (name: string): unknown => option(name) ?? option('loggingMiddleware', name);
      // Each is asked again when the response ends, and may well count on a later answer.
      return { hooks: hooksOf(['genReqId', 'customProps'].map(setting), BOTH, 'at the end') };
    },
  },
  {
    name: 'response-time',
    majors: '2',
    mark: /^function responseTime ?\(req\b/,
    configure: ({ option }) => ({ hooks: hooksOf([option('fn')], BOTH, 'at the end') }),
  },
  {
    name: 'on-finished',
    majors: '2',
    mark: /^function onFinished ?\(msg, listener\)/,
    callsBack: 'at the end',
  },
  {
    name: 'on-headers',
    majors: '1',
    mark: /^function onHeaders ?\(res, listener\)/,
    callsBack: 'at the end',
  },
  {
    name: 'method-override',
    majors: '2 3',
    mark: /^function methodOverride ?\(req\b/,
    adds: ['request.originalMethod'],
    configure: methodOverride,
  },
  {
    name: 'serve-static',
    majors: '1 2',
    mark: /^function serveStatic ?\(req\b/,
    answers: 'files',
    callsBack: 'later',
    configure: serveStatic,
  },
  {
    name: 'serve-favicon',
    majors: '2',
    mark: /^function favicon ?\(req\b/,
    answers: 'paths',
    paths: ['/favicon.ico'],
  },
  {
    name: 'serve-index',
    majors: '1',
    mark: /\bserveIndex\[mediaType\[type\]\]/,
    answers: 'any',
    callsBack: 'later',
  },
  {
    name: 'connect-history-api-fallback',
    majors: '1 2',
    mark: /'Not rewriting'/,
    rewritesUrl: true,
  },
  { name: 'express-ejs-layouts', majors: '2', mark: /\bres\.__render = res\.render\b/ },
  {
    ...SWAGGER,
    part: 'script',
    mark: /\bswagger-ui-init\.js\b/,
    answers: 'paths',
    paths: ['/swagger-ui-init.js'],
  },
  { ...SWAGGER, part: 'page', mark: /\bres\.send\(reqHtml\)/, answers: 'any', callsBack: 'never' },
  {
    name: 'http-proxy-middleware',
    majors: '0.19 1 2 3',
    mark: /\bshouldProxy\([\w.]+, req\)/,
    answers: 'any',
    callsBack: 'later',
  },
];
