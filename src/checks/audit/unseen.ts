// What the app has, or may have, beyond what is there to be read.
import { doubtful, SHOWN, weakest } from '../evidence';
import type { Problem, Rule } from '../rule';

export interface Unseen {
  /** The app is not whole. This note says why, and what would mend it. */
  part?: string;
  /** A clause that says which fallback for pages this mode leaves out. */
  pages?: string;
}

/** A problem that rests on something being absent is in doubt where that may only be unseen. */
export function inViewOf({ part, pages }: Unseen, rule: Rule, problem: Problem): Problem {
  const absent = rule.absent?.(problem);
  const doubt =
    absent && part ? 'only a part of the app was loaded' : absent === 'page' ? pages : undefined;
  return doubt
    ? { ...problem, evidence: weakest(problem.evidence ?? SHOWN, doubtful(doubt)) }
    : problem;
}
