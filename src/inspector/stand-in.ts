// One object for several: it has what they all agree on, and hides the rest.
import { unique } from '../base/lists';
import { closureOf } from './closure';
import {
  chainOf,
  type Fn,
  hiddenValue,
  isFn,
  isList,
  isNativeSource,
  isObject,
  peek,
  sourceOf,
} from './peek';

const DEEPEST = 2;

const originals = new WeakMap<object, readonly object[]>();

/** The objects that this one stands in for, or itself. */
export const originalsOf = (object: object): readonly object[] => originals.get(object) ?? [object];

const isMergeable = (value: unknown): value is object =>
  isObject(value) && !isFn(value) && !isList(value);

/** A factory of classes makes each method anew. They are as one if they close over the same values. */
function areTwins(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (!isFn(one) || !isFn(other) || sourceOf(one) !== sourceOf(other)) return false;
  const hasHiddenState = isNativeSource(sourceOf(one)) || /^[^{]*=>|\bsuper\b/.test(sourceOf(one));
  const [ours, theirs] = [one, other].map((fn) => closureOf(fn)?.variables);
  if (hasHiddenState || !ours || ours.size !== theirs?.size) return false;
  return [...ours].every(([name, value]) => Object.is(value, theirs.get(name)));
}

function merged(objects: readonly object[], depth: number): object {
  const chains = objects.map(chainOf);
  const shared = chains[0]?.find((link) => chains.every((chain) => chain.includes(link)));
  const standIn = Object.create(shared ?? null) as object;
  const own = chains.flatMap((chain) => (shared ? chain.slice(0, chain.indexOf(shared)) : chain));
  for (const key of unique(own.flatMap((link) => Object.getOwnPropertyNames(link)))) {
    const values = unique(objects.map((object) => peek(object, key)));
    const isAgreed = values[0] !== undefined && values.every((one) => areTwins(one, values[0]));
    if (isAgreed) Object.defineProperty(standIn, key, { value: values[0] });
    else if (depth < DEEPEST && values.every(isMergeable))
      Object.defineProperty(standIn, key, { value: merged(values, depth + 1) });
    else Object.defineProperty(standIn, key, { get: hiddenValue });
  }
  originals.set(standIn, objects);
  return standIn;
}

export const standInFor = (objects: readonly object[]): object | undefined =>
  objects.length > 1 ? merged(objects, 0) : objects[0];

/** An instance that is yet to be made: it has its class's methods, and all else is hidden. */
export function anyInstanceOf(type: Fn): object {
  const prototype = peek(type, 'prototype');
  const standIn = Object.create(new Proxy({}, {})) as object;
  for (const link of isObject(prototype) ? chainOf(prototype).reverse() : [])
    Object.defineProperties(standIn, Object.getOwnPropertyDescriptors(link));
  return standIn;
}
