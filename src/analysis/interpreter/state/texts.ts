// What a summary keeps of the texts and the values that go into a redirect or a view.
import type { Node } from 'acorn';
import { isFn, sourceOf } from '../../../inspector/peek';
import { anyOf, computed, joined, literally, type Spelling } from '../../../base/text/holes';
import type { Argument, Given, Access } from '../../summary';
import { force, forceCheap, optionsOf, type Scope, UNKNOWN, type Value } from './values';

interface Joining {
  parts: readonly Value[];
  /** The expression of the first part that is computed. */
  first: Node | undefined;
  scope: Scope;
}

/** Beside the values, since to all else a text that is partly known is just unknown. */
const joinings = new WeakMap<Value, Joining>();
const DEEPEST = 12;

/** Remembers that `result` is `parts` joined. */
export function keepParts(result: Value, joining: Joining): Value {
  if (result.kind === 'constant') return result;
  const value: Value = result === UNKNOWN ? { kind: 'unknown' } : result;
  joinings.set(value, joining);
  return value;
}

function leadOf({ first, scope: { frame } }: Joining): string | undefined {
  return first && sourceOf(frame.fn).slice(first.start - frame.shift, first.end - frame.shift);
}

function spell(value: Value, depth: number, lead?: string): Spelling[] {
  const joining = joinings.get(value);
  if (depth > DEEPEST) return computed();
  if (joining) {
    const first = leadOf(joining);
    return joined(joining.parts.map((part) => spell(part, depth + 1, first)));
  }
  if (value.kind === 'lazy' && value.cheap) return spell(force(value), depth + 1, lead);
  if (value.kind === 'tracked') return computed(`${value.role}.${value.key}`);
  if (value.kind === 'constant' && typeof value.value === 'string') return literally(value.value);
  if (value.kind !== 'union') return computed(lead);
  // After a loop or a `try`, a variable also has the values that later ones were built from.
  const parts = value.options.flatMap((option) => joinings.get(option)?.parts ?? []);
  const outgrown = new Set(parts.flatMap(optionsOf));
  const isPlaceholder = (one: Value): boolean => one.kind === 'constant' && one.value === '';
  const live = value.options.filter(
    (one) => one.kind !== 'disabled' && !outgrown.has(one) && !isPlaceholder(one),
  );
  return live.length > 0 ? anyOf(live.map((one) => spell(one, depth + 1, lead))) : computed(lead);
}

function givenOf(given: Value): Given {
  const value = forceCheap(given);
  if (value.kind === 'constant') {
    return isFn(value.value) ? { is: 'unknown' } : { is: 'known', value: value.value };
  }
  const isData =
    joinings.has(given) ||
    value.kind === 'object' ||
    (value.kind === 'tracked' && value.role !== 'locals');
  return { is: isData ? 'data' : 'unknown' };
}

/** The members of an object literal, as far as their keys are known. */
function membersOf(value: Value): Map<string, Given> | undefined {
  if (value.kind !== 'object' || value.items) return undefined;
  return new Map([...value.members].map(([key, one]) => [key, givenOf(one)]));
}

/** What links and views need to know of an argument. */
export function detailsOf(
  { on, key, how }: Pick<Access, 'on' | 'key' | 'how'>,
  value: Value,
  index: number,
): Partial<Argument> | undefined {
  if (on === 'locals' && how === 'set') return { given: givenOf(value) };
  if (how !== 'call' || (key !== 'redirect' && key !== 'render')) return undefined;
  if (index > 1 || value.kind === 'closure') return { isCallback: true };
  return key === 'redirect' || index === 0
    ? { spellings: spell(value, 0) }
    : { members: membersOf(value) };
}
