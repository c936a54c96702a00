// Whether a request that reaches a placement can get past it.
import { statusesOf } from '../../handlers/questions';
import type { Placement } from '../../table/placements';
import { callbackTraces } from './params';
import type { Subject } from './subject';

/** `unproven`: it is seen to end, but unread code on the way had `next`, and could skip the rest with it. */
export type Ending = 'ends' | 'unproven' | 'passes';

export function endOf(subject: Subject, placement: Placement): Ending {
  const { app } = subject;
  const callbacks = callbackTraces(subject, [placement]);
  const all = [...callbacks, ...placement.handlers.map((fn) => subject.trace(fn))];
  if (all.some(({ next }) => next.route || next.router)) return 'passes';
  // An error handler inside a route can take the route up again.
  if (placement.handlers.some((fn) => subject.isErrorHandler(fn) && subject.trace(fn).next.plain))
    return 'passes';
  let isProven = !callbacks.some(({ lost }) => lost.next);
  for (const fn of subject.running(placement)) {
    const { next, lost } = subject.trace(fn);
    // One that says "not yet" stands in for a handler that is set once the app is ready.
    if (
      statusesOf(subject.trace(fn)).some(({ status }) => status === 503) &&
      subject.trace(fn).entries.length > 1
    )
      return 'passes';
    if (!next.plain && !lost.next) return isProven ? 'ends' : 'unproven';
    // Koa's next can only go on to the next handler.
    if (lost.next && app.style === 'express') isProven = false;
  }
  return 'passes';
}
