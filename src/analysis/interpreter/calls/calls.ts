// Deciding what a call does: go into the function, model it, or give its arguments up.
import { finished } from 'node:stream';
import { format, inspect } from 'node:util';
import { closureOf } from '../../../inspector/closure';
import { type Fn, isFn, isNativeSource, nameOf, peek, sourceOf } from '../../../inspector/peek';
import { isOwnHandler, registry } from '../../../base/registry';
import { makesError } from '../../../models/libraries';
import { builtinNamed, callGlobal } from '../builtins/globals';
import { callBack, lookAt, UNKNOWN_ARGUMENTS } from '../objects/escape';
import { callTracked } from '../objects/tracked';
import { get } from '../objects/members';
import { type Call, eachForced, eachOption, type Machine, spend, withSelf } from '../state/machine';
import {
  force,
  isNullish,
  constant,
  lazy,
  newObject,
  TRUTHY,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../state/values';
import { callController } from './controllers';
import { enterClosure, enterLive, isWorthFollowing, noteEntry } from './functions';
import { handOver } from './handovers';
import { callStockMethod } from './methods';
import { callMadePackage, callPackage } from './packages';
import { callUnsetHook, followsCapture, giveUp, postpone } from './unread-calls';

function callNative(machine: Machine, fn: Fn, call: Call): Value {
  const name = nameOf(fn);
  if (name === 'apply' && peek(fn, 'length') === 3)
    return callGlobal(machine, 'Reflect.apply', call);
  const path = builtinNamed(name);
  if (path !== undefined && (call.self.kind !== 'object' || !call.self.items))
    return callGlobal(machine, path, call);
  return callStockMethod(machine, call.self, name, call) ?? giveUp(machine, call);
}

/** `named()` and the middleware of this package, behind a wrapper. */
function callOwn(machine: Machine, fn: Fn, call: Call): Value {
  noteEntry(machine, fn, fn, call);
  machine.summary.writes.push(...Object.keys(registry.namings.get(fn)?.defaults ?? {}));
  const next = call.args[machine.options.model.style === 'koa' ? 1 : 2] ?? UNKNOWN;
  return machine.call(next, { ...call, self: UNDEFINED, args: [] });
}

function callLive(
  machine: Machine,
  callee: Extract<Value, { kind: 'constant' }>,
  call: Call,
  calledAs?: Fn,
): Value {
  const fn = callee.value;
  if (handOver(machine, callee, call)) return UNKNOWN;
  if (!isFn(fn))
    return machine.mode.disabled ? callUnsetHook(machine, call) : giveUp(machine, call);
  if (isOwnHandler(fn)) return callOwn(machine, fn, call);
  if (fn === finished) return giveUp(machine, call);
  // Node's printers only look, and are hundreds of functions deep.
  if (fn === inspect || fn === format) return lookAt(machine, call.args);
  const isFollowed = isWorthFollowing(call);
  if (!isFollowed && !followsCapture(machine, call))
    return postpone(machine, call, (again) => callLive(machine, callee, again));
  if (call.eager && makesError(fn)) return TRUTHY;
  if (isNativeSource(sourceOf(fn))) {
    const { target, bound } = closureOf(fn) ?? {};
    if (!target) return callNative(machine, fn, call);
    // A proxy's traps are not read, so what they do to the request is not known.
    if (!bound) giveUp(machine, call);
    const inner = bound
      ? { ...call, self: constant(bound.self), args: [...bound.args.map(constant), ...call.args] }
      : call;
    return callLive(machine, { kind: 'constant', value: target }, inner, calledAs ?? fn);
  }
  const fromTable =
    callPackage(machine, fn, calledAs ?? fn, call) ??
    callController(machine, fn, calledAs ?? fn, call);
  if (fromTable) return fromTable;
  if (!isFollowed) machine.captureDepth += 1;
  const result = enterLive(machine, fn, calledAs ?? fn, call);
  if (!isFollowed) machine.captureDepth -= 1;
  return result;
}

export function call(machine: Machine, callee: Value, given: Call): Value {
  spend(machine, 1);
  switch (callee.kind) {
    case 'union':
    case 'disabled':
      // The `undefined` among several options is the end of a list, or a hook that a test has ruled out.
      return eachOption(machine, callee, (option) =>
        isNullish(option) && callee.kind === 'union' ? UNDEFINED : call(machine, option, given),
      );
    case 'closure':
      return callMadePackage(machine, callee, given) ?? enterClosure(machine, callee, given);
    case 'bound':
      return call(
        machine,
        callee.target,
        withSelf(given, callee.self, [...callee.args, ...given.args]),
      );
    case 'tracked':
      return callTracked(machine, callee, given);
    case 'global': {
      const [, method] = callee.path.split('.prototype.');
      if (method === undefined) return callGlobal(machine, callee.path, given);
      return callStockMethod(machine, given.self, method, given) ?? giveUp(machine, given);
    }
    case 'constant':
      return callLive(machine, callee, given);
    case 'lazy':
      if (isWorthFollowing(given) || followsCapture(machine, given))
        return call(machine, force(callee), given);
      return postpone(machine, given, (again) => call(machine, force(callee), again));
    default:
      return giveUp(machine, given);
  }
}

export function construct(machine: Machine, callee: Value, given: Call): Value {
  if (callee.kind === 'global' && callee.path === 'Array')
    return callGlobal(machine, 'Array', given);
  const [executor] = given.args;
  if (
    executor?.kind === 'closure' &&
    given.args.length === 1 &&
    (callee.kind === 'global' || /promise|bluebird|^$/i.test(given.label))
  ) {
    const { inExecutor } = machine;
    machine.inExecutor = true;
    callBack(machine, executor, given, UNKNOWN_ARGUMENTS, {
      conditional: machine.mode.conditional,
    });
    machine.inExecutor = inExecutor;
    return UNKNOWN;
  }
  const build = (): Value =>
    eachForced(machine, callee, (option) => {
      const self = {
        ...newObject(),
        prototype: option.kind === 'constant' ? get(machine, option, 'prototype', given) : UNKNOWN,
      };
      const result = call(machine, option, { ...given, self, eager: true });
      if (option.kind === 'global') return TRUTHY;
      return result.kind === 'closure' || result.kind === 'object' ? result : self;
    });
  if (isWorthFollowing(given)) return build();
  giveUp(machine, given);
  return lazy(false, build, true);
}
