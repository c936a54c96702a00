// From the interpreter's values back to plain ones, for the tables that read options.
import { enabled, force, isNullish, optionsOf, UNDEFINED, type Value } from '../state/values';

const DEEPEST = 3;
/** Stands for a function of the walked code, which has been walked where it was handed over. */
const WALKED = {};

/** Of several values, the last that is set is the one in force. What is not known is `undefined`. */
export function liveValueOf(value: Value, depth = 0): unknown {
  const options = optionsOf(value).flatMap((option) => optionsOf(force(option)));
  const isSet = (one: Value): boolean => one.kind !== 'disabled' && !isNullish(one);
  const last = enabled(options.findLast(isSet) ?? UNDEFINED);
  if (last.kind === 'constant') return last.value;
  if (last.kind === 'closure' || last.kind === 'bound') return WALKED;
  if (last.kind !== 'object' || depth >= DEEPEST) return undefined;
  const inner = (part: Value): unknown => liveValueOf(part, depth + 1);
  if (last.items) return last.items.map(inner);
  return Object.fromEntries([...last.members].map(([key, member]) => [key, inner(member)]));
}
