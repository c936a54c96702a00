// Does a handler turn away each request of some kind?
import type { Summary } from '../../../analysis/summary';
import type { Flow } from '../../../analysis/ways/flow';
import { holdsFor } from '../../../analysis/ways/knowledge';
import { unfoldWays } from '../../../analysis/ways/unfold';
import type { Effect, Way } from '../../../analysis/ways/way';
import type { Member } from '../../../models/packages/behaviour';

const isRefusal = ({ does, member, status = 0 }: Effect): boolean =>
  status >= 400 || does === 'passes-error' || does === 'throws' || member === 'redirect';

function refuses({ effects, failure }: Way): boolean {
  if (effects.some(({ does }) => does === 'passes-on')) return false;
  return failure !== undefined || effects.some(isRefusal);
}

/** `given` says how a test comes out for such a request, where that is known. */
export function waysWhen({ flow, standsFor }: Summary, given?: Flow['given']): Way[] | undefined {
  const ways = flow && !standsFor ? unfoldWays({ ...flow, given }) : undefined;
  return ways?.isPartial === false ? ways.all.filter(({ isDisabled }) => !isDisabled) : undefined;
}

export function refusesWhen(summary: Summary, given?: Flow['given']): boolean {
  const ways = waysWhen(summary, given) ?? [];
  return ways.length > 0 && ways.every(refuses);
}

/** A test's subject, spelled as a member is. */
export const plainSubject = (subject: string): string =>
  subject.replace(/^context\.(?=request\.)/, '');

/** A handler that checks for a member only to refuse the request cannot do without it. */
export function refusesWithout(summary: Summary, member: Member): boolean {
  const isOfMember = (subject: string): boolean =>
    subject === member ||
    subject.startsWith(`${member}.`) ||
    (member === 'request.user' && subject === 'request.isAuthenticated()');
  const lacking = refusesWhen(summary, (atom) =>
    isOfMember(plainSubject(atom.subject)) ? holdsFor(undefined, atom) : undefined,
  );
  // A handler that redirects whatever happens refuses nothing by that.
  return lacking && !refusesWhen(summary);
}

/** Whether some request may stop here, or may be sent round the rest of its route. */
export function mayRefuse(summary: Summary): boolean {
  const callsGuard = summary.packages.some(({ known }) => known.answers === 'refusals');
  if (summary.standsFor) return callsGuard;
  const asserts = summary.accesses.some(({ key, how }) => key === 'assert' && how === 'call');
  // Any await may fail, which turns nobody away on purpose.
  const stops = ({ effects, failure }: Way): boolean =>
    (failure === undefined || failure.by === 'throw') &&
    !effects.some(({ does, member }) => does === 'passes-on' && member === '');
  return asserts || callsGuard || (waysWhen(summary)?.some(stops) ?? true);
}
