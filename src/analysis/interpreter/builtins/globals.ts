// The built-in functions that followed values pass through.
import { markVetted, noteUse } from '../objects/captures';
import { callBack, escapeAll, lookAt } from '../objects/escape';
import { anyMember, get, itemsOf, keysOf, set, spreadInto } from '../objects/members';
import { type At, type Call, type Machine } from '../state/machine';
import { recordAccess } from '../state/accesses';
import {
  carries,
  force,
  isNullish,
  isRole,
  newObject,
  someOf,
  TRUTHY,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import { probe } from '../syntax/conditions';

/** The arguments that `apply` or a spread gives. Where their order is unknown, nothing in them can be followed. */
export function spreadArguments(machine: Machine, list: Value, call: At): Value[] {
  if (list.kind === 'constant' && (list.value === undefined || list.value === null)) return [];
  const options =
    list.kind === 'union'
      ? list.options.filter((option) => option.kind !== 'disabled' && !isNullish(option))
      : [list];
  const items = options.length === 1 && options[0] ? itemsOf(options[0]) : undefined;
  if (items) return items;
  escapeAll(machine, [list], call, 'it is in a list of arguments whose order is not known');
  return [UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN];
}

type Builtin = (machine: Machine, args: Value[], call: Call) => Value;

const first: Builtin = (_, [value = UNDEFINED]) => value;
const looks: Builtin = (machine, args) => lookAt(machine, args);
const converts: Builtin = (machine, [value]) =>
  value?.kind === 'capture' ? { ...value, converted: true } : lookAt(machine, value ? [value] : []);
const settles: Builtin = (machine, [list = UNKNOWN], call) => {
  const elements = anyMember(machine, list, call);
  const pending = (elements.kind === 'union' ? elements.options : [elements]).filter(
    ({ kind }) => kind === 'pending',
  );
  return pending.length > 0 ? union(pending) : list;
};
const defers =
  (skipped: number): Builtin =>
  (machine, [callback = UNKNOWN, ...rest], call) => {
    callBack(machine, callback, call, rest.slice(skipped));
    return UNKNOWN;
  };
const lists: Builtin = (machine, [object = UNKNOWN], call) =>
  someOf(anyMember(machine, object, call), UNKNOWN);
const testsInteger: Builtin = (machine, [value = UNKNOWN], call) => {
  noteUse(machine, value, 'argument', call.label, call);
  return UNKNOWN;
};

const BUILTINS: Record<string, Builtin> = {
  'Promise.resolve': first,
  'Promise.all': settles,
  'Promise.allSettled': settles,
  'Promise.race': settles,
  'Promise.any': settles,
  'Promise.try': (machine, [callback = UNKNOWN, ...args], call) =>
    machine.call(callback, { ...call, self: UNDEFINED, args }),
  'Object.freeze': first,
  'Object.seal': first,
  'Object.setPrototypeOf': first,
  'Object.getPrototypeOf': () => UNKNOWN,
  Object: first,
  'Object.keys': (machine, [object = UNKNOWN]) =>
    isRole(object, 'params') ? lookAt(machine, [object]) : UNKNOWN,
  'Object.values': lists,
  'Object.entries': (machine, [object = UNKNOWN], call) =>
    someOf(newObject([UNKNOWN, anyMember(machine, object, call)]), UNKNOWN),
  'Object.create': (_, [prototype]) => ({ ...newObject(), prototype }),
  'Object.assign': (machine, [target = UNKNOWN, ...sources], call) => {
    for (const source of sources) spreadInto(machine, target, source, call);
    return target;
  },
  'Object.defineProperty': (
    machine,
    [target = UNKNOWN, key = UNKNOWN, descriptor = UNKNOWN],
    call,
  ) => {
    const isData = descriptor.kind === 'object' && descriptor.members.has('value');
    if (!isData) escapeAll(machine, [descriptor], call, 'it is kept in an accessor', true);
    const [name] = keysOf(key) ?? [];
    if (target.kind === 'tracked' && name !== undefined)
      recordAccess(machine, target.role, name, 'define', call);
    set(machine, target, name, isData ? get(machine, descriptor, 'value', call) : UNKNOWN, call);
    return target;
  },
  'Object.hasOwn': (machine, [target = UNKNOWN, key = UNKNOWN], call) => {
    const keys = target.kind === 'tracked' ? keysOf(key) : [];
    for (const one of keys ?? []) probe(machine, get(machine, target, one, call), call);
    return keys ? UNKNOWN : anyMember(machine, target, call);
  },
  'Reflect.apply': (machine, [callee = UNKNOWN, self = UNDEFINED, list = UNDEFINED], call) =>
    machine.call(callee, { ...call, self, args: spreadArguments(machine, list, call) }),
  'Array.from': (machine, [list = UNKNOWN, mapper], call) => {
    const items = itemsOf(carries(list) ? force(list) : list);
    if (mapper)
      return someOf(callBack(machine, mapper, call, [anyMember(machine, list, call), UNKNOWN]));
    return items ? newObject([...items]) : someOf(anyMember(machine, list, call));
  },
  Array: () => someOf(),
  'Array.isArray': (machine, [value = UNKNOWN], call) => {
    markVetted(value);
    noteUse(machine, value, 'typed', call.label, call);
    return value.kind === 'object'
      ? { kind: 'constant', value: value.items !== undefined }
      : UNKNOWN;
  },
  'JSON.stringify': looks,
  structuredClone: looks,
  URLSearchParams: looks,
  Number: converts,
  String: converts,
  Boolean: (machine, [value = UNKNOWN], call) => (probe(machine, value, call), UNKNOWN),
  parseInt: converts,
  parseFloat: converts,
  'Number.parseInt': converts,
  'Number.parseFloat': converts,
  'Number.isInteger': testsInteger,
  'Number.isSafeInteger': testsInteger,
  'Number.isFinite': testsInteger,
  Error: () => TRUTHY,
  setTimeout: defers(1),
  setInterval: defers(1),
  setImmediate: defers(0),
  queueMicrotask: defers(0),
  'process.nextTick': defers(0),
};

/** The path of a built-in that the app holds in a variable, as compilers' helpers do: `var assign = Object.assign`. */
export function builtinNamed(name: string): string | undefined {
  return [`Object.${name}`, `Array.${name}`, `JSON.${name}`].find((path) =>
    Object.hasOwn(BUILTINS, path),
  );
}

export function callGlobal(machine: Machine, path: string, call: Call): Value {
  if (Object.hasOwn(BUILTINS, path)) return BUILTINS[path]?.(machine, call.args, call) ?? UNKNOWN;
  if (path.startsWith('console.')) return lookAt(machine, call.args);
  return escapeAll(machine, call.args, call, `it is given to ${path}`);
}
