// A way that is under way, and when two are kept as one.
import { areEqual, type Knowledge } from './knowledge';
import type { Effect, Failure, Timing, Turn } from './way';

export interface Progress {
  effects: readonly Effect[];
  /** Stands for the list of effects that set it apart from other ways. */
  key: number;
  isSettled: boolean;
  turn: Turn | undefined;
  knowledge: Knowledge;
  isClientsChoice: boolean;
  isDisabled: boolean;
  isGuarded: boolean;
  /** It has passed a test of a flag whose value was not known, so it may be no way at all. */
  isSteered: boolean;
  pauses: number;
  timing: Timing;
  /** Set while it is leaving blocks. */
  exit: 'return' | 'throw' | 'break' | 'continue' | undefined;
  /** What is being thrown, or what the promise that it last made rejects with. */
  failure: Failure | undefined;
  /** An error that was raised where nobody waits. */
  escaped: (Failure & { isThrown: boolean }) | undefined;
}

export const START: Progress = {
  effects: [],
  key: 0,
  isSettled: false,
  turn: undefined,
  knowledge: [],
  isClientsChoice: true,
  isDisabled: false,
  isGuarded: false,
  isSteered: false,
  pauses: 0,
  timing: 'in time',
  exit: undefined,
  failure: undefined,
  escaped: undefined,
};

const failAlike = (one: Failure | undefined, other: Failure | undefined): boolean =>
  one === other || (one?.by === other?.by && (one?.by !== 'throw' || one.id === other?.id));

/** Once the request is taken care of, or an error is on its way, the last turn matters no more. */
const turnOf = (way: Progress): Turn | undefined =>
  way.isSettled || way.failure ? undefined : way.turn;

function areAlike(one: Progress, other: Progress): boolean {
  const didTheSame =
    one.key === other.key && one.exit === other.exit && turnOf(one) === turnOf(other);
  if (!didTheSame || one.timing !== other.timing) return false;
  const haveSameMarks =
    one.isDisabled === other.isDisabled &&
    one.isGuarded === other.isGuarded &&
    one.isSteered === other.isSteered;
  const endAlike = failAlike(one.failure, other.failure) && failAlike(one.escaped, other.escaped);
  return haveSameMarks && endAlike && areEqual(one.knowledge, other.knowledge);
}

function joined(first: Progress, other: Progress): Progress {
  const isNewRead = ({ does, id }: Effect): boolean =>
    does === 'reads-param' && !first.effects.some((one) => one.id === id);
  const reads = first.effects === other.effects ? [] : other.effects.filter(isNewRead);
  const isClientsChoice = first.isClientsChoice || other.isClientsChoice;
  if (reads.length === 0 && isClientsChoice === first.isClientsChoice) return first;
  return { ...first, isClientsChoice, effects: [...first.effects, ...reads] };
}

/** Ways that did the same and know the same are one, so branches cannot multiply them. */
export function merged(ways: readonly Progress[]): Progress[] {
  const kept: Progress[] = [];
  for (const way of ways) {
    let index = 0;
    while (index < kept.length && !areAlike(kept[index] as Progress, way)) index++;
    const first = kept[index];
    kept[index] = first ? joined(first, way) : way;
  }
  return kept;
}
