// Express: cookies, sessions, and what says who the visitor is or turns them away.
import { isFn, isList, peek, sourceOf } from '../../../inspector/peek';
import type { Behaviour, Hook, Member } from '../behaviour';
import { originOf } from '../origin';
import {
  AS_HANDLER,
  BOTH,
  dig,
  hooksOf,
  pick,
  type Row,
  type Setup,
  textOr,
  textsOf,
  valuesOf,
} from '../row';

export const PASSPORT_METHODS = [
  'login',
  'logIn',
  'logout',
  'logOut',
  'isAuthenticated',
  'isUnauthenticated',
];
/** Passport's methods that set the user, and those that test for it, each with that member. */
export const SETS_USER = new Map<string, Member>([
  ['request.login', 'request.user'],
  ['request.logIn', 'request.user'],
  ['context.login', 'locals.user'],
  ['context.logIn', 'locals.user'],
]);
export const TESTS_USER = new Map<string, Member>([
  ['request.isAuthenticated', 'request.user'],
  ['request.isUnauthenticated', 'request.user'],
  ['context.isAuthenticated', 'locals.user'],
  ['context.isUnauthenticated', 'locals.user'],
]);
const ON_REQUEST = PASSPORT_METHODS.map((key): Member => `request.${key}`);
const PASSPORT = { name: 'passport', majors: '0.3 0.4 0.5 0.6 0.7' };

function hooksOfStrategy(strategy: unknown): Hook[] {
  const verify = peek(strategy, '_verify');
  // With no verify function, the app may have written the strategy itself.
  if (!isFn(verify))
    return hooksOf([peek(strategy, 'authenticate')]).filter(({ fn }) => !originOf(fn));
  const getsRequest =
    Boolean(peek(strategy, '_passReqToCallback')) || peek(strategy, 'name') === 'custom';
  return hooksOf([getsRequest && verify, peek(strategy, '_jwtFromRequest')]);
}

/** `wanted` is a name, a strategy, or a list of these. */
export const strategiesOf = (passport: unknown, wanted: unknown): unknown[] =>
  (isList(wanted) ? valuesOf(wanted) : [wanted]).map((one) =>
    typeof one === 'string' ? dig(passport, '_strategies', one) : one,
  );

export const hooksOfStrategies = (strategies: unknown[]): Hook[] =>
  strategies.flatMap(hooksOfStrategy);

/** These two strategies pass a request on with no user. */
export const admitsGuests = (names: string[]): boolean =>
  names.some((name) => name === 'session' || name === 'anonymous');

export function labelOfAuthenticate(names: string[]): string {
  if (names.join() === 'session') return 'passport.session()';
  return `passport.authenticate(${names.length === 1 ? `'${names.join()}'` : ''})`;
}

function restoresSession({ major, option }: Setup): Partial<Behaviour> {
  // It began to insist within 0.5.
  const restore = option('passport', '_strategies', 'session', 'authenticate');
  const insists = isFn(restore) ? /!req\.session\b/.test(sourceOf(restore)) : major >= 0.6;
  const deserializers = valuesOf(option('passport', '_deserializers'));
  return {
    needs: ['request.session'],
    idlesWithout: !insists,
    answers: 'never',
    hooks: hooksOf(deserializers.filter((fn) => peek(fn, 'length') === 3)),
  };
}

function authenticate(setup: Setup): Partial<Behaviour> {
  const { major, option } = setup;
  const given = (...keys: string[]): unknown[] => pick(option('options'), ...keys);
  const names = textsOf(option('name'));
  const [session = true, assigned] = given('session', 'assignProperty');
  const user = textOr(assigned, textOr(option('passport', '_userProperty'), 'user'));
  const adds: Member[] = [...ON_REQUEST, `request.${user}`];
  const common = { ...logoutOf(setup), label: labelOfAuthenticate(names) };
  const isOptional = admitsGuests(names);
  if (names.join() === 'session') return { ...common, ...restoresSession(setup), adds, isOptional };
  const strategies = strategiesOf(option('passport'), option('name'));
  const hooks = hooksOfStrategies(strategies);
  const [strategy, other] = strategies;
  const credentials = other ? [] : textsOf(pick(strategy, '_usernameField', '_passwordField'));
  const fields = credentials.map((name) => ({
    name: name.replace(/\[(\w+)\]/g, '.$1'),
    required: true,
  }));
  // A callback takes over: it is told the outcome, and passport does no more.
  if (option('callback')) return { ...common, adds: ON_REQUEST, callsBack: 'never', hooks, fields };

  const onSuccess = given('successRedirect', 'successReturnToOrRedirect');
  const leaves = onSuccess.some(Boolean) && !assigned;
  // The first leg of OAuth or SAML only sends the visitor away, and signs nobody in.
  const signsIn =
    leaves ||
    strategies.some((one) => pick(one, '_usernameField', '_jwtFromRequest').some(Boolean));
  const needs: Member[] = given('failureFlash', 'successFlash').some(Boolean)
    ? ['request.flash']
    : [];
  if (major >= 0.6 && signsIn && session && !assigned) needs.push('request.session');
  return {
    ...common,
    adds: [...adds, 'request.authInfo'],
    needs,
    hooks,
    fields,
    isOptional,
    signsIn:
      Boolean(session) && !assigned && !strategies.some((one) => peek(one, '_jwtFromRequest')),
    redirects: textsOf([...given('failureRedirect'), ...onSuccess]),
    callsBack: leaves && !isOptional ? 'never' : 'later',
  };
}

const logoutOf = ({ major }: Setup): Partial<Behaviour> => ({
  ignoresCallbackOf: major < 0.6 ? ['request.logout', 'request.logOut'] : [],
});

function initialize(setup: Setup): Partial<Behaviour> {
  const [userProperty] = textsOf(setup.option('options', 'userProperty'));
  return { ...logoutOf(setup), userProperty };
}

function jwt({ major, option }: Setup): Partial<Behaviour> {
  const onResult = option('_resultProperty');
  const property = textOr(
    option('requestProperty') ?? option('_requestProperty'),
    major < 7 ? 'user' : 'auth',
  );
  const [first = property] = property.split('.');
  const [local] = /(?<=^locals\.)[^.]+/.exec(textOr(onResult, '')) ?? [];
  const given = pick(option('options'), 'getToken', 'secret', 'isRevoked', 'onExpired');
  return {
    adds: [local ? `locals.${local}` : `request.${first}`],
    isOptional: option('credentialsRequired') === false,
    hooks: hooksOf(given),
  };
}

function rateLimit({ option }: Setup): Partial<Behaviour> {
  const settings = option('options') ?? option('fn', 'config') ?? option('fn', 'options');
  const asked = pick(settings, 'skip', 'keyGenerator', 'limit', 'max');
  return {
    adds: [`request.${textOr(peek(settings, 'requestPropertyName'), 'rateLimit')}`],
    hooks: [
      ...hooksOf(asked, BOTH),
      ...hooksOf(pick(settings, 'handler', 'message'), AS_HANDLER, 'instead'),
    ],
  };
}

export const IDENTITY: Row[] = [
  {
    name: 'cookie-parser',
    majors: '1',
    mark: /^function cookieParser\b/,
    adds: ['request.cookies', 'request.signedCookies', 'request.secret'],
  },
  {
    name: 'express-session',
    majors: '1',
    mark: /^function session\(req\b/,
    adds: ['request.session', 'request.sessionID', 'request.sessionStore'],
    callsBack: 'later',
    configure: ({ option }) => ({
      hooks: hooksOf([option('store', 'generate', 'generateId'), option('cookieOptions')]),
    }),
  },
  {
    name: 'cookie-session',
    majors: '1 2',
    mark: /^function _?cookieSession ?\(req\b/,
    adds: ['request.session', 'request.sessionOptions'],
  },
  {
    name: 'connect-flash',
    majors: '0.1',
    mark: /\breq\.flash = _flash\b/,
    adds: ['request.flash'],
    needs: ['request.session'],
    needsOnCallOf: ['request.flash'],
  },
  {
    name: 'express-flash',
    majors: '0.0',
    mark: /\bconnectFlash\(req, res\b/,
    adds: ['request.flash', 'locals.messages'],
    needs: ['request.session'],
    needsOnCallOf: ['request.flash', 'response.render'],
  },
  {
    ...PASSPORT,
    part: 'initialize',
    mark: /^function initialize\(req\b/,
    adds: ON_REQUEST,
    configure: initialize,
  },
  {
    ...PASSPORT,
    part: 'authenticate',
    mark: /^function authenticate\(req, res, next\) \{[^]*\ballFailed\b/,
    adds: [...ON_REQUEST, 'request.user'],
    answers: 'refusals',
    callsBack: 'later',
    configure: authenticate,
  },
  {
    name: 'routing-controllers',
    part: 'guard',
    majors: '0.8 0.9 0.10 0.11',
    mark: /\.routingControllersStarted = true\b/,
  },
  {
    name: 'routing-controllers',
    part: 'authorized',
    majors: '0.8 0.9 0.10 0.11',
    mark: /\bthis\.authorizationChecker\(action\b/,
    answers: 'refusals',
    callsBack: 'later',
  },
  {
    name: 'express-jwt',
    majors: '3 5 6 7 8',
    mark: /\bhasAuthInAccessControl\b/,
    adds: ['request.auth'],
    answers: 'refusals',
    callsBack: 'later',
    configure: jwt,
  },
  {
    name: 'express-unless',
    majors: '0.3 0.5 1 2',
    mark: /\bopts\.useOriginalUrl \? req\.originalUrl\b/,
    callsBack: 'later',
    configure: ({ option }) => ({
      hooks: [
        ...hooksOf([option('opts', 'custom')]),
        ...hooksOf([option('middleware') ?? option('parent')], AS_HANDLER, 'instead'),
      ],
    }),
  },
  {
    name: 'csurf',
    majors: '1',
    mark: /^function csrf ?\(req\b/,
    adds: ['request.csrfToken'],
    answers: 'refusals',
    configure: ({ option }) => ({
      needs: [
        option('cookie') ? 'request.cookies' : `request.${textOr(option('sessionKey'), 'session')}`,
      ],
      hooks: hooksOf([option('value')]),
    }),
  },
  {
    name: 'lusca',
    part: 'csrf',
    majors: '1',
    mark: /^function checkCsrf\b/,
    adds: ['request.csrfToken', 'locals._csrf'],
    needs: ['request.session'],
    answers: 'refusals',
    configure: ({ option }) => ({
      adds: ['request.csrfToken', `locals.${textOr(option('key'), '_csrf')}`],
    }),
  },
  {
    name: 'lusca',
    part: 'all',
    majors: '1',
    mark: /^function lusca\(req\b/,
    configure({ option }: Setup): Partial<Behaviour> {
      const csrf = valuesOf(option('headers')).find((part) => peek(part, 'name') === 'checkCsrf');
      const nonce: Member[] = option('nonce') ? ['locals.nonce'] : [];
      if (!csrf) return { adds: nonce };
      return {
        adds: [...nonce, 'request.csrfToken', `locals.${textOr(dig(csrf, 'key'), '_csrf')}`],
        needs: ['request.session'],
        answers: 'refusals',
      };
    },
  },
  {
    name: 'express-rate-limit',
    majors: '3 5 6 7 8',
    mark: /^function rateLimit\(req\b|\bPromise\.resolve\(fn\(request, response, next\)\)\.catch\(next\)/,
    adds: ['request.rateLimit'],
    answers: 'refusals',
    callsBack: 'later',
    configure: rateLimit,
  },
];
