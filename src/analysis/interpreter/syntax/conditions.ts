// Tests and branches. Both sides of every branch are walked; one that known values rule out is disabled.
import type { BinaryExpression, Expression } from 'acorn';
import { isObject } from '../../../inspector/peek';
import { markChecked, markVetted, noteUse } from '../objects/captures';
import { get, keysOf } from '../objects/members';
import { bindingOf } from '../state/bindings';
import { type At, type Machine, type Mode } from '../state/machine';
import { recordAccess } from '../state/accesses';
import { type Assignments, takeBack } from '../state/variables';
import {
  type Binding,
  force,
  forceCheap,
  isNullish,
  isRole,
  constant,
  lazy,
  numberIn,
  optionsOf,
  type Scope,
  UNKNOWN,
  type Value,
} from '../state/values';

/** What all the things that a value may be agree on. */
function agreed<Answer>(
  value: Value,
  ask: (option: Value) => Answer | undefined,
): Answer | undefined {
  const forced = forceCheap(value);
  if (forced.kind === 'disabled') return undefined;
  if (forced.kind !== 'union') return ask(forced);
  const [first, ...others] = forced.options
    .filter(({ kind }) => kind !== 'disabled')
    .map((option) => agreed(option, ask));
  return others.every((answer) => answer === first) ? first : undefined;
}

export const truthOf = (value: Value): boolean | undefined =>
  agreed(value, (option) => {
    if (option.kind === 'constant') return Boolean(option.value);
    if (option.kind === 'unknown' || option.kind === 'lazy') return option.truthy;
    if (option.kind === 'tracked')
      return option.key !== undefined || option.role === 'self'
        ? undefined
        : option.role !== 'absent';
    return option.kind === 'capture' || option.kind === 'global' ? undefined : true;
  });

export const nullishnessOf = (value: Value): boolean | undefined =>
  agreed(value, (option) =>
    option.kind === 'constant' || isNullish(option)
      ? isNullish(option)
      : truthOf(option)
        ? false
        : undefined,
  );

export const typeOf = (value: Value): string | undefined =>
  agreed(value, (option) => {
    if (option.kind === 'constant') return typeof option.value;
    if (option.kind === 'closure' || option.kind === 'bound' || isRole(option, 'next'))
      return 'function';
    if (isRole(option, 'absent')) return 'undefined';
    return option.kind === 'object' || isRole(option, 'request', 'response', 'context')
      ? 'object'
      : undefined;
  });

/** Notes that the code asks whether a value is there. */
export function probe(machine: Machine, value: Value, at: At, isFallback = false): void {
  markChecked(machine, value, isFallback);
  if (value.kind !== 'tracked' && value.kind !== 'union') return;
  for (const option of optionsOf(value))
    if (option.kind === 'tracked') recordAccess(machine, option.role, option.key ?? '', 'test', at);
}

export function evaluateTest(
  machine: Machine,
  node: Expression,
  scope: Scope,
): boolean | undefined {
  const { testing } = machine;
  machine.testing = true;
  const value = machine.evaluate(node, scope);
  machine.testing = testing;
  probe(machine, value, { node, scope });
  return truthOf(value);
}

/** The variables that must be truthy when `test` comes out as `outcome`: `err`, in `if (err) next(err)`. */
function shownTruthy(test: Expression, outcome: boolean, scope: Scope): Binding[] {
  if (test.type === 'Identifier') return outcome ? [bindingOf(scope, test.name) ?? []].flat() : [];
  if (test.type === 'UnaryExpression' && test.operator === '!')
    return shownTruthy(test.argument, !outcome, scope);
  if (test.type === 'LogicalExpression' && test.operator === (outcome ? '&&' : '||')) {
    return [...shownTruthy(test.left, outcome, scope), ...shownTruthy(test.right, outcome, scope)];
  }
  if (test.type !== 'BinaryExpression' || test.left.type !== 'Identifier') return [];
  const againstNothing =
    test.right.type === 'Literal'
      ? test.right.raw === 'null'
      : test.right.type === 'Identifier' && test.right.name === 'undefined';
  const isPresent =
    test.operator === 'instanceof'
      ? outcome
      : againstNothing && test.operator.startsWith(outcome ? '!=' : '==');
  return isPresent ? shownTruthy(test.left, true, scope) : [];
}

export interface Fork {
  test: Expression | undefined;
  scope: Scope;
  truth: boolean | undefined;
}

/** Walks one side of a fork. The machine's mode and its variables are put back, and given as they were at its end. */
export function side<Result>(
  machine: Machine,
  fork: Fork,
  outcome: boolean,
  walk: () => Result,
): Assignments & { result: Result; mode: Mode } {
  const mark = machine.journal.length;
  const before = machine.mode;
  const truthy = fork.test ? shownTruthy(fork.test, outcome, fork.scope) : [];
  machine.mode = {
    conditional: true,
    disabled: before.disabled || fork.truth === !outcome,
    later: before.later,
    truthy: truthy.length > 0 ? [...before.truthy, ...truthy] : before.truthy,
  };
  const result = walk();
  const { mode } = machine;
  machine.mode = before;
  const given = takeBack(machine, mark);
  return { result, mode, given, ends: result === true, isDisabled: fork.truth === !outcome };
}

function compare(machine: Machine, operator: string, left: Value, right: Value, at: At): Value {
  const isStrict = operator.length === 3;
  let equal: boolean | undefined;
  for (const [one, other] of [
    [left, right],
    [right, left],
  ] as const) {
    markVetted(one);
    if (other.kind !== 'constant') continue;
    if (isNullish(other) || other.value === '') probe(machine, one, at);
    else if (isStrict) noteUse(machine, one, 'compared', typeof other.value, at);
    const forced = forceCheap(one);
    if (forced.kind === 'constant' && (isStrict || typeof forced.value === typeof other.value))
      equal = forced.value === other.value;
    else if (isNullish(other)) {
      const nullish = nullishnessOf(forced);
      equal =
        isStrict && nullish
          ? isRole(forced, 'absent')
            ? other.value === undefined
            : undefined
          : nullish;
    }
  }
  return equal === undefined ? UNKNOWN : constant(equal === operator.startsWith('='));
}

/** Joins texts, so that a key such as `name + 'Id'` is known. */
export function concatenate(parts: readonly Value[]): Value {
  const join = (): Value => {
    const values = parts
      .map(force)
      .map((part) => (part.kind === 'constant' && !isObject(part.value) ? part.value : undefined));
    return values.every((value) => typeof value === 'string') ? constant(values.join('')) : UNKNOWN;
  };
  if (parts.every(({ kind }) => kind === 'constant')) return join();
  return parts.every((part) => part.kind === 'constant' || (part.kind === 'lazy' && part.cheap))
    ? lazy(true, join)
    : UNKNOWN;
}

export function binary(machine: Machine, node: BinaryExpression, scope: Scope): Value {
  const { operator } = node;
  const at = { node, scope };
  const left =
    node.left.type === 'PrivateIdentifier' ? UNKNOWN : machine.evaluate(node.left, scope);
  const right = machine.evaluate(node.right, scope);
  if (/^[=!]==?$/.test(operator)) return compare(machine, operator, left, right, at);
  if (operator === 'in' && right.kind === 'tracked') {
    const keys = keysOf(left);
    if (!keys && isRole(right, 'params')) machine.summary.readsAll = true;
    for (const key of keys ?? []) probe(machine, get(machine, right, key, at), at);
  }
  const [a, b] = [left, right].map(numberIn);
  if (operator === '+') {
    if (a !== undefined || b !== undefined)
      noteUse(machine, a === undefined ? left : right, 'added', 'number', at);
    const parts = [left, right];
    return concatenate(parts);
  }
  if (/^[<>]/.test(operator)) [left, right].forEach(markVetted);
  // Enough arithmetic for `args[args.length - 1]` and `arguments.length > 2`. A sum is a counter, and stays unknown.
  if (a === undefined || b === undefined) return UNKNOWN;
  const results: Record<string, unknown> = {
    '-': a - b,
    '>': a > b,
    '<': a < b,
    '>=': a >= b,
    '<=': a <= b,
  };
  return operator in results ? constant(results[operator]) : UNKNOWN;
}
