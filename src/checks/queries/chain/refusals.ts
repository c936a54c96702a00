// Does a handler turn away the requests of some kind?
import { always, isRefusal } from '../../../analysis/outcomes';
import type { Summary } from '../../../analysis/summary';
import { type Scenario, UNDECIDED } from '../../../analysis/terms/scenario';
import { pathOf } from '../../../analysis/terms/term';
import type { Member } from '../../../models/packages/behaviour';

/** A request that lacks the member. With no user, passport's `isAuthenticated()` is false. */
const lacking =
  (member: Member): Scenario =>
  (term) => {
    const [callee] = term.kind === 'call' ? term.parts : [];
    const spelled = pathOf(callee ?? term).join('.');
    if (!callee) return spelled === member ? undefined : UNDECIDED;
    return member === 'request.user' && spelled === 'request.isAuthenticated' ? false : UNDECIDED;
  };

/**
 * A handler that checks for a member only to refuse the request cannot do without it. One that
 * redirects whatever happens refuses nothing by that.
 */
export const refusesWithout = (summary: Summary, member: Member): boolean =>
  always(summary, isRefusal, lacking(member)) && !always(summary, isRefusal);

/** Whether some request may stop here, or may be sent round the rest of its route. */
export function mayRefuse({ standsFor, outcomes, packages }: Summary): boolean {
  if (standsFor) return packages.some(({ known }) => known.answers === 'refusals');
  return outcomes.some(
    ({ kind, skips, path }) => !path.isDisabled && (kind !== 'passes on' || skips !== ''),
  );
}
