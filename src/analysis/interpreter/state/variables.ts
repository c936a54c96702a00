// Reading and writing variables: those that the walked code declares, and the live ones that it closes
// over. An assignment replaces the value, and the values are joined where branches meet.
import { cached } from '../../../base/cache';
import { closureOf } from '../../../inspector/closure';
import { sourceOf } from '../../../inspector/peek';
import { escape } from '../objects/escape';
import { bindingOf } from './bindings';
import type { At, Machine } from './machine';
import {
  type Binding,
  carries,
  constant,
  disabled,
  isNullish,
  lazy,
  optionsOf,
  type Scope,
  TRUTHY,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values';

/** Taken at their word, which saves a call of the inspector. A module's own `Promise` behaves as the real one. */
const GLOBALS = new Set(
  `Promise Object Array Reflect JSON Math Date Function String Number Boolean BigInt Symbol Error TypeError RangeError
  Map Set WeakMap WeakSet RegExp URL URLSearchParams Buffer console process require parseInt parseFloat isNaN
  encodeURIComponent decodeURIComponent structuredClone setTimeout setImmediate setInterval queueMicrotask`.split(
    /\s+/,
  ),
);

/** A variable from outside the live function. It is kept in the outermost scope, so the inspector is asked once. */
function outerBinding(scope: Scope, name: string): Binding {
  let outermost = scope;
  while (outermost.parent) outermost = outermost.parent;
  const { fn, ownName } = outermost.frame;
  const read = (): Value => {
    // A declared function's name can be given another value, as compilers' helpers do; then the closure knows best.
    if (name === ownName && !['=', ' ='].some((sign) => sourceOf(fn).includes(name + sign)))
      return constant(fn);
    const variables = closureOf(fn)?.variables;
    return variables?.has(name) ? constant(variables.get(name)) : UNKNOWN;
  };
  const binding: Binding = {
    value: GLOBALS.has(name) ? { kind: 'global', path: name } : lazy(true, read),
    isOuter: true,
  };
  outermost.bindings.set(name, binding);
  return binding;
}

export function readVariable(machine: Machine, scope: Scope, name: string): Value {
  if (name === 'undefined') return UNDEFINED;
  const binding = bindingOf(scope, name) ?? outerBinding(scope, name);
  const { value } = binding;
  if (!value) binding.readUnset = true;
  if (!machine.mode.truthy.includes(binding)) return value ?? UNKNOWN;
  const present = optionsOf(value ?? UNKNOWN).filter((option) => !isNullish(option));
  const isVague = (option: Value): boolean =>
    option.kind === 'unknown' ||
    (option.kind === 'lazy' && !option.cheap) ||
    (option.kind === 'tracked' && option.key !== undefined);
  return present.length > 0
    ? union(present.map((option) => (isVague(option) ? TRUTHY : option)))
    : TRUTHY;
}

const valueSoFar = ({ value, isBare }: Binding): Value | undefined =>
  value ?? (isBare ? UNDEFINED : undefined);

function replace({ journal }: Machine, binding: Binding, value: Value): void {
  // A declaration needs no undoing, since no other branch can see its variable.
  if (valueSoFar(binding)) journal.push({ binding, before: binding.value });
  binding.value = value;
}

function isOfThisFunction(scope: Scope | undefined, name: string, { frame }: Scope): boolean {
  return (
    scope?.frame === frame &&
    (scope.bindings.has(name) || isOfThisFunction(scope.parent, name, scope))
  );
}

export function writeVariable(
  machine: Machine,
  at: At,
  name: string,
  value: Value,
  declaring: boolean,
): void {
  const binding = bindingOf(at.scope, name) ?? outerBinding(at.scope, name);
  // Any other code can read a variable from outside.
  if (binding.isOuter || (binding.readUnset && carries(value)))
    escape(machine, value, at, `it is kept in ${name}`, true);
  binding.isShared ||= binding.isOuter || !isOfThisFunction(at.scope, name, at.scope);
  // A number or a flag that is assigned may change again in a later round, before its use in the source.
  const type = value.kind === 'constant' && !declaring ? typeof value.value : undefined;
  const given =
    type === 'number' || (type === 'boolean' && binding.value) ? union([value, UNKNOWN]) : value;
  const before = binding.isShared ? valueSoFar(binding) : undefined;
  const isDisabled = machine.mode.disabled && binding.value;
  replace(machine, binding, before ? union([before, isDisabled ? disabled(given) : given]) : given);
}

/** What one branch has done to variables. */
export interface Assignments {
  given: ReadonlyMap<Binding, Value[]>;
  /** Control does not reach its end. */
  ends: boolean;
  isDisabled: boolean;
}

/** Undoes the assignments since `mark`, and gives the values of each variable in their order. */
export function takeBack({ journal }: Machine, mark: number): Assignments['given'] {
  const given = new Map<Binding, Value[]>();
  for (const { binding, before } of journal.splice(mark).reverse()) {
    cached(given, binding, () => []).unshift(binding.value ?? UNDEFINED);
    binding.value = before;
  }
  return given;
}

/** After branches of which one is taken, a variable has what any of them left in it. */
export function joinBranches(machine: Machine, branches: readonly Assignments[]): void {
  if (branches.every(({ given }) => given.size === 0)) return;
  for (const binding of new Set(branches.flatMap(({ given }) => [...given.keys()]))) {
    const leftBy = ({ given, ends, isDisabled }: Assignments): Value[] => {
      const value = given.get(binding)?.at(-1) ?? (ends ? undefined : valueSoFar(binding));
      return value ? [isDisabled ? disabled(value) : value] : [];
    };
    // Of several values, options are read from the last.
    const inOrder = branches.toSorted(
      (a, b) => Number(a.given.has(binding)) - Number(b.given.has(binding)),
    );
    replace(machine, binding, union(inOrder.flatMap(leftBy)));
  }
}

/** After code that may be left at any point, a variable has any value that it had on the way. */
export function joinSince(machine: Machine, mark: number, isDisabled: boolean): void {
  for (const [binding, values] of mark < machine.journal.length ? takeBack(machine, mark) : []) {
    const before = valueSoFar(binding) ?? UNDEFINED;
    replace(machine, binding, union([before, ...(isDisabled ? values.map(disabled) : values)]));
  }
}
