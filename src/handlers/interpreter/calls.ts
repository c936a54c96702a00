// Deciding what a call does: go into the function, model it, or give its arguments up.
import { types } from 'node:util';
import { closureOf } from '../../closures/closure';
import { type Fn, isFn, isList, isNativeSource, isObject, nameOf, peek, sourceOf } from '../../closures/peek';
import { isOwnHandler, registry } from '../../support/registry';
import { callArrayMethod, iterate, ITERATES } from './arrays';
import { isCapture, markVetted, noteUse } from './captures';
import { unlessDeadEnd } from './dead-ends';
import { callBack, escapeAll, UNKNOWN_ARGUMENTS } from './escape';
import { enterClosure, enterLive, isWorthFollowing, noteEntry } from './functions';
import { builtinNamed, callGlobal, spreadArguments } from './globals';
import { handOver } from './handovers';
import { callHeld, listen, makesError } from './held';
import { type Call, callAt, eachForced, eachOption, type Machine, spend, touch, withSelf } from './machine';
import { anyMember, get, keysOf } from './members';
import { chain } from './promises';
import {
  carries,
  force,
  held,
  isNullish,
  isRole,
  known,
  lazy,
  made,
  TRUTHY,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from './values';

const LISTENS = new Set(['on', 'once', 'addListener', 'prependListener', 'prependOnceListener', 'addEventListener']);
const CHAINS = new Set(['then', 'catch', 'finally']);
const INVOKES = new Set(['call', 'apply', 'bind']);
const MOST_FORCED = 12;
const MOST_CAPTURE_DEPTH = 2;

const boundTo = (self: Value, target: Value): Value =>
  target.kind === 'closure' ? { kind: 'bound', target, self, args: [] } : target;

function giveUp(machine: Machine, call: Call): Value {
  // `__awaiter(this, function* () { this.load(req) })`: a function that is handed on beside `this` is called on it.
  const { self } = call.scope.frame;
  const args =
    self.kind === 'known' && call.args.includes(self) ? call.args.map((arg) => boundTo(self, arg)) : call.args;
  escapeAll(machine, args, call, `it is given to ${call.label || 'a function'}, which cannot be read`);
  if (call.self.kind === 'made')
    escapeAll(machine, [call.self], call, `it is in the object of ${call.label}, which cannot be read`);
  return makesError(call) ? TRUTHY : UNKNOWN;
}

const followsCapture = (machine: Machine, call: Call): boolean =>
  machine.options.followCaptures === true && machine.captureDepth < MOST_CAPTURE_DEPTH && call.args.some(isCapture);

/** A call that gets nothing of the request is not read, unless its result turns out to be called with the request. */
function postpone(machine: Machine, call: Call, redo: (call: Call) => Value): Value {
  const isError = giveUp(machine, call) === TRUTHY;
  const compute = (): Value => {
    // Working one result out may need another, and in a function that calls itself, without end.
    const result =
      ++machine.forcing > MOST_FORCED ? UNKNOWN : redo(callAt(call, call.self, call.args, call.label, true));
    machine.forcing -= 1;
    return result;
  };
  return lazy(false, compute, isError || undefined);
}

function callNative(machine: Machine, fn: Fn, call: Call): Value {
  const name = nameOf(fn);
  if (name === 'apply' && peek(fn, 'length') === 3) return callGlobal(machine, 'Reflect.apply', call);
  const path = builtinNamed(name);
  if (path !== undefined && (call.self.kind !== 'made' || !call.self.items)) return callGlobal(machine, path, call);
  return callStockMethod(machine, call.self, name, call) ?? giveUp(machine, call);
}

/** `if (options.verify) options.verify(req)`, with no such option. One that is called as a handler may be set later. */
function callUnsetHook(machine: Machine, call: Call): Value {
  if (call.args.some((arg) => isRole(arg, 'response', 'next'))) machine.trace.readsAll = true;
  return escapeAll(
    machine,
    call.args.filter((arg) => isRole(arg, 'next')),
    call,
    'it is given to a function that is not set yet',
  );
}

/** `named()` and the middleware of this package, behind a wrapper. */
function callOwn(machine: Machine, fn: Fn, call: Call): Value {
  noteEntry(machine, fn, fn, call);
  machine.trace.writes.push(...Object.keys(registry.namings.get(fn)?.defaults ?? {}));
  const next = call.args[machine.options.style === 'koa' ? 1 : 2] ?? UNKNOWN;
  return machine.call(next, { ...call, self: UNDEFINED, args: [] });
}

function callLive(machine: Machine, callee: Extract<Value, { kind: 'known' }>, call: Call, calledAs?: Fn): Value {
  const fn = callee.value;
  if (handOver(machine, callee, call)) return UNKNOWN;
  if (!isFn(fn)) return machine.mode.dormant ? callUnsetHook(machine, call) : giveUp(machine, call);
  if (callee.owner === undefined) machine.grounds.examined.add(fn);
  if (isOwnHandler(fn)) return callOwn(machine, fn, call);
  const isFollowed = isWorthFollowing(call);
  if (!isFollowed && !followsCapture(machine, call))
    return postpone(machine, call, (again) => callLive(machine, callee, again));
  if (isNativeSource(sourceOf(fn))) {
    const { target, bound } = closureOf(fn) ?? {};
    if (!target) return callNative(machine, fn, call);
    // A proxy's traps are not read, so what they do to the request is not known.
    if (!bound) giveUp(machine, call);
    const inner = bound ? { ...call, self: known(bound.self), args: [...bound.args.map(known), ...call.args] } : call;
    return callLive(machine, { kind: 'known', value: target }, inner, calledAs ?? fn);
  }
  if (!isFollowed) machine.captureDepth += 1;
  const enter = (): Value => enterLive(machine, fn, calledAs ?? fn, call);
  const result = machine.active.length === 0 ? enter() : unlessDeadEnd(machine, fn, -1, call, enter);
  if (!isFollowed) machine.captureDepth -= 1;
  return result;
}

export function call(machine: Machine, callee: Value, given: Call): Value {
  spend(machine, 1);
  switch (callee.kind) {
    case 'union':
    case 'dormant':
      // The `undefined` among several options is the end of a list, or a hook that a test has ruled out.
      return eachOption(machine, callee, (option) =>
        isNullish(option) && callee.kind === 'union' ? UNDEFINED : call(machine, option, given),
      );
    case 'closure':
      // Only one that is given the request can be skipped: the rest have it in their scope, where it would go unseen.
      if (callee.scope.frame.hasRequest || !given.args.some(carries)) return enterClosure(machine, callee, given);
      return unlessDeadEnd(machine, callee.scope.frame.fn, callee.node.start, given, () =>
        enterClosure(machine, callee, given),
      );
    case 'bound':
      return call(machine, callee.target, withSelf(given, callee.self, [...callee.args, ...given.args]));
    case 'held':
      return callHeld(machine, callee, given);
    case 'global': {
      const [, method] = callee.path.split('.prototype.');
      if (method === undefined) return callGlobal(machine, callee.path, given);
      return callStockMethod(machine, given.self, method, given) ?? giveUp(machine, given);
    }
    case 'known':
      return callLive(machine, callee, given);
    case 'lazy':
      if (isWorthFollowing(given) || followsCapture(machine, given)) return call(machine, force(callee), given);
      return postpone(machine, given, (again) => call(machine, force(callee), again));
    default:
      return giveUp(machine, given);
  }
}

function invoke(machine: Machine, fn: Value, method: string, given: Call): Value {
  const [self = UNDEFINED, ...rest] = given.args;
  if (method === 'bind') return { kind: 'bound', target: fn, self, args: rest };
  const args = method === 'call' ? rest : spreadArguments(machine, rest[0] ?? UNDEFINED, given);
  return call(machine, fn, { ...given, self, args, label: given.label.replace(/\.(call|apply)$/, '') });
}

/** The methods that every function, array, map or object has. Gives `undefined` for any other. */
function callStockMethod(machine: Machine, receiver: Value, method: string, given: Call): Value | undefined {
  const live = receiver.kind === 'known' ? receiver.value : undefined;
  if (INVOKES.has(method) && receiver.kind !== 'made' && (!isObject(live) || isFn(live)))
    return invoke(machine, receiver, method, given);
  // The middleware that a router makes of itself stands for that router.
  if ((method === 'routes' || method === 'middleware') && machine.options.routerOf(live)) return receiver;
  if (method === 'hasOwnProperty')
    return callGlobal(machine, 'Object.hasOwn', { ...given, args: [receiver, ...given.args] });
  if (receiver.kind === 'made' ? receiver.items : isList(live))
    return callArrayMethod(machine, receiver, method, given);
  if (types.isMap(live) && method === 'get') {
    const [key = UNKNOWN] = given.args;
    const [name] = keysOf(key) ?? [];
    return name === undefined ? anyMember(machine, receiver, given) : known(Map.prototype.get.call(live, name));
  }
  if ((types.isMap(live) || types.isSet(live)) && ITERATES.has(method))
    return iterate(machine, receiver, method, given);
  // A weak map cannot be listed, so the request as its key goes nowhere.
  if (types.isWeakMap(live) || types.isWeakSet(live))
    return escapeAll(machine, given.args.slice(1), given, 'it is kept in a WeakMap', true);
  return undefined;
}

function callMethodOf(machine: Machine, receiver: Value, method: string, given: Call): Value {
  const bound = withSelf(given, receiver);
  switch (receiver.kind) {
    case 'lazy':
      if (ITERATES.has(method) && given.args[0]?.kind === 'closure' && !given.args.some(carries))
        return iterate(machine, receiver, method, given);
      if (method === 'bind') return invoke(machine, receiver, method, given);
      if (isWorthFollowing(given) || followsCapture(machine, given))
        return callMethod(machine, force(receiver), method, given);
      return postpone(machine, given, (again) => callMethod(machine, force(receiver), method, again));
    case 'capture':
      noteUse(machine, receiver, 'method', method, given);
      return giveUp(machine, given);
    case 'held':
      if (INVOKES.has(method) && (receiver.key !== undefined || isRole(receiver, 'next')))
        return invoke(machine, receiver, method, given);
      if (receiver.key === undefined)
        return call(
          machine,
          isRole(receiver, 'params') || method !== 'next'
            ? held(receiver.role, method)
            : get(machine, receiver, method, given),
          bound,
        );
      touch(machine, receiver.role, receiver.key, 'get', given);
      return giveUp(machine, given);
    case 'global':
      return INVOKES.has(method)
        ? invoke(machine, receiver, method, given)
        : call(machine, get(machine, receiver, method, given), given);
    case 'known':
    case 'made':
      if (isNullish(receiver)) return call(machine, receiver, given);
      return (
        callStockMethod(machine, receiver, method, bound) ?? call(machine, get(machine, receiver, method, given), bound)
      );
    default:
      return callStockMethod(machine, receiver, method, bound) ?? giveUp(machine, given);
  }
}

export function callMethod(machine: Machine, receiver: Value, method: string, given: Call): Value {
  if (CHAINS.has(method) && !(receiver.kind === 'made' && receiver.members.has(method)))
    return chain(machine, receiver, method, given);
  if (LISTENS.has(method) && given.args.length >= 2) return listen(machine, receiver, given);
  if (receiver.kind !== 'union' && receiver.kind !== 'dormant') return callMethodOf(machine, receiver, method, given);
  return eachOption(machine, receiver, (option) =>
    isNullish(option) && receiver.kind === 'union' ? UNDEFINED : callMethodOf(machine, option, method, given),
  );
}

/** Notes what a call says of the captures that it is given, whatever it then does with them. */
export function noteArguments(machine: Machine, at: Call): void {
  const { args, label } = at;
  for (const arg of args) {
    if (!isCapture(arg)) continue;
    if (machine.testing || /assert|ensure|requir|check|valid|invariant/i.test(label)) markVetted(arg);
    if (/path[\w.]*\.(join|resolve|normalize|basename|dirname|extname)$/i.test(label))
      noteUse(machine, arg, 'argument', label, at);
  }
}

export function construct(machine: Machine, callee: Value, given: Call): Value {
  if (callee.kind === 'global' && callee.path === 'Array') return callGlobal(machine, 'Array', given);
  const [executor] = given.args;
  if (
    executor?.kind === 'closure' &&
    given.args.length === 1 &&
    (callee.kind === 'global' || /promise|bluebird|^$/i.test(given.label))
  ) {
    const { inExecutor } = machine;
    machine.inExecutor = true;
    callBack(machine, executor, given, UNKNOWN_ARGUMENTS, { conditional: machine.mode.conditional });
    machine.inExecutor = inExecutor;
    return UNKNOWN;
  }
  const build = (): Value =>
    eachForced(machine, callee, (option) => {
      const self = {
        ...made(),
        prototype: option.kind === 'known' ? get(machine, option, 'prototype', given) : UNKNOWN,
      };
      const result = call(machine, option, { ...given, self, eager: true });
      if (option.kind === 'global') return TRUTHY;
      return result.kind === 'closure' || result.kind === 'made' ? result : self;
    });
  if (isWorthFollowing(given)) return build();
  giveUp(machine, given);
  return lazy(false, build, true);
}
