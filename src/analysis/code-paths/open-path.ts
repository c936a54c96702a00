// A code path that is still being walked, and when two are kept as one.
import type { Timing, UnreadCall } from '../events';
import { ALWAYS, type Condition, or } from '../terms/condition';
import type { Action, Branch, Failure } from './code-path';
import { areSameFacts, type Fact } from './facts';

export type OpenFailure = Failure<UnreadCall>;

export interface OpenPath {
  actions: readonly Action[];
  /** Stands for the list of actions that set it apart from other paths. */
  key: number;
  isSettled: boolean;
  branch: Branch | undefined;
  condition: Condition;
  facts: readonly Fact[];
  isClientsChoice: boolean;
  isDisabled: boolean;
  isGuarded: boolean;
  dependsOnFlag: boolean;
  pauses: number;
  timing: Timing;
  /** Set while it is leaving blocks. */
  exit: 'return' | 'throw' | 'break' | 'continue' | undefined;
  /** What is being thrown, or what the promise that it last made rejects with. */
  failure: OpenFailure | undefined;
  /** An error that was raised where nobody waits, and whether it was thrown or is a rejection. */
  stray: OpenFailure | undefined;
  isStrayThrown: boolean;
}

export const START: OpenPath = {
  actions: [],
  key: 0,
  isSettled: false,
  branch: undefined,
  condition: ALWAYS,
  facts: [],
  isClientsChoice: true,
  isDisabled: false,
  isGuarded: false,
  dependsOnFlag: false,
  pauses: 0,
  timing: 'in time',
  exit: undefined,
  failure: undefined,
  stray: undefined,
  isStrayThrown: false,
};

const MOST_CALLS = 16;

const failAlike = (one: OpenFailure | undefined, other: OpenFailure | undefined): boolean =>
  one === other || (one?.by === other?.by && (one?.by !== 'throw' || one.id === other?.id));

/** Once the request is taken care of, or an error is on its way, the last branch matters no more. */
const branchOf = (path: OpenPath): Branch | undefined =>
  path.isSettled || path.failure ? undefined : path.branch;

function areAlike(one: OpenPath, other: OpenPath): boolean {
  const didTheSame =
    one.key === other.key && one.exit === other.exit && branchOf(one) === branchOf(other);
  if (!didTheSame || one.timing !== other.timing) return false;
  const haveSameMarks =
    one.isDisabled === other.isDisabled &&
    one.isGuarded === other.isGuarded &&
    one.dependsOnFlag === other.dependsOnFlag;
  const endAlike = failAlike(one.failure, other.failure) && failAlike(one.stray, other.stray);
  return haveSameMarks && endAlike && areSameFacts(one.facts, other.facts);
}

function eitherFailure(one?: OpenFailure, other?: OpenFailure): OpenFailure | undefined {
  if (!one || !other || one === other || one.calls.length >= MOST_CALLS) return one;
  return { ...one, calls: [...new Set([...one.calls, ...other.calls])] };
}

const joined = (first: OpenPath, other: OpenPath): OpenPath => ({
  ...first,
  condition: or(first.condition, other.condition),
  isClientsChoice: first.isClientsChoice || other.isClientsChoice,
  failure: eitherFailure(first.failure, other.failure),
  stray: eitherFailure(first.stray, other.stray),
});

/** Paths that did the same and know the same are one, so branches cannot multiply them. */
export function merged(paths: readonly OpenPath[]): OpenPath[] {
  const kept: OpenPath[] = [];
  for (const path of paths) {
    let index = 0;
    while (index < kept.length && !areAlike(kept[index] as OpenPath, path)) index++;
    const first = kept[index];
    kept[index] = first ? joined(first, path) : path;
  }
  return kept;
}
