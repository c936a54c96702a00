// What each thing that a handler does to Express's request and response means for the reply.
import type { EffectOf } from '../../../analysis/ways/flow';
import type { Doing } from '../../../analysis/ways/way';

const METHODS: [RegExp, Doing][] = [
  [/^(send|json|jsonp|redirect|sendStatus)$/, 'answers'],
  [/^(render|sendFile|sendfile|download)$/, 'starts-answer'],
  [/^(write|writeHead|flushHeaders)$/, 'streams'],
  [/^end$/, 'ends'],
  [/^status$/, 'sets-status'],
  [
    /^(set|header|setHeader|append|type|contentType|cookie|clearCookie|location|attachment)$/,
    'sets-header',
  ],
  [/^(format|destroy|emit)$/, 'hands-off'],
];

const CONNECTION = /^(request|response)\.(socket|connection)$/;

export const effectOf: EffectOf = (on, key, how, hasCallback) => {
  if (on === 'response') {
    if (how === 'set') return key === 'statusCode' ? 'sets-status' : undefined;
    const does = METHODS.find(([names]) => names.test(key))?.[1];
    const sends = does !== undefined && !does.startsWith('sets');
    // A method that is taken off can be called anywhere, and a callback decides for itself.
    if (how === 'get') return sends ? 'hands-off' : undefined;
    return how !== 'call'
      ? undefined
      : does === 'starts-answer' && hasCallback
        ? 'hands-off'
        : does;
  }
  if (on === 'request.session' && how === 'set') return 'changes-session';
  if (how !== 'call') return undefined;
  if (on === 'request.session')
    return /^(save|regenerate|destroy)$/.test(key) ? 'saves-session' : undefined;
  if (on === 'request' && key === 'flash') return 'changes-session';
  if (on === 'request' || CONNECTION.test(on))
    return /^(destroy|end|write)$/.test(key) ? 'hands-off' : undefined;
  // An add-on's group of replies, as in res.boom.notFound().
  return on.startsWith('response.') && on !== 'response.app' ? 'hands-off' : undefined;
};
