// What only the inspector can tell of a function: the variables it closes over, and what it is bound to.
import type { Debugger, Runtime } from 'node:inspector';
import { types } from 'node:util';
import { describeProperty, type Fn, isFn, isList, isNativeSource, ownKeys, peek, sourceOf } from './peek';
import { type Inspector, withInspector } from './session';

export interface Closure {
  /** The variables of each enclosing scope as they are now, innermost first, without the global object. */
  scopes: object[];
  position?: Debugger.Location;
  /** The function behind a bound function or a proxy. */
  target?: Fn;
  bound?: { self: unknown; args: unknown[] };
}

const LIVE_SLOTS = ['[[Scopes]]', '[[TargetFunction]]', '[[Target]]', '[[BoundThis]]', '[[BoundArgs]]'];
/** A closure is a copy of every variable in reach, so few are kept, and none past its session. */
const KEPT = 128;
const recent = new WeakMap<Inspector, Map<Fn, Closure>>();

function read(inspector: Inspector, fn: Fn): Closure {
  const params = { objectId: inspector.handleOf(fn), ownProperties: true };
  const { internalProperties = [] } = inspector.post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', params);
  const slot = (name: string): Runtime.RemoteObject | undefined =>
    internalProperties.find((property) => property.name === name)?.value;
  const present = LIVE_SLOTS.filter(slot);
  // The scope list comes back as a live value: asking the inspector for a scope's properties would run getters.
  const values = inspector.valuesOf(present.flatMap((name) => slot(name) ?? []));
  const [scopeList, boundTarget, proxyTarget, self, args] = LIVE_SLOTS.map((name) => values[present.indexOf(name)]);
  const scopes = Array.from((scopeList ?? []) as ArrayLike<{ description: string; object: object }>);
  const target = boundTarget ?? proxyTarget;
  return {
    scopes: scopes.filter(({ description }) => description !== 'Global').map(({ object }) => object),
    position: slot('[[FunctionLocation]]')?.value as Debugger.Location | undefined,
    target: isFn(target) ? target : undefined,
    bound: boundTarget ? { self, args: isList(args) ? Array.from(args) : [] } : undefined,
  };
}

export function closureOf(fn: Fn): Closure | undefined {
  return withInspector((inspector) => {
    let closures = recent.get(inspector);
    let closure = closures?.get(fn);
    if (closure) return closure;
    if (!closures || closures.size >= KEPT) recent.set(inspector, (closures = new Map<Fn, Closure>()));
    closures.set(fn, (closure = read(inspector, fn)));
    return closure;
  });
}

/** The value that `name` has inside `fn`, or `undefined` if it is global or cannot be read. */
export function variableOf(fn: Fn, name: string): { value: unknown } | undefined {
  for (const scope of closureOf(fn)?.scopes ?? []) {
    const descriptor = describeProperty(scope, name);
    if (descriptor) return descriptor !== 'hidden' && 'value' in descriptor ? { value: descriptor.value } : undefined;
  }
  return undefined;
}

/** The values of the outer variables that `fn` mentions, innermost first. For finding one by its shape. */
export function mentionedValues(fn: Fn): unknown[] {
  const words = new Set(sourceOf(fn).match(/(?<!(?<!\.)\.)(?<![\w$])[A-Za-z_$][\w$]*/g));
  return (closureOf(fn)?.scopes ?? []).flatMap((scope) =>
    ownKeys(scope).flatMap((name) => (words.delete(name) ? [peek(scope, name)] : [])),
  );
}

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
