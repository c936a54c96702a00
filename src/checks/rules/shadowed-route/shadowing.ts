// Do earlier placements take every request that is meant for a route?
import { cached } from '../../../base/cache';
import { rewritesUrl, setsOnRequest } from '../../../analysis/questions';
import type { Hit } from '../../../routes/table/dispatch';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
} from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { sampleOf, samplesOf } from '../../../routes/table/samples';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { endsAt, getsInto, presumablyEndsAt } from '../../queries/chain/endings';
import { doubtful, type Evidence, SHOWN, weakest } from '../../evidence';
import { proveCovered } from './cover-proof';

export interface Shadow {
  takers: Placement[];
  /** A URL of the route that goes to the first of them. */
  example: string;
  evidence: Evidence;
}

const endings = oncePerApp(() => new Map<Placement, Evidence | undefined>());

/** Placements after which a request may have another URL, or go on although an error was raised. */
const turningPoints = oncePerApp((app) =>
  app.placements.filter(({ handlers }) =>
    handlers.some((fn) => {
      const trace = app.trace(fn);
      const resumes = app.isErrorHandler(fn) && trace.next.plain;
      return resumes || rewritesUrl(trace) || setsOnRequest(trace, 'method');
    }),
  ),
);

/** A router that runs only one of the routes that match. */
const isExclusive = ({ scope: { router } }: Placement): boolean =>
  router.runs !== undefined && router.runs !== 'every';

const capturesIn = ({ path }: Placement): number => path.split('/:').length;

/** `/:id` before `/new`. A wildcard, all() or the same path again are how middleware is put on routes. */
const hasCaptureForWord = (taker: RoutePlacement, route: RoutePlacement): boolean =>
  taker.method !== 'ALL' &&
  taker.pattern.segments !== undefined &&
  capturesIn(taker) > capturesIn(route);

/** The evidence that a request which `taker` matches never gets on to `route`. */
function keepsFrom(app: AuditedApp, route: RoutePlacement, taker: Placement): Evidence | undefined {
  const takesOneMethod = taker.kind === 'route' && taker.method !== 'ALL';
  if (taker.layer === route.layer || (route.method === 'ALL' && takesOneMethod)) return undefined;
  if (taker.scope === route.scope && isExclusive(route)) return SHOWN;
  const ending =
    cached(endings(app), taker, () => endsAt(app, taker)) ??
    (taker.kind === 'route' && hasCaptureForWord(taker, route)
      ? presumablyEndsAt(app, taker)
      : undefined);
  if (!ending) return undefined;
  if (turningPoints(app).some(({ order }) => order > taker.order && order < route.order))
    return undefined;
  const isForOtherRoutes =
    taker.kind === 'use' && taker.scope.router.runs && taker.scope !== route.scope;
  if (isForOtherRoutes) return undefined;
  const around = scopesAround(route.scope);
  const entries = scopesAround(taker.scope)
    .filter((scope) => !around.includes(scope))
    .map((scope) => getsInto(app, scope, taker.order));
  return entries.every((entry) => entry !== undefined) ? weakest(ending, ...entries) : undefined;
}

/** Placements for which `isLeftOut` holds are taken to pass every request on. */
export function shadowOver(
  app: AuditedApp,
  route: RoutePlacement,
  isLeftOut: (taker: Placement) => boolean,
): Shadow | undefined {
  const { method } = route;
  const before = isExclusive(route) ? undefined : route;
  const takes = ({ placement }: Hit): boolean =>
    placement === route ||
    (keepsFrom(app, route, placement) !== undefined && !isLeftOut(placement));
  const takerOf = (path: string): Placement | undefined => {
    const last = probe(app.root, { method, path, before, until: takes }).at(-1);
    return last && last.placement !== route && takes(last) ? last.placement : undefined;
  };
  // One sample is a lead. A few more rule most leads out cheaply, and only a proof settles it.
  const example = sampleOf(route);
  const first = example === undefined ? undefined : takerOf(example);
  if (example === undefined || !first || !samplesOf(route).every(takerOf)) return undefined;
  const takers = proveCovered(route, first, takerOf);
  if (takers) {
    const evidence = weakest(...takers.flatMap((taker) => keepsFrom(app, route, taker) ?? []));
    return { takers, example, evidence };
  }
  if (samplesOf(route).length > 1 || !route.pattern.segments) return undefined;
  const evidence = doubtful('another letter case or a trailing slash may get through');
  return { takers: [first], example, evidence };
}
