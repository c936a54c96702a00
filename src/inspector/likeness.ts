// Were two functions made alike? `requireRole('admin')` makes a new one at each call.
import { types } from 'node:util';
import { cached } from '../base/cache';
import { unique } from '../base/lists';
import { isPlainObject } from '../base/plain-object';
import { closureOf } from './closure';
import { type Fn, isFn, isList, isNativeSource, isObject, peek, sourceOf } from './peek';

/** `unsure`: what might differ is out of sight, or too large to compare. */
export type Likeness = 'same' | 'unsure' | 'different';

type Pair = [unknown, unknown];

const MOST_PAIRS = 2000;

const zip = (ours: readonly unknown[], theirs: readonly unknown[]): Pair[] | undefined =>
  ours.length === theirs.length ? ours.map((value, at) => [value, theirs[at]]) : undefined;

/** All that a function's behaviour depends on. */
function partsOfFunction(fn: Fn): unknown[] {
  const closure = closureOf(fn);
  if (closure?.target) return [closure.target, closure.bound?.self, ...(closure.bound?.args ?? [])];
  return !closure || isNativeSource(sourceOf(fn)) ? [Symbol()] : [...closure.variables].flat();
}

/** What a built-in object keeps outside its properties. */
function contentOf(value: object): unknown[] | undefined {
  if (types.isRegExp(value)) return [String(new RegExp(value))];
  if (types.isDate(value)) return [Date.prototype.getTime.call(value)];
  if (types.isSet(value)) return [...Set.prototype.values.call(value)] as unknown[];
  if (types.isMap(value)) return [...Map.prototype.entries.call(value)].flat() as unknown[];
  return types.isUint8Array(value) ? [new Uint8Array(value).join()] : undefined;
}

/** The pairs that must be alike for these two to be, or `undefined` if they already differ. */
function partsOf(one: unknown, other: unknown): Pair[] | undefined {
  if (isFn(one) && isFn(other))
    return sourceOf(one) === sourceOf(other)
      ? zip(partsOfFunction(one), partsOfFunction(other))
      : undefined;
  if (!isObject(one) || !isObject(other)) return undefined;
  if (types.isProxy(one) || types.isProxy(other)) return [];
  if (Object.getPrototypeOf(one) !== Object.getPrototypeOf(other)) return undefined;
  const content = contentOf(one);
  if (content) return zip(content, contentOf(other) ?? []);
  // A getter is compared as a function, and never run.
  const memberOf = (holder: object, key: string): unknown => {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    return peek(descriptor, 'get') ?? descriptor?.value;
  };
  return unique([one, other].flatMap(Object.getOwnPropertyNames)).map((key) => [
    memberOf(one, key),
    memberOf(other, key),
  ]);
}

/** A proxy, an instance with private fields or a native handle may hold more than it shows. */
function hidesState(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (types.isProxy(value)) return true;
  if (isList(value) || isPlainObject(value) || contentOf(value)) return false;
  const maker = peek(value, 'constructor');
  return Object.keys(value).length === 0 || (isFn(maker) && sourceOf(maker).includes('.#'));
}

/** Two functions are the same if their source is, and all that they close over is equal in depth. */
export function likenessOf(one: Fn, other: Fn): Likeness {
  const seen = new Map<unknown, Set<unknown>>();
  const waiting: Pair[] = [[one, other]];
  let likeness: Likeness = 'same';
  for (const [at, [ours, theirs]] of waiting.entries()) {
    if (at > MOST_PAIRS) return 'unsure';
    if (Object.is(ours, theirs) || seen.get(ours)?.has(theirs)) continue;
    cached(seen, ours, () => new Set()).add(theirs);
    const parts = partsOf(ours, theirs);
    if (!parts) return 'different';
    if (hidesState(ours) || hidesState(theirs)) likeness = 'unsure';
    for (const part of parts) waiting.push(part);
  }
  return likeness;
}
