// The ways to get Express's arguments and API wrong.
import {
  firmTouch,
  isExactly,
  isResponseName,
  usedAsNext,
  usedAsRequest,
  usedAsResponse,
} from '../../handlers/argument-use';
import { answers, mayPassOn } from '../../handlers/questions';
import type { Argument, Touch, Trace } from '../../handlers/trace';
import type { Misuse } from '../framework';

const swappedArguments: Misuse = {
  find(trace, patches) {
    const touch = usedAsResponse(trace, 'request');
    if (!touch || patches.anywhere('request', touch.key)) return undefined;
    const isNamedSo = isResponseName(trace.entries[0]?.names[0]);
    return (
      (isNamedSo || usedAsRequest(trace, 'response') !== undefined || !answers(trace)) && touch
    );
  },
  explain: ({ key }) =>
    `calls ${key}() on its first argument, which is the request, so it throws. Declare it as (req, res).`,
};

const koaMiddleware: Misuse = {
  find: (trace) => usedAsNext(trace, 'response'),
  explain:
    'calls its second argument as a Koa middleware does, but in Express that is the response, so it throws. Declare it as (req, res, next).',
};

function leavesRequestHanging(trace: Trace): boolean {
  const { lost, next, touches } = trace;
  const mayGoOn = mayPassOn(trace) || next.error || lost.response || lost.request;
  return !mayGoOn && !touches.some(({ on }) => on === 'response');
}

const koaHandler: Misuse = {
  find: (trace) =>
    leavesRequestHanging(trace) &&
    firmTouch(trace, ({ on, key, how }) => on === 'request' && how === 'set' && key === 'body'),
  explain:
    'sets body on its first argument as a Koa handler does, and never answers, so the request hangs. Declare it as (req, res), and call res.send().',
};

const readsParamAsObject = ({ on, key, how }: Touch): boolean =>
  on === 'request.param' && how === 'get' && !/^(|call|apply|bind|length|name)$/.test(key);

const callsParams = ({ on, key, how }: Touch): boolean =>
  on === 'params' && how === 'call' && key === '';

const paramForParams: Misuse = {
  find(trace, patches) {
    const touch = firmTouch(trace, (one) => readsParamAsObject(one) || callsParams(one));
    return touch && !patches.byMiddleware('request', 'param') && touch;
  },
  explain: ({ key }) =>
    key
      ? `reads req.param.${key}, which is never set. Read req.params.${key}.`
      : 'calls req.params, which is an object. Read req.params.name.',
};

export const MISUSES: Misuse[] = [swappedArguments, koaMiddleware, koaHandler, paramForParams];

const REPLACEMENTS: Record<string, string> = {
  'request.param': 'Read req.params, req.query or req.body.',
  'request.acceptsCharset': 'Call req.acceptsCharsets().',
  'request.acceptsEncoding': 'Call req.acceptsEncodings().',
  'request.acceptsLanguage': 'Call req.acceptsLanguages().',
  'response.sendfile': 'Call res.sendFile().',
};

const removedMethod: Misuse = {
  find: (trace, patches) =>
    firmTouch(
      trace,
      ({ on, key, how }) =>
        how === 'call' && Object.hasOwn(REPLACEMENTS, `${on}.${key}`) && !patches.anywhere(on, key),
    ),
  explain: ({ on, key }) =>
    `calls ${on.slice(0, 3)}.${key}(), which Express 5 has removed, so it throws. ${REPLACEMENTS[`${on}.${key}`]}`,
};

const assignedQuery: Misuse = {
  find(trace, patches) {
    const touch = firmTouch(
      trace,
      ({ on, key, how }) => on === 'request' && how === 'set' && key === 'query',
    );
    return touch && !patches.byMiddleware('request', 'query', ['define']) && touch;
  },
  explain:
    'assigns to req.query, which is a getter in Express 5, so the new value is never seen. Keep it in res.locals.',
};

function isStatus(arg: Argument | undefined): boolean {
  const [value] = arg?.exact ? arg.values : [];
  return typeof value === 'number' && value >= 100 && value < 600;
}

/** A method of the response that is called with arguments which it no longer takes. */
function oldArguments(
  methods: RegExp,
  areOld: (args: readonly Argument[]) => boolean,
  explain: Misuse['explain'],
): Misuse {
  const isOldCall = ({ on, key, how, args }: Touch): boolean =>
    on === 'response' && how === 'call' && methods.test(key) && areOld(args);
  return { find: (trace) => firmTouch(trace, isOldCall), explain };
}

export const MISUSES_OF_5: Misuse[] = [
  removedMethod,
  assignedQuery,
  oldArguments(
    /^(redirect|location)$/,
    (args) => args.some((arg) => isExactly(arg, 'back')),
    ({ key }) =>
      `calls res.${key}('back'), which Express 5 takes for a relative path. Use req.get('Referrer') || '/'.`,
  ),
  oldArguments(
    /^redirect$/,
    (args) => isStatus(args[1]),
    'calls res.redirect(url, status), whose order Express 5 no longer accepts. Put the status first.',
  ),
  oldArguments(
    /^(send|json|jsonp)$/,
    (args) => args.length === 2 && args.some(isStatus),
    ({ key }) =>
      `gives res.${key}() a status, which Express 5 ignores or sends as the body. Call res.status(status).${key}(body).`,
  ),
  oldArguments(
    /^send$/,
    (args) => args.length === 1 && isStatus(args[0]),
    'calls res.send() with a status code, which Express 5 sends as the body of a 200. Call res.sendStatus().',
  ),
];
