// Calls of a method, which depend on what kind of thing the receiver is.
import { types } from 'node:util';
import { isFn, isList, isObject } from '../../../inspector/peek';
import { CHAINS, LISTENS } from '../../../models/libraries';
import { callArrayMethod, iterate, ITERATES } from '../builtins/arrays';
import { callGlobal, spreadArguments } from '../builtins/globals';
import { chain } from '../builtins/promises';
import { noteUse } from '../objects/captures';
import { escapeAll } from '../objects/escape';
import { listen } from '../objects/tracked';
import { anyMember, get, keysOf } from '../objects/members';
import { type Call, eachOption, type Machine, withSelf } from '../state/machine';
import { recordAccess } from '../state/accesses';
import {
  carries,
  force,
  forceCheap,
  tracked,
  isNullish,
  isRole,
  constant,
  SENT,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../state/values';
import { fromContainer } from './containers';
import { isWorthFollowing } from './functions';
import { noteRegistration, REGISTERS } from './registrations';
import { callSchema } from './schemas';
import { followsCapture, giveUp, postpone } from './unread-calls';

/** On a list from the app's settings, their result can rule a branch out. */
const TESTS_EACH = new Set(['filter', 'some', 'every']);
const INVOKES = new Set(['call', 'apply', 'bind']);

function invoke(machine: Machine, fn: Value, method: string, given: Call): Value {
  const [self = UNDEFINED, ...rest] = given.args;
  if (method === 'bind') return { kind: 'bound', target: fn, self, args: rest };
  const args = method === 'call' ? rest : spreadArguments(machine, rest[0] ?? UNDEFINED, given);
  return machine.call(fn, {
    ...given,
    self,
    args,
    label: given.label.replace(/\.(call|apply)$/, ''),
  });
}

/** The methods that every function, array, map or object has. Gives `undefined` for any other. */
export function callStockMethod(
  machine: Machine,
  receiver: Value,
  method: string,
  given: Call,
): Value | undefined {
  const live = receiver.kind === 'constant' ? receiver.value : undefined;
  if (INVOKES.has(method) && receiver.kind !== 'object' && (!isObject(live) || isFn(live)))
    return invoke(machine, receiver, method, given);
  // The middleware that a router makes of itself stands for that router.
  if ((method === 'routes' || method === 'middleware') && machine.options.routerOf(live))
    return receiver;
  if (method === 'hasOwnProperty')
    return callGlobal(machine, 'Object.hasOwn', { ...given, args: [receiver, ...given.args] });
  if (receiver.kind === 'object' ? receiver.items : isList(live))
    return callArrayMethod(machine, receiver, method, given);
  if (types.isMap(live) && method === 'get') {
    const [key = UNKNOWN] = given.args;
    // A container looks its services up by their class.
    const exact = forceCheap(key);
    const isHeld = exact.kind === 'constant' && Map.prototype.has.call(live, exact.value);
    const name = isHeld ? exact.value : keysOf(key)?.[0];
    return name === undefined
      ? anyMember(machine, receiver, given)
      : constant(Map.prototype.get.call(live, name));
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
        return iterate(
          machine,
          TESTS_EACH.has(method) ? forceCheap(receiver) : receiver,
          method,
          given,
        );
      if (method === 'bind') return invoke(machine, receiver, method, given);
      // One factory's guards differ by their lists, as in `roles.includes('guest')`.
      if (method === 'includes' && given.args[0]?.kind === 'constant' && receiver.cheap)
        return callMethod(machine, force(receiver), method, given);
      if (isWorthFollowing(given) || followsCapture(machine, given))
        return (
          callSchema(machine, receiver, method, given) ??
          callMethod(machine, force(receiver), method, given)
        );
      return postpone(machine, given, (again) =>
        callMethod(machine, force(receiver), method, again),
      );
    case 'capture':
      noteUse(machine, receiver, 'method', method, given);
      return giveUp(machine, given);
    case 'tracked':
      if (INVOKES.has(method) && (receiver.key !== undefined || isRole(receiver, 'next')))
        return invoke(machine, receiver, method, given);
      if (receiver.key === undefined)
        return machine.call(
          isRole(receiver, 'params') || method !== 'next'
            ? tracked(receiver.role, method)
            : get(machine, receiver, method, given),
          bound,
        );
      recordAccess(machine, receiver.role, receiver.key, 'get', given);
      recordAccess(machine, `${receiver.role}.${receiver.key}`, method, 'call', given);
      return giveUp(machine, given);
    case 'global':
      return INVOKES.has(method)
        ? invoke(machine, receiver, method, given)
        : machine.call(get(machine, receiver, method, given), given);
    case 'constant':
    case 'object':
      if (isNullish(receiver)) return machine.call(receiver, given);
      return (
        callStockMethod(machine, receiver, method, bound) ??
        callSchema(machine, receiver, method, bound) ??
        machine.call(get(machine, receiver, method, given), bound)
      );
    default:
      return callStockMethod(machine, receiver, method, bound) ?? giveUp(machine, given);
  }
}

/** A method of such a name that is given the request or the response is the app's own. */
const isGivenOnlyCallbacks = ({ args }: Call): boolean =>
  args.every((arg) => !carries(arg) || arg.kind === 'bound' || isRole(arg, 'next'));

export function callMethod(machine: Machine, receiver: Value, method: string, given: Call): Value {
  if (REGISTERS.has(method)) noteRegistration(machine, receiver, method, given);
  if (receiver === SENT) recordAccess(machine, 'response', method, 'call', given, given.args);
  const isOwn = receiver.kind === 'object' && receiver.members.has(method);
  if (CHAINS.has(method) && !isOwn && isGivenOnlyCallbacks(given))
    return chain(machine, receiver, method, given);
  if (LISTENS.has(method) && given.args.length >= 2 && isGivenOnlyCallbacks(given))
    return listen(machine, receiver, given);
  if (receiver.kind !== 'union' && receiver.kind !== 'disabled') {
    const result = callMethodOf(machine, receiver, method, given);
    return result.kind === 'constant' ? result : (fromContainer(machine, given) ?? result);
  }
  return eachOption(machine, receiver, (option) =>
    isNullish(option) && receiver.kind === 'union'
      ? UNDEFINED
      : callMethodOf(machine, option, method, given),
  );
}
