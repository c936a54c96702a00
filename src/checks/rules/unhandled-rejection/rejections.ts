// Does a code path end in a rejected promise that nothing catches?
import type { Fn } from '../../../inspector/peek';
import type { Branch, CodePath, Failure } from '../../../analysis/code-paths/code-path';
import type { Site } from '../../../analysis/summary';
import { isPatchedForPromises } from '../../../routes/frameworks/settings';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, SHOWN } from '../../evidence';
import { type Cause, causeOf } from './failing-calls';

export interface Rejection {
  at: Site;
  cause: Cause | { by: 'throw' | 'await' };
  branch: Branch | undefined;
  /** The promise is not the handler's own, so no framework would see it. */
  isDropped: boolean;
  evidence: Evidence;
}

function rejectionOn(
  app: AuditedApp,
  placement: Placement,
  path: CodePath,
  failure: Failure,
): Rejection[] {
  const { at, by, branch, calls } = failure;
  const found = { at, branch, isDropped: path.end === 'escapes' };
  if (by === 'throw') {
    // A switch often ends in a throw for a value that cannot occur.
    const isLastResort = branch?.side === 'case' && !path.isClientsChoice;
    return [
      {
        ...found,
        cause: { by },
        evidence: doubtfulIf(isLastResort, 'no request may get to that case'),
      },
    ];
  }
  for (const call of calls) {
    const cause = causeOf(app, placement, call.term, call.at);
    if (cause) return [{ ...found, at: call.at, cause, evidence: SHOWN }];
  }
  return by === 'await'
    ? [{ ...found, cause: { by }, evidence: doubtful('what it awaits may never fail') }]
    : [];
}

export function uncaughtRejections(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
): Rejection[] {
  const { codePaths, unheard, isPartial, isDispatched, entries } = app.summaryOf(handler);
  if (isPartial || isDispatched) return [];
  const isCaughtOutside = app.framework.catchesRejections || isPatchedForPromises(app.tree);
  return [...codePaths, ...unheard].flatMap((path) => {
    const { end, failure, actions, isDisabled, isCaughtElsewhere } = path;
    const isUnheard = end === 'escapes' || (end === 'rejects' && !isCaughtOutside);
    // A wrapper that catches first tests whether it has a promise.
    if (!failure || !isUnheard || isDisabled || isCaughtElsewhere) return [];
    // A wrapper may give the promise and `next` to code that was not read.
    const isHandedOn = actions.some(
      ({ does, at }) => does === 'escapes' && at.fn === entries[0]?.fn && at.fn !== failure.at.fn,
    );
    return isHandedOn ? [] : rejectionOn(app, placement, path, failure);
  });
}
