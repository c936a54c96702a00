// What a summary keeps of the values that go into a view. Their texts are the evaluator's to spell.
import { isFn } from '../../../inspector/peek';
import type { Access, Argument, Given } from '../../access';
import { forceCheap, type Value } from './values';

function givenOf(given: Value): Given {
  const value = forceCheap(given);
  const isKnown = value.kind === 'constant' && !isFn(value.value);
  return isKnown ? { is: 'known', value: value.value } : { is: 'unknown' };
}

export function detailsOf(
  { on, key, how }: Pick<Access, 'on' | 'key' | 'how'>,
  value: Value,
  index: number,
): Partial<Argument> | undefined {
  if (on === 'locals' && how === 'set') return { given: givenOf(value) };
  if (how !== 'call' || key !== 'render' || index === 0) return undefined;
  if (index > 1 || value.kind === 'closure') return { isCallback: true };
  if (value.kind !== 'object' || value.items) return undefined;
  return { members: new Map([...value.members].map(([name, one]) => [name, givenOf(one)])) };
}
