// How well an answer is known. Facts give it, rules hand it on, and `audit/severity.ts` alone
// turns it into a severity.
import type { Site } from '../analysis/summary';

export type Evidence =
  /** All that matters is read. */
  | { kind: 'shown' }
  /** Something is unread, and nothing suggests that it explains the finding away. */
  | { kind: 'presumed'; unread?: Site }
  /** There is such a sign. `doubt` is a clause that says which, and `at` is where it stands. */
  | { kind: 'doubtful'; doubt: string; at?: Site }
  /** The check could not be made, which the user should know, and which proves nothing. */
  | { kind: 'unchecked' };

export const SHOWN: Evidence = { kind: 'shown' };
export const UNCHECKED: Evidence = { kind: 'unchecked' };

export const presumed = (unread?: Site): Evidence => ({ kind: 'presumed', unread });

export const doubtful = (doubt: string, at?: Site): Evidence => ({ kind: 'doubtful', doubt, at });

export const doubtfulIf = (hasSign: boolean, doubt: string): Evidence =>
  hasSign ? doubtful(doubt) : SHOWN;

const WEAKNESS = { shown: 0, presumed: 1, unchecked: 2, doubtful: 3 };

/** A claim is as good as the weakest thing that it rests on. Of equals, the first is kept. */
export const weakest = (...all: Evidence[]): Evidence =>
  all.reduce((worst, one) => (WEAKNESS[one.kind] > WEAKNESS[worst.kind] ? one : worst), SHOWN);
