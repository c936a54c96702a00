// What only the inspector can tell of a function: the variables it closes over, and what it is bound to.
import type { Debugger, Runtime } from 'node:inspector';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { cached } from '../base/cache';
import { groupBy, unique } from '../base/lists';
import { chainOf, type Fn, isFn, isList, isNativeSource, peek, sourceOf } from './peek';
import { type Inspector, withInspector } from './session';

export interface Closure {
  /** The outer variables that its source mentions, as they are now, innermost first. Globals are not among them. */
  variables: Map<string, unknown>;
  position?: Debugger.Location;
  /** The function behind a bound function or a proxy. */
  target?: Fn;
  bound?: { self: unknown; args: unknown[] };
}

const LIVE_SLOTS = new Set([
  '[[Scopes]]',
  '[[TargetFunction]]',
  '[[Target]]',
  '[[BoundThis]]',
  '[[BoundArgs]]',
]);
/** Variables change, so nothing is kept past its session. */
const known = new WeakMap<Inspector, Map<Fn, Closure>>();
/** Words that do not follow a single dot. */
const WORD = /(?<![\p{ID_Continue}$]|(?<!\.)\.)[\p{ID_Start}_$][\p{ID_Continue}$]*/gu;
const ASCII_WORD = /(?<![\w$]|(?<!\.)\.)[A-Za-z_$][\w$]*/g;

let last = { source: '', words: new Set<string>() };

/** A scope is a copy of all that is in reach, which in a bundle is thousands of variables. Only a few are kept. */
function variablesIn(
  scopes: ArrayLike<{ description: string; object: object }>,
  source: string,
): Map<string, unknown> {
  if (last.source !== source)
    last = { source, words: new Set(source.match(/[^ -~\s]/.test(source) ? WORD : ASCII_WORD)) };
  const { words } = last;
  const variables = new Map<string, unknown>();
  for (const { description, object } of Array.from(scopes)) {
    if (description === 'Global' || description === 'With Block') continue;
    for (const word of words)
      if (word in object && !variables.has(word)) variables.set(word, peek(object, word));
  }
  return variables;
}

function readAll(inspector: Inspector, fns: readonly Fn[]): Closure[] {
  const slotsOfEach = inspector
    .handlesOf(fns)
    .map((handle) => inspector.propertiesOf(handle).internalProperties ?? []);
  // The scope list comes back as a live value: asking the inspector for a scope's properties would run getters.
  const live = slotsOfEach.flat().filter(({ name }) => LIVE_SLOTS.has(name));
  const values = inspector.valuesOf(live.map(({ value }) => value ?? { type: 'undefined' }));
  let next = 0;
  return slotsOfEach.map((slots, index) => {
    const slot: Record<string, unknown> = {};
    for (const { name, value } of slots)
      slot[name] = LIVE_SLOTS.has(name) ? values[next++] : value?.value;
    const target = slot['[[TargetFunction]]'] ?? slot['[[Target]]'];
    const args = slot['[[BoundArgs]]'];
    return {
      variables: variablesIn((slot['[[Scopes]]'] ?? []) as [], sourceOf(fns[index] as Fn)),
      position: slot['[[FunctionLocation]]'] as Debugger.Location | undefined,
      target: isFn(target) ? target : undefined,
      bound: slot['[[TargetFunction]]']
        ? { self: slot['[[BoundThis]]'], args: isList(args) ? Array.from(args) : [] }
        : undefined,
    };
  });
}

/** For each function, the others of the same source that are yet to be read. */
const kin = new WeakMap<Fn, Fn[]>();
const BATCH = 128;

/**
 * Says which functions are about to be looked at. One wrapper makes many handlers, and if the closure of one is
 * needed so are the others', which cost half as much together.
 */
export function expectClosures(fns: Iterable<Fn>): void {
  for (const group of groupBy(fns, sourceOf).values()) {
    if (group.length > 1) for (const fn of group.reverse()) kin.set(fn, group);
  }
}

export function closureOf(fn: Fn): Closure | undefined {
  return withInspector((inspector) => {
    const closures = cached(known, inspector, () => new Map());
    if (!closures.has(fn)) {
      const batch = unique([fn, ...(kin.get(fn)?.splice(-BATCH) ?? [])]);
      readAll(inspector, batch).forEach((closure, index) =>
        closures.set(batch[index] as Fn, closure),
      );
    }
    return closures.get(fn);
  });
}

/** The values of the outer variables that `fn` mentions, innermost first. For finding one by its shape. */
export const mentionedValues = (fn: Fn): unknown[] => [
  ...(closureOf(fn)?.variables.values() ?? []),
];

/** The function whose source runs when `fn` is called, and the arguments bound on the way. */
export function unbind(fn: Fn): { fn: Fn; args: unknown[] } {
  const closure = isNativeSource(sourceOf(fn)) ? closureOf(fn) : undefined;
  if (!closure?.target) return { fn, args: [] };
  const inner = unbind(closure.target);
  return { fn: inner.fn, args: [...inner.args, ...(closure.bound?.args ?? [])] };
}

/** A proxied function's target, which can be looked at without a trap. */
export function unproxied(fn: Fn): Fn {
  const target = types.isProxy(fn) ? closureOf(fn)?.target : undefined;
  return target ? unproxied(target) : fn;
}

/** `Function.length`, as Express reads it. */
export function arityOf(fn: Fn): number {
  const length = peek(unproxied(fn), 'length');
  return typeof length === 'number' ? length : 0;
}

/** Every live object that inherits from `prototype`. This collects garbage and walks the whole heap. */
export function instancesOf(prototype: object): unknown[] {
  const isOfMainRealm = chainOf(prototype).includes(runInThisContext('Object.prototype') as object);
  const found = withInspector((main) => {
    // A search finds only the objects of the realm that it is made from.
    const inspector = isOfMainRealm ? main : main.inOwnRealm();
    if (!inspector) return undefined;
    const params = { prototypeObjectId: inspector.handlesOf([prototype])[0] };
    return inspector.valuesOf([
      inspector.post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', params).objects,
    ]);
  });
  return isList(found?.[0]) ? found[0] : [];
}
