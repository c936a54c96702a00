// Can a request that reaches a placement get past it?
import { statusesOf } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import type { Placement, Scope } from '../../table/placements';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, type Evidence, SHOWN } from '../evidence';
import { callbackTraces } from '../params/given';

const skips = ({ next }: Trace): boolean => next.route || next.router;

/** Unread code that had `next` could skip the rest with it. */
const nothingSkips = (app: AuditedApp, before: readonly Trace[]): Evidence =>
  doubtfulIf(
    app.framework.nextCanSkip && before.some(({ lost }) => lost.next),
    "code that could not be read runs before it, and may call next('route')",
  );

/** One that says "not yet" stands in for a handler that is set once the app is ready. */
const isStandIn = (trace: Trace): boolean =>
  trace.entries.length > 1 && statusesOf(trace).some(({ status }) => status === 503);

/** The evidence that every request ends at the placement, or `undefined` if one can get past. */
export function endsAt(app: AuditedApp, placement: Placement): Evidence | undefined {
  const before = callbackTraces(app, [placement]);
  if ([...before, ...app.tracesOf(placement)].some(skips)) return undefined;
  // An error handler inside a route can take the route up again.
  const resumes = placement.handlers.some(
    (fn) => app.isErrorHandler(fn) && app.trace(fn).next.plain,
  );
  if (resumes) return undefined;
  for (const fn of app.running(placement)) {
    const trace = app.trace(fn);
    if (isStandIn(trace)) return undefined;
    if (!trace.next.plain && !trace.lost.next) return nothingSkips(app, before);
    before.push(trace);
  }
  return undefined;
}

/** The evidence that a request which matches a scope's mount gets as far as `order` inside it. */
export function getsInto(
  app: AuditedApp,
  { mount, entries }: Scope,
  order: number,
): Evidence | undefined {
  if (!mount || mount.layer.conditional) return undefined;
  const callbacks = callbackTraces(app, [mount]);
  if (callbacks.some(skips)) return undefined;
  if (!app.framework.nextCanSkip) return SHOWN;
  const earlier = entries.flatMap((entry) =>
    entry.kind !== 'scope' && entry.order < order ? [entry] : [],
  );
  if (earlier.some((entry) => app.tracesOf(entry).some(({ next }) => next.router)))
    return undefined;
  const middleware = earlier.flatMap((entry) => (entry.kind === 'use' ? app.tracesOf(entry) : []));
  return nothingSkips(app, [...callbacks, ...middleware]);
}
