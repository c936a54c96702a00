// Reading and writing members, of live objects and of those that the walked code makes.
import { types } from 'node:util';
import { describeProperty, isFn, isList, isObject, ownKeys, peek } from '../../../inspector/peek';
import { type At, callAt, eachOption, inMode, type Machine, spend } from '../state/machine';
import { recordAccess } from '../state/accesses';
import {
  contentsOf,
  disabled,
  force,
  forceCheap,
  isNullish,
  isRole,
  constant,
  lazy,
  type ObjectValue,
  optionsOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import { areParsedParams, noteUse } from './captures';
import { escape } from './escape';
import { getAnyTracked, getTracked, setTracked } from './tracked';
import { privateMember } from './receivers';

/** A longer list is data, not a list of handlers. */
const LONGEST_LIST = 200;

const isIndex = (key: string): boolean => /^\d+$/.test(key);

function getLive(machine: Machine, object: unknown, key: string, at: At): Value {
  if (object === undefined || object === null) return UNDEFINED;
  if (!isObject(object)) return UNKNOWN;
  const descriptor = describeProperty(object, key);
  if (!descriptor && key.startsWith('#')) return privateMember(object, key);
  if (descriptor === 'hidden') return UNKNOWN;
  // A getter is read, not run. Compiled modules export through them.
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const getter = descriptor?.get;
  if (getter) return machine.call(constant(getter), callAt(at, constant(object), [], key, true));
  const value: unknown = descriptor?.value;
  return isFn(value) && isList(object) && isIndex(key)
    ? { kind: 'constant', value, list: object }
    : constant(value);
}

function getOfObject(machine: Machine, object: ObjectValue, key: string, at: At): Value {
  const { items, loose, spreads } = object;
  if (items && key === 'length')
    return loose.length > 0 || object.escaped ? UNKNOWN : constant(items.length);
  if (items && isIndex(key))
    return loose.length > 0 ? union([...items, ...loose]) : (items[Number(key)] ?? UNDEFINED);
  const own = object.members.get(key);
  // Where several objects were merged, any of them may supply the key.
  const hasOtherSource = own !== undefined || spreads.length > 1 || loose.length > 0;
  const mode = { disabled: machine.mode.disabled || hasOtherSource };
  const merged =
    spreads.length === 0
      ? []
      : inMode(machine, mode, () => spreads.map((spread) => get(machine, spread, key, at)));
  if (own) return object.escaped && own.kind === 'constant' ? union([own, UNKNOWN]) : own;
  const others = [...merged, ...(items ? [] : loose.map(disabled))];
  if (object.prototype) others.push(get(machine, object.prototype, key, at));
  if (object.escaped || loose.length > 0) others.push(UNKNOWN);
  return union(others);
}

export function get(machine: Machine, target: Value, key: string, at: At): Value {
  spend(machine, 1);
  switch (target.kind) {
    case 'tracked':
      return getTracked(machine, target, key, at);
    case 'constant':
      return getLive(machine, target.value, key, at);
    case 'object':
      return getOfObject(machine, target, key, at);
    case 'lazy':
      return lazy(target.cheap, () => get(machine, force(target), key, at));
    case 'global':
      return target.path === 'process' && key === 'env'
        ? constant(process.env)
        : { kind: 'global', path: `${target.path}.${key}` };
    case 'capture':
      noteUse(machine, target, 'property', key, at);
      return UNKNOWN;
    case 'union':
    case 'disabled':
      return eachOption(machine, target, (option) => get(machine, option, key, at));
    default:
      return UNKNOWN;
  }
}

/** The keys that a value may be, or `undefined` if it may be any. */
export function keysOf(value: Value): string[] | undefined {
  const forced = forceCheap(value);
  if (forced.kind === 'constant')
    return isObject(forced.value) || typeof forced.value === 'symbol'
      ? undefined
      : [String(forced.value)];
  if (forced.kind !== 'union') return undefined;
  const keys = forced.options.filter(({ kind }) => kind !== 'disabled').map(keysOf);
  return keys.length > 0 && keys.every((some) => some !== undefined) ? keys.flat() : undefined;
}

function liveElements(object: unknown): Value {
  const builtIn = types.isMap(object) ? Map : types.isSet(object) ? Set : undefined;
  if (builtIn) {
    const values = [
      ...(builtIn.prototype.values as (this: unknown) => Iterable<unknown>).call(object),
    ];
    if (values.length > LONGEST_LIST) return UNKNOWN;
    return union([
      ...values.map((value) => (builtIn === Map ? disabled(constant(value)) : constant(value))),
      UNKNOWN,
    ]);
  }
  const keys = isObject(object) && !ArrayBuffer.isView(object) ? ownKeys(object) : [];
  if (!isObject(object) || keys.length > LONGEST_LIST) return UNKNOWN;
  if (isList(object))
    return union(keys.map((key) => ({ kind: 'constant', value: peek(object, key), list: object })));
  // Each of a list runs in turn, but of a table only one is picked, and it may yet grow.
  return union([...keys.map((key) => disabled(constant(peek(object, key)))), UNKNOWN]);
}

/** Any one member: what a loop gives, or a key that is not known. */
export function anyMember(machine: Machine, target: Value, at: At): Value {
  return eachOption(machine, target, (option) => {
    if (option.kind === 'lazy')
      return lazy(option.cheap, () => anyMember(machine, force(option), at));
    if (option.kind === 'tracked') return getAnyTracked(machine, option, at);
    if (option.kind === 'constant') return liveElements(option.value);
    if (option.kind !== 'object') return UNKNOWN;
    if (option.items) return union([...contentsOf(option), ...(option.escaped ? [UNKNOWN] : [])]);
    const own = [...option.members.values(), ...option.loose].map(disabled);
    return union([
      ...own,
      ...option.spreads.map((spread) => anyMember(machine, spread, at)),
      UNKNOWN,
    ]);
  });
}

export function getComputed(machine: Machine, target: Value, key: Value, at: At): Value {
  if (target.kind === 'lazy')
    return lazy(target.cheap, () => getComputed(machine, force(target), key, at));
  // A counter that is kept outside the function has any value by the time a request comes.
  const isCounter = key.kind === 'lazy' && target.kind === 'constant' && isList(target.value);
  const keys = isCounter ? undefined : keysOf(key);
  if (!keys) return anyMember(machine, target, at);
  const isChoice = keys.length > 1 && target.kind === 'tracked';
  return inMode(machine, { disabled: machine.mode.disabled || isChoice }, () =>
    union(keys.map((one) => get(machine, target, one, at))),
  );
}

/** The elements of an array in order, where that is known. */
export function itemsOf(value: Value): Value[] | undefined {
  if (value.kind === 'object') return value.loose.length === 0 ? value.items : undefined;
  if (value.kind !== 'constant' || !isList(value.value) || value.value.length > LONGEST_LIST)
    return undefined;
  const list = value.value;
  return Array.from({ length: list.length }, (_, index) => ({
    kind: 'constant',
    value: peek(list, index),
    list,
  }));
}

function setOfObject(
  machine: Machine,
  object: ObjectValue,
  key: string | undefined,
  value: Value,
): void {
  const before =
    key === undefined
      ? undefined
      : object.items && isIndex(key)
        ? object.items[Number(key)]
        : object.members.get(key);
  const given = machine.mode.disabled && before ? disabled(value) : value;
  const after = before && machine.mode.conditional ? union([before, given]) : given;
  if (key === undefined) object.loose.push(value);
  else if (!object.items || !isIndex(key))
    object.members.set(
      key,
      before || !machine.mode.conditional ? after : union([after, UNDEFINED]),
    );
  else if (Number(key) <= object.items.length) object.items[Number(key)] = after;
  else object.loose.push(value);
}

/** `key` is `undefined` where it is not known. */
export function set(
  machine: Machine,
  target: Value,
  key: string | undefined,
  value: Value,
  at: At,
): void {
  eachOption(machine, target, (option) => {
    if (isNullish(option) && target.kind === 'union') return UNKNOWN;
    if (option.kind === 'tracked') setTracked(machine, option, key, value, at);
    else if (option.kind === 'object') setOfObject(machine, option, key, value);
    if (option.kind === 'object' ? option.escaped : option.kind !== 'tracked') {
      escape(machine, value, at, 'it is kept in an object that other code has', true);
    }
    return UNKNOWN;
  });
}

/** What is merged with another member may be absent. Only a copy of the body alone counts on it. */
function noteMerged(machine: Machine, { spreads }: ObjectValue, at: At): void {
  const members = spreads.filter((spread) => spread.kind === 'tracked');
  for (const { role, key } of members) {
    const isBodyAlone = members.length === 1 && role === 'request' && key === 'body';
    if (key !== undefined && !isBodyAlone) recordAccess(machine, role, key, 'test', at);
  }
}

/** `{ ...source }` and `Object.assign(target, source)`. */
export function spreadInto(machine: Machine, target: Value, source: Value, at: At): void {
  for (const option of optionsOf(source)) {
    if (isRole(target, 'params') && areParsedParams(option)) continue;
    if (option.kind === 'tracked' && option.role === 'params') machine.summary.readsAll = true;
    if (option === target || (option.kind === 'constant' && !isObject(option.value))) continue;
    if (
      option.kind === 'object' &&
      option.spreads.length + option.loose.length === 0 &&
      !option.escaped
    ) {
      for (const [key, member] of option.members) set(machine, target, key, member, at);
    } else if (target.kind === 'object' && !target.escaped) {
      target.spreads.push(option);
      if (option.kind === 'tracked') noteMerged(machine, target, at);
      // What was there may now be overwritten.
      for (const [key, member] of target.members)
        if (member.kind === 'constant') target.members.set(key, union([member, UNKNOWN]));
    } else set(machine, target, undefined, option, at);
  }
}
