// Many handlers call the same deep library code, which loses the request each time. Twice is enough to know that.
import { type Fn, isFn, isList } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { escapeAll } from '../objects/escape';
import type { Call, Machine } from '../state/machine';
import { enabled, forceCheap, holds, type Value } from '../state/values';

/** Below this, reading a function again costs less than what giving up on it could hide. */
const LONG = 400;
const TRIES = 2;
const NEVER = -Infinity;

/** A function that is given a handler leads somewhere else each time. */
const isGivenHandler = ({ args }: Call): boolean =>
  args.some((arg) =>
    holds(arg, (part) => {
      const value = enabled(forceCheap(part));
      return value.kind === 'constant' && (isFn(value.value) || isList(value.value));
    }),
  );

/** Runs `enter`, unless the function at `offset` in `fn` is known to be a dead end. */
export function unlessDeadEnd(
  machine: Machine,
  fn: Fn,
  offset: number,
  call: Call,
  enter: () => Value,
): Value {
  const { options, summary, steps, losses } = machine;
  if ((options.deadEnds.get(fn)?.get(offset) ?? 0) >= TRIES && !isGivenHandler(call)) {
    return escapeAll(
      machine,
      [call.self, ...call.args],
      call,
      `it is given to ${call.label || 'a function'}, which is too deep to read`,
    );
  }
  const found = (): number =>
    summary.reads.length + summary.writes.length + summary.handovers.length;
  const before = found();
  const result = enter();
  if (machine.steps - steps > LONG && !isGivenHandler(call)) {
    const counts = cached(options.deadEnds, fn, () => new Map());
    counts.set(
      offset,
      found() > before || machine.losses === losses ? NEVER : (counts.get(offset) ?? 0) + 1,
    );
  }
  return result;
}
