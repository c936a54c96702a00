// May a call that was not read keep the code after it from running?
import { closureOf, unbind } from '../../../inspector/closure';
import { isFn, peek, sourceOf } from '../../../inspector/peek';
import type { Effect, Turn } from '../../../analysis/ways/way';
import { doubtful, type Evidence, SHOWN } from '../../evidence';

const LEAVES = /(^|\.)(throw\w*|abort|raise|assert\w*|exit|kill|reject|resolve|fail|invariant)$/;
const ENDS_IN_THROW = /\b(throw\b|process\.exit\()[^;]*;?\s*\}?$/;

/** A call of `next` where no parameter or variable has that name. */
export function callsUndeclaredNext({ does, member, at }: Effect): boolean {
  if (does !== 'calls-unread' || member !== 'next') return false;
  const isOnlyCalled = !/\bnext\b(?!\()|function\s+next\b/.test(sourceOf(at.fn));
  return isOnlyCalled && closureOf(at.fn)?.variables.has(member) === false;
}

function mayLeave({ member, at }: Effect, isInCatch: boolean): boolean {
  if (LEAVES.test(member)) return true;
  const [name = '', ...members] = member.split('.');
  const variables = closureOf(at.fn)?.variables;
  // A function that the handler was given may go on with the request elsewhere.
  if (!variables?.has(name)) return members.length === 0 && !(name in globalThis);
  const callee = members.reduce(peek, variables.get(name));
  const source = isFn(callee) ? sourceOf(unbind(callee).fn) : '';
  return (isInCatch ? /\bthrow\b/ : ENDS_IN_THROW).test(source);
}

/** The evidence that the last call among `effects`, on the branch of `turn`, returns. */
export function lastCallReturns(effects: readonly Effect[], turn: Turn | undefined): Evidence {
  const last = effects.findLast((effect) => effect.does === 'calls-unread' && effect.turn === turn);
  if (!last || callsUndeclaredNext(last) || !mayLeave(last, turn?.side === 'catch')) return SHOWN;
  return doubtful(`${last.member}() may throw, or go on elsewhere`, last.at);
}
