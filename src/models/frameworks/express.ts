import {
  aliases,
  type Arguments,
  ESCAPES,
  type FrameworkModel,
  type Meaning,
  meanings,
  names,
  SETS_STATUS,
  withStatus,
} from './model';

const CHANGES_SESSION: Meaning = { does: 'changes-session' };

const RESPONSE_METHODS = meanings({
  'send json jsonp sendStatus': { does: 'answers', sends: 'data' },
  redirect: { does: 'answers', sends: 'redirect' },
  'render sendFile sendfile': { does: 'starts-answer', sends: 'page' },
  download: { does: 'starts-answer', sends: 'data' },
  writeHead: { does: 'writes-head' },
  write: { does: 'streams', sends: 'data' },
  flushHeaders: { does: 'streams' },
  end: { does: 'ends', sends: 'data' },
  status: SETS_STATUS,
  'set header setHeader append type contentType cookie clearCookie location attachment': {
    does: 'sets-header',
  },
  format: { does: 'picks' },
  'destroy emit': ESCAPES,
});

const TAKES_STATUS = names('status sendStatus writeHead');
const SAVES_SESSION = names('save regenerate destroy');
const CONNECTIONS = names(
  'request request.socket request.connection response.socket response.connection',
);
const WRITES_TO_CONNECTION = names('destroy end write');

/** Express 4 takes `send(404)`, and a status before or after the body of `send()` and `json()`. */
function statusesBesideBody(key: string, args: Arguments): number[] {
  if (args.length === 2) return [...args.numbersAt(0), ...args.numbersAt(1)].slice(-1);
  return key === 'send' ? args.numbersAt(0) : [];
}

function meaningOfCall(key: string, args: Arguments, major: number): Meaning | undefined {
  const meaning = RESPONSE_METHODS.get(key);
  if (!meaning) return undefined;
  const { does, sends } = meaning;
  if (TAKES_STATUS.has(key)) return withStatus(meaning, args);
  // A callback decides for itself what is sent.
  if (does === 'starts-answer' && args.endsInCallback) return { does: 'escapes', sends };
  if (does === 'ends' && args.length > Number(args.endsInCallback))
    return { does: 'ends-with-data', sends };
  const mayTakeStatus = major < 5 && does === 'answers' && sends === 'data';
  const statuses = mayTakeStatus ? statusesBesideBody(key, args) : [];
  return statuses.length > 0 ? { does, sends, statuses } : meaning;
}

const express = (major: number): FrameworkModel => ({
  style: 'express',
  repliesAfterChain: false,
  catchesRejections: major >= 5,
  aliases: {
    request: aliases({ params: 'params', res: 'response', next: 'next' }),
    response: aliases({ req: 'request', locals: 'locals' }),
  },

  meaningOf(on, key, how, args) {
    if (on === 'response') {
      if (how === 'call') return meaningOfCall(key, args, major);
      if (how === 'set') return key === 'statusCode' ? withStatus(SETS_STATUS, args) : undefined;
      // A method that is taken off can be called anywhere.
      const does = how === 'get' ? RESPONSE_METHODS.get(key)?.does : undefined;
      return does && does !== 'sets-status' && does !== 'sets-header' ? ESCAPES : undefined;
    }
    if (on === 'request.session' && how === 'set') return CHANGES_SESSION;
    if (how !== 'call') return undefined;
    if (on === 'request.session')
      return SAVES_SESSION.has(key) ? { does: 'saves-session' } : undefined;
    if (on === 'request' && key === 'flash') return CHANGES_SESSION;
    if (CONNECTIONS.has(on)) return WRITES_TO_CONNECTION.has(key) ? ESCAPES : undefined;
    // An add-on's group of replies, as in res.boom.notFound().
    return on.startsWith('response.') && on !== 'response.app' ? ESCAPES : undefined;
  },
});

export const EXPRESS_MODELS = { 'express-4': express(4), 'express-5': express(5) };
