// What happens to a value that goes where the interpreter cannot follow.
import { recordCallback } from '../events/callbacks';
import { type At, callAt, inMode, type Machine, type Mode } from '../state/machine';
import { markEscaped } from '../state/accesses';
import { contentsOf, force, holds, isRole, UNKNOWN, type Value } from '../state/values';

/** Calls a function as unseen code would: perhaps, and with arguments that are not known. */
export function callBack(
  machine: Machine,
  callback: Value,
  at: At,
  args: Value[],
  mode?: Partial<Mode>,
): Value {
  const { mark } = machine.recorder;
  const result = inMode(
    machine,
    { conditional: mode?.conditional ?? true, later: mode?.later },
    () => machine.call(callback, callAt(at, UNKNOWN, args)),
  );
  recordCallback(machine, callback, at, mark, mode?.later === true);
  return result;
}

export const UNKNOWN_ARGUMENTS: Value[] = Array.from({ length: 6 }, () => UNKNOWN);

/**
 * Gives a value up. Whatever is tracked in it escapes, and its functions are taken to be called: at once if it is
 * an argument, or later if it is `stored`.
 */
export function escape(machine: Machine, value: Value, at: At, why: string, stored = false): void {
  switch (value.kind) {
    case 'tracked':
      if (value.key === undefined) markEscaped(machine, value.role, at, why, stored);
      return;
    case 'pending':
      value.handled = true;
      return;
    case 'disabled':
      return inMode(machine, { disabled: true }, () =>
        escape(machine, value.value, at, why, stored),
      );
    case 'union':
      return value.options.forEach((option) => escape(machine, option, at, why, stored));
    case 'object':
      if (value.escaped) return;
      value.escaped = true;
      for (const part of contentsOf(value)) escape(machine, part, at, why, stored);
      return;
    case 'bound':
    case 'closure':
      if (value.kind === 'bound' && isRole(value.target, 'next'))
        return escape(machine, value.target, at, why);
      // A function that hands itself on would otherwise be called without end.
      if (
        value.kind === 'closure' &&
        value.ran &&
        machine.active.some(({ callee }) => callee === value)
      )
        return;
      return void escapeResults(
        machine,
        [callBack(machine, value, at, UNKNOWN_ARGUMENTS, stored ? { later: true } : undefined)],
        at,
        why,
        true,
      );
    case 'lazy':
      // Only a result that is already worked out can be a closure of this run.
      if (!value.compute) escape(machine, force(value), at, why, stored);
      return;
    default:
  }
}

export function escapeAll(
  machine: Machine,
  values: readonly Value[],
  at: At,
  why: string,
  stored = false,
): Value {
  for (const value of values) escape(machine, value, at, why, stored);
  return UNKNOWN;
}

/** As `escapeAll`, for what a function returns. Who gets the response that way does not answer it. */
export function escapeResults(
  machine: Machine,
  values: readonly Value[],
  at: At,
  why: string,
  stored = false,
): Value {
  const { mark } = machine.recorder;
  escapeAll(machine, values, at, why, stored);
  machine.recorder.takeBackEscapes(mark);
  return UNKNOWN;
}

const isParams = (value: Value): boolean => isRole(value, 'params');

/** For code that only looks at its arguments, as `JSON.stringify` and `res.json` do. */
export function lookAt(machine: Machine, values: readonly Value[]): Value {
  for (const value of values) if (holds(value, isParams)) machine.summary.readsAll = true;
  return UNKNOWN;
}
