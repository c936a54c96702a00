// Can a request that reaches a placement get past it?
import { parseFunction } from '../../../inspector/parse';
import { type Fn, sourceOf } from '../../../inspector/peek';
import {
  always,
  callsNext,
  isError,
  mayContinue,
  mayPassOn,
  mayRespond,
  maySkip,
  statusesOf,
} from '../../../analysis/outcomes';
import type { Summary } from '../../../analysis/summary';
import { isOwnHandler } from '../../../base/registry';
import type { Placement, RoutePlacement, Scope } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { presumedOf } from '../handlers/unread';
import { callbackSummaries } from '../params/given';

const skips = (summary: Summary): boolean => maySkip(summary);

/** An error handler inside a route can take the route up again. */
const mayResume = (app: AuditedApp, { handlers }: Placement): boolean =>
  handlers.some((fn) => app.isErrorHandler(fn) && callsNext(app.summaryOf(fn)));

/** Unread code that had `next` could skip the rest with it, though hardly any does. */
function nothingSkips(app: AuditedApp, before: readonly Summary[]): Evidence {
  const unread = app.framework.nextCanSkip
    ? before.findLast(({ escaped }) => escaped.next)
    : undefined;
  return unread ? presumedOf(app, unread) : SHOWN;
}

/** One that says "not yet" stands in for a handler that is set once the app is ready. */
const isStandIn = (summary: Summary): boolean =>
  summary.entries.length > 1 && statusesOf(summary).includes(503);

/** The evidence that every request ends at the placement, or `undefined` if one can get past. */
export function endsAt(app: AuditedApp, placement: Placement): Evidence | undefined {
  const before = callbackSummaries(app, [placement]);
  if ([...before, ...app.summariesOf(placement)].some(skips)) return undefined;
  if (mayResume(app, placement)) return undefined;
  for (const fn of app.running(placement)) {
    const summary = app.summaryOf(fn);
    if (isStandIn(summary)) return undefined;
    if (!mayContinue(summary)) return nothingSkips(app, before);
    before.push(summary);
  }
  return undefined;
}

/** The same for a route whose last handler gives `next` to unread code, and is not seen to pass on. */
export function presumablyEndsAt(app: AuditedApp, route: RoutePlacement): Evidence | undefined {
  const last = app.running(route).at(-1);
  const summary = last && app.summaryOf(last);
  if (!summary || callsNext(summary) || summary.handovers.length > 0 || isStandIn(summary))
    return undefined;
  const isSkipped = [...callbackSummaries(app, [route]), ...app.summariesOf(route)].some(skips);
  return isSkipped || mayResume(app, route) ? undefined : presumedOf(app, summary);
}

/** The handler at which requests stop, if some of them get no answer there. */
export function stallerIn(app: AuditedApp, placement: Placement): Fn | undefined {
  const stopper = app.running(placement).find((fn) => !mayContinue(app.summaryOf(fn)));
  const summary = stopper && app.summaryOf(stopper);
  if (!summary || mayPassOn(summary) || summary.isDispatched) return undefined;
  const isMiddleware = placement.kind === 'use' || stopper !== app.running(placement).at(-1);
  // A guard refuses on one branch, and forgets next() on the other.
  const hangs = summary.outcomes.some(
    ({ kind, statuses, path }) => kind === 'hangs' && !statuses && !path.isDisabled,
  );
  return isMiddleware && hangs ? stopper : undefined;
}

const onlyRefuses = (summary: Summary): boolean => always(summary, isError);

function isEmpty(fn: Fn): boolean {
  const body = parseFunction(sourceOf(fn))?.node.body;
  return body?.type === 'BlockStatement' && body.body.length === 0;
}

/** A handler that never runs, since one before it in the same route never passes on. */
export function cutShort(
  app: AuditedApp,
  route: RoutePlacement,
): { by: Fn; lost: Fn; evidence: Evidence } | undefined {
  if (route.handlers.length < 2) return undefined;
  const running = app.running(route).filter((fn) => !isOwnHandler(fn));
  const index = running.findIndex((fn) => !mayContinue(app.summaryOf(fn)));
  const by = running[index];
  if (!by || app.summaryOf(by).isDispatched || isStandIn(app.summaryOf(by))) return undefined;
  // What all() adds after a method's handlers is for the other methods.
  const isForOthers = (fn: Fn): boolean =>
    route.layer.endpoints.some(({ handlers }) => handlers.includes(fn) && !handlers.includes(by));
  const lost = running
    .slice(index + 1)
    .findLast((fn) => !isForOthers(fn) && !onlyRefuses(app.summaryOf(fn)));
  if (!lost || mayResume(app, route)) return undefined;
  // Middleware behind the handler is unused, which is another mistake than a second handler.
  const areMiddleware = running.slice(index + 1).every((fn) => callsNext(app.summaryOf(fn)));
  if (areMiddleware && mayRespond(app.summaryOf(by))) return undefined;
  const isSwitchedOff = onlyRefuses(app.summaryOf(by)) || skips(app.summaryOf(by));
  // The route does answer, so this stops no strict app.
  const evidence = weakest(
    presumed(),
    doubtfulIf(isSwitchedOff, 'the route may be switched off on purpose'),
    doubtfulIf(!stallerIn(app, route) && isEmpty(lost), 'it is empty, so it may only fill a place'),
  );
  return { by, lost, evidence };
}

/** The evidence that a request which matches a scope's mount gets as far as `order` inside it. */
export function getsInto(
  app: AuditedApp,
  { mount, entries }: Scope,
  order: number,
): Evidence | undefined {
  if (!mount || mount.layer.conditional) return undefined;
  const callbacks = callbackSummaries(app, [mount]);
  if (callbacks.some(skips)) return undefined;
  if (!app.framework.nextCanSkip) return SHOWN;
  const earlier = entries.flatMap((entry) =>
    entry.kind !== 'scope' && entry.order < order ? [entry] : [],
  );
  if (earlier.some((entry) => app.summariesOf(entry).some((summary) => maySkip(summary, 'router'))))
    return undefined;
  const middleware = earlier.flatMap((entry) =>
    entry.kind === 'use' ? app.summariesOf(entry) : [],
  );
  return nothingSkips(app, [...callbacks, ...middleware]);
}
