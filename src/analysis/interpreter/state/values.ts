// What the interpreter knows of a value. It never runs the app's code: it only walks its syntax with these.
import type { Expression, Function as FunctionNode } from 'acorn';
import type { Fn } from '../../../inspector/peek';
import type { Entry, Read, Role, Site } from '../../summary';
import type { Term } from '../../terms/term';

/** One call of one function. */
export interface Frame {
  /** The live function whose source this is in, and where that source starts in the syntax tree. */
  fn: Fn;
  shift: number;
  /** The name by which that function calls itself. */
  ownName: string | undefined;
  entry: Entry | undefined;
  enteredConditionally: boolean;
  self: Value;
  returns: Value[];
  /** An async function's own promise stands for the calls of `next()` that it awaits. */
  awaited: Value[];
}

export interface Binding {
  value: Value | undefined;
  /** A callback read it before it was set, and so missed whatever it is set to. */
  readUnset?: boolean;
  /** It was declared with no value, so it is `undefined` on a path that does not set it. */
  isBare?: boolean;
  /** It is of the code around the live function. */
  isOuter?: boolean;
  /** Another function assigns to it, at a time that is not known, so it keeps every value. */
  isShared?: boolean;
  /** What it was declared as: an expression, and members of that. `since` counts the assignments by then. */
  definition?: {
    node: Expression;
    scope: Scope;
    keys: readonly string[];
    since: number;
    term: Term | undefined;
  };
  wasDefined?: boolean;
}

export interface Scope {
  bindings: Map<string, Binding>;
  parent: Scope | undefined;
  /** What `arguments` holds, in the scope of a function that has one. */
  args: readonly Value[] | undefined;
  frame: Frame;
}

/** The request, the response or another followed thing; with `key`, one of its members. */
export interface Tracked {
  kind: 'tracked';
  role: Role;
  key?: string;
}

/** An object or array that the code makes as it runs. */
export interface ObjectValue {
  kind: 'object';
  members: Map<string, Value>;
  /** Objects that were spread into it. */
  spreads: Value[];
  /** Values under keys that are not known. */
  loose: Value[];
  /** An array's elements; their places are known while `loose` is empty. */
  items: Value[] | undefined;
  prototype: Value | undefined;
  /** Code that was not read has it, and may have changed it. */
  escaped: boolean;
  /** The last walk that came by. */
  visit: number;
}

export interface Closure {
  kind: 'closure';
  node: FunctionNode;
  scope: Scope;
  ran: boolean;
}

/** Worked out only if it comes to matter, since that takes the inspector (`cheap`) or reading a call. */
export interface Lazy {
  kind: 'lazy';
  cheap: boolean;
  compute: (() => Value) | undefined;
  result: Value;
  truthy: boolean | undefined;
}

export type Value =
  | { kind: 'unknown'; truthy?: boolean }
  /** A literal, or a live value of the app. `list` is the live array that it was taken from. */
  | { kind: 'constant'; value: unknown; list?: unknown[] }
  | { kind: 'global'; path: string }
  | { kind: 'capture'; read: Read; converted?: boolean }
  /** The promise of one call of `next()`. */
  | { kind: 'pending'; site: Site; handled: boolean }
  | { kind: 'bound'; target: Value; self: Value; args: Value[] }
  /** A value from a branch that the app, as it is set up now, does not take. */
  | { kind: 'disabled'; value: Value }
  | { kind: 'union'; options: Value[] }
  | Tracked
  | ObjectValue
  | Closure
  | Lazy;

export const numberIn = (value: Value | undefined): number | undefined =>
  value?.kind === 'constant' && typeof value.value === 'number' ? value.value : undefined;

export const UNKNOWN: Value = { kind: 'unknown' };
export const TRUTHY: Value = { kind: 'unknown', truthy: true };
/** What a call that sends the reply gives back: the response, though nobody who gets it answers. */
export const SENT: Value = { kind: 'unknown', truthy: true };
export const UNDEFINED: Value = { kind: 'constant', value: undefined };

export const constant = (value: unknown): Value => ({ kind: 'constant', value });
export const tracked = (role: Role, key?: string): Tracked => ({ kind: 'tracked', role, key });
export const newObject = (items?: Value[]): ObjectValue => ({
  kind: 'object',
  members: new Map(),
  spreads: [],
  loose: [],
  items,
  prototype: undefined,
  escaped: false,
  visit: 0,
});
export const lazy = (cheap: boolean, compute: () => Value, truthy?: true): Lazy => ({
  kind: 'lazy',
  cheap,
  compute,
  result: UNKNOWN,
  truthy,
});

/** Unions stay flat, since nesting them would make every walk over a value exponential. */
export function disabled(value: Value): Value {
  if (value.kind === 'union') return union(value.options.map(disabled));
  return value.kind === 'disabled' ? value : { kind: 'disabled', value };
}

/** An array whose elements are known, and whose order is not. */
export const someOf = (...values: Value[]): ObjectValue => ({
  ...newObject([]),
  loose: [...values, UNDEFINED],
});

/** A function that returns a call of itself gives one lazy value after another. */
const LONGEST_CHAIN = 16;

export function force(value: Value, chain = 0): Value {
  if (value.kind !== 'lazy') return value;
  const { compute } = value;
  value.compute = undefined; // also ends a cycle
  if (compute && chain < LONGEST_CHAIN) value.result = force(compute(), chain + 1);
  return value.result;
}

export const forceCheap = (value: Value): Value =>
  value.kind === 'lazy' && value.cheap ? force(value) : value;

export function isSame(one: Value, other: Value): boolean {
  if (one === other) return true;
  if (one.kind === 'constant')
    return other.kind === 'constant' && Object.is(one.value, other.value);
  if (one.kind === 'tracked')
    return other.kind === 'tracked' && one.role === other.role && one.key === other.key;
  return one.kind === 'disabled' && other.kind === 'disabled' && isSame(one.value, other.value);
}

export const optionsOf = (value: Value): Value[] =>
  value.kind === 'union' ? value.options : [value];

/** The value itself, whether or not it comes from a disabled branch. */
export const enabled = (value: Value): Value => (value.kind === 'disabled' ? value.value : value);

/** Past this many options, comparing each with each costs more than keeping repeats. */
const COMPARED = 16;
/** A variable that holds the results of many unread calls is not going to be called with the request. */
const MOST_LAZY = 4;

export function union(values: readonly Value[]): Value {
  if (values.length === 1) return values[0] ?? UNDEFINED;
  const options: Value[] = [];
  let lazies = 0;
  const add = (given: Value): void => {
    const inner = enabled(given);
    const value = inner.kind === 'lazy' && !inner.cheap && ++lazies > MOST_LAZY ? UNKNOWN : given;
    for (let index = 0; index < options.length && index < COMPARED; index++)
      if (isSame(options[index] as Value, value)) return;
    if (options.length <= COMPARED || !options.includes(value)) options.push(value);
  };
  for (const value of values) {
    if (value.kind === 'union') value.options.forEach(add);
    else add(value);
  }
  return options.length > 1 ? { kind: 'union', options } : (options[0] ?? UNDEFINED);
}

export const isNullish = (value: Value): boolean =>
  value.kind === 'constant'
    ? value.value === undefined || value.value === null
    : value.kind === 'tracked' && value.role === 'absent';

export const isRole = (value: Value | undefined, role: Role, other?: Role, third?: Role): boolean =>
  value?.kind === 'tracked' &&
  value.key === undefined &&
  (value.role === role || value.role === other || value.role === third);

export function contentsOf({ members, spreads, loose, items }: ObjectValue): Iterable<Value> {
  return items || spreads.length > 0 || loose.length > 0
    ? [...members.values(), ...spreads, ...loose, ...(items ?? [])]
    : members.values();
}

/** Tells one walk over objects from the next, since they may hold each other. */
let walk = 0;

function holdsIn(value: Value, test: (value: Value) => boolean, mark: number): boolean {
  let parts: Iterable<Value>;
  if (value.kind === 'object') {
    if (value.visit === mark) return false;
    value.visit = mark;
    parts = contentsOf(value);
  } else if (value.kind === 'union') parts = value.options;
  else if (value.kind === 'bound') parts = [value.target, value.self, ...value.args];
  else return value.kind === 'disabled' ? holdsIn(value.value, test, mark) : test(value);
  for (const part of parts) if (holdsIn(part, test, mark)) return true;
  return false;
}

/** Whether a value is, or holds, one that passes `test`. Lazy values hold nothing that is followed. */
export const holds = (value: Value, test: (value: Value) => boolean): boolean =>
  holdsIn(value, test, ++walk);

const FOLLOWED = new Set<Role>(['request', 'response', 'context', 'next', 'params']);
const isFollowed = (value: Value): boolean =>
  value.kind === 'tracked' && value.key === undefined && FOLLOWED.has(value.role);

/** Whether whoever gets this value gets something that the analysis follows. */
export const carries = (value: Value): boolean => holdsIn(value, isFollowed, ++walk);
