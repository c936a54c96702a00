// What only the inspector can tell of a function: the variables it closes over, and what it is bound to.
import type { Debugger, Runtime } from 'node:inspector';
import { types } from 'node:util';
import { cached } from '../support/collections';
import { type Fn, isFn, isList, isNativeSource, peek, sourceOf } from './peek';
import { type Inspector, withInspector } from './session';

export interface Closure {
  /** The outer variables that its source mentions, as they are now, innermost first. Globals are not among them. */
  variables: Map<string, unknown>;
  position?: Debugger.Location;
  /** The function behind a bound function or a proxy. */
  target?: Fn;
  bound?: { self: unknown; args: unknown[] };
}

const LIVE_SLOTS = ['[[Scopes]]', '[[TargetFunction]]', '[[Target]]', '[[BoundThis]]', '[[BoundArgs]]'];
/** Variables change, so nothing is kept past its session. */
const known = new WeakMap<Inspector, Map<Fn, Closure>>();
/** Words that do not follow a single dot. */
const WORD = /(?<![\p{ID_Continue}$]|(?<!\.)\.)[\p{ID_Start}_$][\p{ID_Continue}$]*/gu;
const ASCII_WORD = /(?<![\w$]|(?<!\.)\.)[A-Za-z_$][\w$]*/g;

/** A scope is a copy of all that is in reach, which in a bundle is thousands of variables. Only a few are kept. */
function variablesIn(scopes: ArrayLike<{ description: string; object: object }>, source: string): Map<string, unknown> {
  const words = new Set(source.match(/[^ -~\s]/.test(source) ? WORD : ASCII_WORD));
  const variables = new Map<string, unknown>();
  for (const { description, object } of Array.from(scopes)) {
    if (description === 'Global' || description === 'With Block') continue;
    for (const word of words) if (word in object && !variables.has(word)) variables.set(word, peek(object, word));
  }
  return variables;
}

function read(inspector: Inspector, fn: Fn): Closure {
  const params = { objectId: inspector.handleOf(fn), ownProperties: true };
  const { internalProperties = [] } = inspector.post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', params);
  const slot = (name: string): Runtime.RemoteObject | undefined =>
    internalProperties.find((property) => property.name === name)?.value;
  const present = LIVE_SLOTS.filter(slot);
  // The scope list comes back as a live value: asking the inspector for a scope's properties would run getters.
  const values = inspector.valuesOf(present.flatMap((name) => slot(name) ?? []));
  const [scopeList, boundTarget, proxyTarget, self, args] = LIVE_SLOTS.map((name) => values[present.indexOf(name)]);
  const target = boundTarget ?? proxyTarget;
  return {
    variables: variablesIn((scopeList ?? []) as [], sourceOf(fn)),
    position: slot('[[FunctionLocation]]')?.value as Debugger.Location | undefined,
    target: isFn(target) ? target : undefined,
    bound: boundTarget ? { self, args: isList(args) ? Array.from(args) : [] } : undefined,
  };
}

export function closureOf(fn: Fn): Closure | undefined {
  return withInspector((inspector) =>
    cached(
      cached(known, inspector, () => new Map()),
      fn,
      () => read(inspector, fn),
    ),
  );
}

/** The values of the outer variables that `fn` mentions, innermost first. For finding one by its shape. */
export const mentionedValues = (fn: Fn): unknown[] => [...(closureOf(fn)?.variables.values() ?? [])];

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

/** Every live object that inherits from `prototype`. This collects garbage first, so it is for the command line. */
export function instancesOf(prototype: object): unknown[] {
  const found = withInspector((inspector) => {
    const params = { prototypeObjectId: inspector.handleOf(prototype) };
    return inspector.valuesOf([inspector.post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', params).objects]);
  });
  return isList(found?.[0]) ? found[0] : [];
}
