import {
  aliases,
  ESCAPES,
  type FrameworkModel,
  meanings,
  names,
  SETS_STATUS,
  withStatus,
} from './model';

const PROPERTIES = meanings({
  body: { does: 'answers', sends: 'data' },
  'status statusCode': SETS_STATUS,
  respond: ESCAPES,
});

const METHODS = meanings({
  'redirect back': { does: 'answers', sends: 'redirect' },
  render: { does: 'starts-answer', sends: 'page' },
  throw: { does: 'throws' },
  assert: { does: 'asserts' },
  // Node's own methods go round Koa, which then leaves the reply alone.
  'end write': { does: 'escapes', sends: 'data' },
  'writeHead flushHeaders destroy onerror': ESCAPES,
});

const SOCKETS = names(
  'context.socket context.websocket raw.socket raw.websocket response.socket response.websocket',
);

export const KOA_MODEL: FrameworkModel = {
  style: 'koa',
  repliesAfterChain: true,
  catchesRejections: true,
  aliases: {
    context: aliases({
      params: 'params',
      request: 'request',
      response: 'response',
      req: 'raw',
      res: 'response',
      state: 'locals',
    }),
    request: aliases({ params: 'params', req: 'raw', ctx: 'context', response: 'response' }),
    response: aliases({ ctx: 'context', request: 'request', res: 'response' }),
  },

  meaningOf(on, key, how, args) {
    if (SOCKETS.has(on)) return how === 'call' ? ESCAPES : undefined;
    if (on !== 'context' && on !== 'response') return undefined;
    if (how === 'get')
      return key === 'body' || key === 'status' ? { does: 'looks-at-reply' } : undefined;
    if (how === 'set' && key === '') return ESCAPES;
    const meaning = how === 'set' ? PROPERTIES.get(key) : how === 'call' && METHODS.get(key);
    if (!meaning) return undefined;
    if (meaning.does === 'asserts') return { does: 'asserts', statuses: args.numbersAt(1) };
    const takesStatus = meaning === SETS_STATUS || key === 'throw' || key === 'writeHead';
    return takesStatus ? withStatus(meaning, args) : meaning;
  },
};
