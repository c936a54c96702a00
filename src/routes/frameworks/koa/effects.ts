// What each thing that a handler does to Koa's context means for the reply.
import type { EffectOf } from '../../../analysis/ways/flow';
import type { Doing } from '../../../analysis/ways/way';

const SET = new Map<string, Doing>([
  ['body', 'answers'],
  ['status', 'sets-status'],
  ['statusCode', 'sets-status'],
  ['respond', 'hands-off'],
  ['', 'hands-off'],
]);

const CALLED = new Map<string, Doing>([
  ['redirect', 'answers'],
  ['back', 'answers'],
  ['render', 'starts-answer'],
  ['throw', 'throws'],
  ...['end', 'write', 'writeHead', 'flushHeaders', 'destroy', 'onerror'].map(
    (name): [string, Doing] => [name, 'hands-off'],
  ),
]);

export const effectOf: EffectOf = (on, key, how) => {
  if (/^(context|raw|response)\.(socket|websocket)$/.test(on))
    return how === 'call' ? 'hands-off' : undefined;
  if (on !== 'context' && on !== 'response') return undefined;
  if (how === 'set') return SET.get(key);
  if (how === 'call') return CALLED.get(key);
  return how === 'get' && (key === 'body' || key === 'status') ? 'looks-at-reply' : undefined;
};
