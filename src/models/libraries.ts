// What the usual functions of Node and of libraries do, where the request does not go into them.
import { type Fn, peek, sourceOf } from '../inspector/peek';
import { names } from './frameworks/model';
import { originOf } from './packages/origin';

export const TIMERS = names('setTimeout setImmediate nextTick queueMicrotask');
export const CHAINS = names('then catch finally');
export const LISTENS = names(
  'on once addListener prependListener prependOnceListener addEventListener',
);
export const LOOPS = names('forEach map flatMap');

/** They take a callback in Node's way, and may call it before they return or wait for it. */
export const NOT_DEFERRED = /^(verify|validate|parse|sign|decode|authenticate|authorize|render)/;
/** With a callback, these give no promise to wait for. */
export const GIVES_NO_PROMISE = /(query|File|request)$/;
/** A search for one record, which may find none. */
export const FINDS_ONE = /^find(One|ById|ByPk|Unique|First)/;

const ERROR_PACKAGES = names('http-errors boom @hapi/boom restify-errors');

/** Every function that these packages export gives an error, but for their tests such as `isBoom`. */
export const makesError = (fn: Fn): boolean =>
  /new \w*\.?(\w*Error|Boom)\b|\b(statusError|serverError|create)\(/.test(sourceOf(fn)) &&
  ERROR_PACKAGES.has(originOf(fn)?.name ?? '');

/** Whether this method of a Mongoose model rejects a text that is not of the type of its ids. */
export function castsId(model: () => unknown, method: string): boolean {
  const type =
    method.startsWith('findById') && ['schema', 'paths', '_id', 'instance'].reduce(peek, model());
  return /^(ObjectId|Number|UUID)$/i.test(String(type));
}
