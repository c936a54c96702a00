// The ways to get Express's arguments and API wrong.
import { mayFail, mayPassOn, mayRespond } from '../../../analysis/outcomes';
import {
  firmAccess,
  isRequestName,
  isResponseName,
  usedAsNext,
  usedAsRequest,
  usedAsResponse,
} from '../../../analysis/argument-use';
import { wrapperChain } from '../../../analysis/questions';
import type { Access, Summary } from '../../../analysis/summary';
import type { Misuse } from '../framework';
import { misspelling } from '../misspellings';

export const ROLES = { request: 'req', response: 'res', locals: 'res.locals' };

const swappedArguments: Misuse = {
  find(summary, patches) {
    const access = usedAsResponse(summary, 'request');
    if (!access || patches.anywhere('request', access.key)) return undefined;
    const isNamedSo = isResponseName(summary.entries[0]?.names[0]);
    // A helper may be handed the request in the response's place by other code, such as a socket's.
    const isOnlyReply =
      !mayRespond(summary) && wrapperChain(summary).some(({ fn }) => fn === access.site.fn);
    return (isNamedSo || isOnlyReply || usedAsRequest(summary, 'response') !== undefined) && access;
  },
  explain: ({ key }) =>
    `calls ${key}() on its first argument, which is the request, so it throws. Declare it as (req, res).`,
};

const responseLast: Misuse = {
  find: (summary) => isRequestName(summary.entries[0]?.names[0]) && usedAsResponse(summary, 'next'),
  explain: ({ key }) =>
    `calls ${key}() on the argument that is next, so it throws. Declare the response before next.`,
};

const koaMiddleware: Misuse = {
  find: (summary) => usedAsNext(summary, 'response'),
  explain:
    'calls its second argument as a Koa middleware does, but in Express that is the response, so it throws. Declare it as (req, res, next).',
};

function leavesRequestHanging(summary: Summary): boolean {
  const { escaped, accesses } = summary;
  const mayGoOn = mayPassOn(summary) || mayFail(summary) || escaped.response || escaped.request;
  return !mayGoOn && !accesses.some(({ on }) => on === 'response');
}

const koaHandler: Misuse = {
  find: (summary) =>
    leavesRequestHanging(summary) &&
    firmAccess(summary, ({ on, key, how }) => on === 'request' && how === 'set' && key === 'body'),
  explain:
    'sets body on its first argument as a Koa handler does, and never answers, so the request hangs. Declare it as (req, res), and call res.send().',
};

const readsParamAsObject = ({ on, key, how }: Access): boolean =>
  on === 'request.param' && how === 'get' && !/^(|call|apply|bind|length|name)$/.test(key);

const callsParams = ({ on, key, how }: Access): boolean =>
  on === 'params' && how === 'call' && key === '';

const paramForParams: Misuse = {
  find(summary, patches) {
    const access = firmAccess(summary, (one) => readsParamAsObject(one) || callsParams(one));
    return access && !patches.byMiddleware('request', 'param') && access;
  },
  explain: ({ key }) =>
    key
      ? `reads req.param.${key}, which is never set. Read req.params.${key}.`
      : 'calls req.params, which is an object. Read req.params.name.',
};

const misspelt = misspelling({
  roles: ROLES,
  methods: {
    response: `status sendStatus send json jsonp render redirect sendFile download cookie clearCookie
      location links type contentType format attachment append header setHeader writeHead write`,
    request: 'header accepts flash csrfToken isAuthenticated',
  },
  objects: { request: 'params query body headers cookies session', response: 'locals' },
  lookAlikes: /^(param|sendfile|sessionID)$/,
});

const isMethodAsObject = ({ on, key, how }: Access): boolean =>
  /^response\.(status|send|json)$/.test(on) &&
  how === 'call' &&
  /^(status|send|json|end)$/.test(key);

const uncalledMethod: Misuse = {
  find: (summary) => firmAccess(summary, isMethodAsObject),
  cure: 'setting',
  explain({ on, key }) {
    const method = on.replace('response', 'res');
    return `calls ${method}.${key}(), so it throws "${method}.${key} is not a function". Write res.status(code).send(body).`;
  },
};

const calledStatusCode: Misuse = {
  find: (summary) =>
    firmAccess(
      summary,
      ({ on, key, how }) => on === 'response' && how === 'call' && key === 'statusCode',
    ),
  explain:
    'calls res.statusCode, which is a number, so it throws "res.statusCode is not a function". Call res.status().',
};

const bodyOfResponse: Misuse = {
  find(summary, patches) {
    const does = (role: string, action: Access['how']) => (access: Access) =>
      access.on === role && access.key === 'body' && access.how === action;
    const { accesses } = summary;
    // A logger that takes both bodies knows which is which.
    const logsBoth =
      accesses.some(does('request', 'get')) && !accesses.some(({ on }) => on === 'response.body');
    if (logsBoth || accesses.some(does('response', 'test'))) return undefined;
    const access = firmAccess(summary, does('response', 'get'));
    return access && !patches.anywhere('response', 'body') && access;
  },
  cure: 'answering',
  isWarning: true,
  explain:
    "reads res.body, which nothing sets, so it is undefined. The request's body is req.body.",
};

export const MISUSES: Misuse[] = [
  swappedArguments,
  responseLast,
  koaMiddleware,
  koaHandler,
  paramForParams,
  misspelt,
  uncalledMethod,
  calledStatusCode,
  bodyOfResponse,
];
