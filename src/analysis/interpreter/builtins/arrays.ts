// The methods of arrays, so that lists of handlers and of arguments can be followed.
import { noteUse } from '../objects/captures';
import { callBack } from '../objects/escape';
import { anyMember, itemsOf, set } from '../objects/members';
import type { Call, Machine } from '../state/machine';
import {
  constant,
  disabled,
  isSame,
  newObject,
  someOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import { truthOf } from '../syntax/conditions';

export const ITERATES = new Set([
  'forEach',
  'map',
  'flatMap',
  'filter',
  'find',
  'findLast',
  'some',
  'every',
  'reduce',
  'reduceRight',
]);

const numberOf = (value: Value | undefined): number | undefined | null =>
  value === undefined
    ? undefined
    : value.kind === 'constant' && typeof value.value === 'number'
      ? value.value
      : null;

/** A short list is walked element by element, which keeps `['a', 'b'].forEach((key) => params[key])` exact. */
const WALKED = 12;

export function iterate(machine: Machine, list: Value, method: string, call: Call): Value {
  const [callback = UNKNOWN, initial] = call.args;
  const items = itemsOf(list);
  const elements =
    items && items.length > 0 && items.length <= WALKED ? items : [anyMember(machine, list, call)];
  if (method.startsWith('reduce')) {
    // Twice over for an unknown length, so that what one round builds is seen by the next.
    const rounds = elements === items ? elements : [...elements, ...elements];
    const step = (sum: Value, element: Value): Value =>
      callBack(machine, callback, call, [sum, element, UNKNOWN, list]);
    return rounds.reduce(step, initial ?? elements[0] ?? UNKNOWN);
  }
  const results = elements.map((element) =>
    callBack(machine, callback, call, [element, UNKNOWN, list]),
  );
  if (method === 'map' || method === 'flatMap')
    return someOf(...results, ...(elements === items ? [] : [UNKNOWN]));
  // Over a known list, a test whose answers are all known has an exact result.
  const truths = elements === items ? results.map(truthOf) : [undefined];
  const isExact = !truths.includes(undefined);
  if (method === 'filter')
    return isExact ? newObject(elements.filter((_, at) => truths[at])) : someOf(...elements);
  if (isExact && (method === 'some' || method === 'every'))
    return constant(truths[method](Boolean));
  return method.startsWith('find') ? union([...elements.map(disabled), UNKNOWN]) : UNKNOWN;
}

function includes(items: Value[] | undefined, wanted = UNKNOWN): Value {
  const isExact = items?.length && [wanted, ...items].every(({ kind }) => kind === 'constant');
  return isExact ? constant(items.some((item) => isSame(item, wanted))) : UNKNOWN;
}

/** Gives `undefined` for a method that arrays do not have. */
export function callArrayMethod(
  machine: Machine,
  list: Value,
  method: string,
  call: Call,
): Value | undefined {
  const { args } = call;
  const items = itemsOf(list);
  const [from, to] = [numberOf(args[0]), numberOf(args[1])];
  const isStraight = items !== undefined && list.kind === 'object' && !machine.mode.conditional;
  if (ITERATES.has(method)) return iterate(machine, list, method, call);
  switch (method) {
    case 'slice':
      return items && from !== null && to !== null
        ? newObject(items.slice(from, to))
        : someOf(anyMember(machine, list, call));
    case 'at':
      return items && typeof from === 'number'
        ? (items.at(from) ?? UNDEFINED)
        : anyMember(machine, list, call);
    case 'concat': {
      const parts = [list, ...args].map(
        (part) =>
          itemsOf(part) ??
          (part.kind === 'tracked' || part.kind === 'closure' ? [part] : undefined),
      );
      if (parts.every((part) => part !== undefined)) return newObject(parts.flat());
      return someOf(
        ...[list, ...args].flatMap((part) =>
          part.kind === 'object' && part.items
            ? [anyMember(machine, part, call)]
            : [part, anyMember(machine, part, call)],
        ),
      );
    }
    case 'push':
    case 'unshift':
      if (isStraight && !list.escaped) items[method](...args);
      else for (const arg of args) set(machine, list, undefined, arg, call);
      return UNKNOWN;
    case 'pop':
    case 'shift':
      // A queue of handlers is emptied by one call that runs many times; a list of arguments loses just one.
      if (isStraight && items.some(({ kind }) => kind === 'tracked'))
        return items[method]() ?? UNDEFINED;
      if (list.kind === 'object') list.loose.push(UNDEFINED);
      return anyMember(machine, list, call);
    case 'splice':
    case 'reverse':
    case 'sort':
    case 'flat':
      if (list.kind === 'object') list.loose.push(UNDEFINED, ...args.slice(2));
      return someOf(anyMember(machine, list, call));
    case 'includes':
    case 'indexOf':
      if (items?.length && items.every((item) => typeof numberOf(item) === 'number') && args[0])
        noteUse(machine, args[0], 'compared', 'number', call);
      return method === 'includes' ? includes(items, args[0]) : UNKNOWN;
    default:
      return undefined;
  }
}
