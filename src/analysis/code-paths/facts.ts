// What a path knows from the tests that it has passed, so that it never takes two that contradict.
import { holdsFor, type Predicate } from '../terms/condition';
import { contains, type Term } from '../terms/term';

export interface Fact {
  predicate: Predicate;
  holds: boolean;
}

function follows({ predicate: known, holds }: Fact, asked: Predicate): boolean | undefined {
  if (known.is === 'equal') {
    if (holds) return holdsFor(known.to, asked);
    return asked.is === 'equal' && asked.to === known.to ? false : undefined;
  }
  if (asked.is === 'equal') return holdsFor(asked.to, known) === holds ? undefined : false;
  if (asked.is === known.is) return holds;
  // Nothing is both truthy and nullish.
  return holds ? false : undefined;
}

export function answerFrom(facts: readonly Fact[], asked: Predicate): boolean | undefined {
  for (const fact of facts) {
    const answer = fact.predicate.term === asked.term ? follows(fact, asked) : undefined;
    if (answer !== undefined) return answer;
  }
  return undefined;
}

/** A term that is given a new value takes with it all that was known through it. */
export function forget(facts: readonly Fact[], term: Term): readonly Fact[] {
  const stays = ({ predicate }: Fact): boolean => !contains(predicate.term, term);
  return facts.every(stays) ? facts : facts.filter(stays);
}

function isSame(
  { predicate: ours, holds }: Fact,
  { predicate: theirs, holds: other }: Fact,
): boolean {
  if (holds !== other || ours.term !== theirs.term || ours.is !== theirs.is) return false;
  return ours.is !== 'equal' || (theirs.is === 'equal' && ours.to === theirs.to);
}

/** Paths differ most often in what they learned last. */
export function areSameFacts(one: readonly Fact[], other: readonly Fact[]): boolean {
  if (one.length !== other.length) return false;
  for (let index = one.length - 1; index >= 0 && one !== other; index--)
    if (!isSame(one[index] as Fact, other[index] as Fact)) return false;
  return true;
}
