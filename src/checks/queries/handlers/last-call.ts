// May a call that was not read keep the code after it from running?
import { closureOf } from '../../../inspector/closure';
import type { Action, Branch } from '../../../analysis/code-paths/code-path';
import { helperSummaryOf } from '../../../analysis/helpers';
import { liveValueOf } from '../../../analysis/terms/term';
import { doubtful, type Evidence, SHOWN } from '../../evidence';

const LEAVES = /(^|\.)(throw\w*|abort|raise|assert\w*|exit|kill|reject|resolve|fail|invariant)$/;

/** A call of `next` where no parameter or variable has that name. */
export function callsUndeclaredNext({ term }: Action): boolean {
  const { name, owner } = term?.parts[0] ?? {};
  return name === 'next' && owner !== undefined && closureOf(owner)?.variables.has(name) === false;
}

function mayLeave({ member, term }: Action, isInCatch: boolean): boolean {
  if (LEAVES.test(member)) return true;
  const [callee] = term?.parts ?? [];
  const helper = helperSummaryOf(callee && liveValueOf(callee));
  if (helper) return helper.endsInThrow || (isInCatch && helper.throwsAt !== undefined);
  // A function that the handler was given may go on with the request elsewhere.
  return !member.includes('.') && !(member in globalThis);
}

/** The evidence that the last call among `actions`, on this branch, returns. */
export function lastCallReturns(actions: readonly Action[], branch: Branch | undefined): Evidence {
  const last = actions.findLast((one) => one.does === 'calls-unread' && one.branch === branch);
  if (!last || callsUndeclaredNext(last) || !mayLeave(last, branch?.side === 'catch')) return SHOWN;
  return doubtful(`${last.member}() may throw, or go on elsewhere`, last.at);
}
