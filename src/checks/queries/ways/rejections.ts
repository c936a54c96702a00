// Does a way end in a rejected promise that nothing catches?
import type { Fn } from '../../../inspector/peek';
import { isPatchedForPromises } from '../../../routes/frameworks/settings';
import type { Failure, Way } from '../../../analysis/ways/way';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { liveWays, waysOf } from './ways';

export interface Rejection extends Failure {
  /** The promise is not the handler's own, so no framework would see it. */
  isDropped: boolean;
  evidence: Evidence;
}

function mayHappen({ by, turn }: Failure, { isClientsChoice }: Way): Evidence {
  // A switch often ends in a throw for a value that cannot occur.
  const isLastResort = turn?.side === 'case' && !isClientsChoice;
  return weakest(
    doubtfulIf(by !== 'throw', 'what it awaits may never fail'),
    doubtfulIf(isLastResort, 'no request may get to that case'),
  );
}

export function uncaughtRejections(app: AuditedApp, handler: Fn): Rejection[] {
  const ways = waysOf(app, handler);
  const { isDispatched, entries } = app.summaryOf(handler);
  if (!ways || ways.isPartial || isDispatched) return [];
  const isCaughtOutside = app.framework.catchesRejections || isPatchedForPromises(app.tree);
  // A wrapper may give the promise and `next` to code that was not read.
  const isHandedOff = ({ effects, failure }: Way): boolean =>
    effects.some(
      ({ does, at }) =>
        does === 'hands-off' && at.fn === entries[0]?.fn && at.fn !== failure?.at.fn,
    );
  return liveWays(ways).flatMap((way) => {
    const { end, failure } = way;
    const isDropped = end === 'escapes';
    if (!failure || !(isDropped || (end === 'rejects' && !isCaughtOutside))) return [];
    // A wrapper that catches first tests whether it has a promise.
    if (ways.caught.has(failure.id) || isHandedOff(way)) return [];
    const { at, by, id, turn } = failure;
    return [{ at, by, id, turn, isDropped, evidence: mayHappen(failure, way) }];
  });
}
