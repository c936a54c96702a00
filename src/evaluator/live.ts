// The running app's own values and functions. A getter or a function is read, and never run.
import { join, posix, resolve } from 'node:path';
import { cached, once } from '../base/cache';
import { inDependency } from '../base/text/location';
import { closureOf } from '../inspector/closure';
import { type Parsed, parseFunction } from '../inspector/parse';
import {
  describeProperty,
  type Fn,
  isFn,
  isList,
  isNativeSource,
  isObject,
  ownKeys,
  sourceOf,
} from '../inspector/peek';
import { requiredFiles } from '../inspector/required-files';
import { fileOfFunction } from '../inspector/source-maps';
import { JOIN_PATH, listOf } from './built-ins';
import { withMembers } from './classes';
import { evaluate, withinSteps } from './expressions';
import {
  builtIn,
  callOf,
  instanceOf,
  plainText,
  type ObjectValue,
  type Scope,
  text,
  UNKNOWN,
  type Value,
} from './values';

const MOST_ITEMS = 64;
/** What builds a link is short, and near. Past these, a call is the app's work, and is unknown. */
const LONGEST_HELPER = 2500;
const MOST_STEPS = 150;

const trees = new WeakMap<Fn, Parsed | undefined>();

/** One tree for each function, since what is worked out about its nodes is kept by them. */
export const parsedOf = (fn: Fn): Parsed | undefined =>
  cached(trees, fn, () => parseFunction(sourceOf(fn)));

const readable = new WeakMap<Fn, boolean>();

/** A package's function formats a date or a number, and knows nothing of the app's paths. */
const mayBuildLink = (fn: Fn): boolean =>
  cached(readable, fn, () => {
    const source = sourceOf(fn);
    if (source.length > LONGEST_HELPER) return false;
    const file = requiredFiles()?.ownFilesHold(source) ? undefined : fileOfFunction(fn);
    return file === undefined || !inDependency({ file });
  });

const RESOLVE_PATH = builtIn((args) => {
  const parts = args.flatMap((one) => plainText(one) ?? []);
  return parts.length === args.length ? text(resolve(...parts)) : UNKNOWN;
});

/** The variables that `fn` closes over, as they are now. Its nodes are those of `parseFunction`. */
export function closureScope(fn: Fn): Scope {
  const variables = once(() => closureOf(fn)?.variables);
  return {
    source: fn,
    shift: parsedOf(fn)?.shift,
    lookup: (name) => (variables()?.has(name) ? live(variables()?.get(name)) : undefined),
  };
}

function liveFunction(fn: Fn): Pick<ObjectValue, 'call' | 'construct'> {
  const read = once((): Value => {
    const { node } = (mayBuildLink(fn) && parsedOf(fn)) || {};
    return node ? evaluate(node as Parameters<typeof evaluate>[0], closureScope(fn)) : UNKNOWN;
  });
  return {
    construct: (args, self) => instanceOf(read(), args, self),
    call(args, self) {
      const code = read();
      if (code !== UNKNOWN) return withinSteps(MOST_STEPS, () => callOf(code, args, self));
      if (!isNativeSource(sourceOf(fn))) return UNKNOWN;
      const { target, bound } = closureOf(fn) ?? {};
      const all = [...(bound?.args ?? []).map(live), ...args];
      return target ? callOf(live(target), all, bound ? live(bound.self) : self) : UNKNOWN;
    },
  };
}

function liveObject(object: object): ObjectValue {
  const value = withMembers((key) => {
    const property = describeProperty(object, key);
    if (property === undefined) return undefined;
    if (property === 'hidden') return UNKNOWN;
    const { get, value: held } = property as { get?: Fn; value?: unknown };
    return get ? callOf(live(get), [], value) : live(held);
  });
  return { ...value, native: object, keys: () => ownKeys(object).slice(0, MOST_ITEMS) };
}

/** A value of the running app, for the evaluator. */
export function live(value: unknown): Value {
  if (typeof value === 'string') return text(value);
  if (
    typeof value === 'number' ||
    typeof value === 'boolean' ||
    value === undefined ||
    value === null
  )
    return { is: 'constant', value };
  if (!isObject(value)) return UNKNOWN;
  if (value === join || value === posix.join) return JOIN_PATH;
  if (value === resolve) return RESOLVE_PATH;
  const object = liveObject(value);
  if (isFn(value)) return { ...object, ...liveFunction(value) };
  if (!isList(value)) return object;
  // An empty list is yet to be filled.
  if (value.length === 0 || value.length > MOST_ITEMS) return UNKNOWN;
  return listOf(
    once(() =>
      Array.from({ length: value.length }, (_, index) => object.member(String(index)) ?? UNKNOWN),
    ),
  );
}
