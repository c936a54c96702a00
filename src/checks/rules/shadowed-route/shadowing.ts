// Do earlier placements take every request that is meant for a route?
import { cached } from '../../../base/cache';
import { callsNext } from '../../../analysis/outcomes';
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
  covering: Placement[];
  /** A URL of the route that goes to the first of them. */
  example: string;
  evidence: Evidence;
}

const endings = oncePerApp(() => new Map<Placement, Evidence | undefined>());

/** Placements after which a request may have another URL, or go on although an error was raised. */
const turningPoints = oncePerApp((app) =>
  app.placements.filter(({ handlers }) =>
    handlers.some((fn) => {
      const summary = app.summaryOf(fn);
      const resumes = app.isErrorHandler(fn) && callsNext(summary);
      return resumes || rewritesUrl(summary) || setsOnRequest(summary, 'method');
    }),
  ),
);

/** A router that runs only one of the routes that match. */
const isExclusive = ({ scope: { router } }: Placement): boolean =>
  router.runs !== undefined && router.runs !== 'every';

const capturesIn = ({ path }: Placement): number => path.split('/:').length;

/** `/:id` before `/new`. A wildcard, all() or the same path again are how middleware is put on routes. */
const hasCaptureForWord = (earlier: RoutePlacement, route: RoutePlacement): boolean =>
  earlier.method !== 'ALL' &&
  earlier.pattern.segments !== undefined &&
  capturesIn(earlier) > capturesIn(route);

/** The evidence that a request which `taker` matches never gets on to `route`. */
function keepsFrom(
  app: AuditedApp,
  route: RoutePlacement,
  earlier: Placement,
): Evidence | undefined {
  const takesOneMethod = earlier.kind === 'route' && earlier.method !== 'ALL';
  if (earlier.layer === route.layer || (route.method === 'ALL' && takesOneMethod)) return undefined;
  if (earlier.scope === route.scope && isExclusive(route)) return SHOWN;
  const ending =
    cached(endings(app), earlier, () => endsAt(app, earlier)) ??
    (earlier.kind === 'route' && hasCaptureForWord(earlier, route)
      ? presumablyEndsAt(app, earlier)
      : undefined);
  if (!ending) return undefined;
  if (turningPoints(app).some(({ order }) => order > earlier.order && order < route.order))
    return undefined;
  const isForOtherRoutes =
    earlier.kind === 'use' && earlier.scope.router.runs && earlier.scope !== route.scope;
  if (isForOtherRoutes) return undefined;
  const around = scopesAround(route.scope);
  const entries = scopesAround(earlier.scope)
    .filter((scope) => !around.includes(scope))
    .map((scope) => getsInto(app, scope, earlier.order));
  return entries.every((entry) => entry !== undefined) ? weakest(ending, ...entries) : undefined;
}

/** Placements for which `isLeftOut` holds are taken to pass every request on. */
export function shadowOver(
  app: AuditedApp,
  route: RoutePlacement,
  isLeftOut: (earlier: Placement) => boolean,
): Shadow | undefined {
  const { method } = route;
  const before = isExclusive(route) ? undefined : route;
  const takes = ({ placement }: Hit): boolean =>
    placement === route ||
    (keepsFrom(app, route, placement) !== undefined && !isLeftOut(placement));
  const firstMatchOf = (path: string): Placement | undefined => {
    const last = probe(app.root, { method, path, before, until: takes }).at(-1);
    return last && last.placement !== route && takes(last) ? last.placement : undefined;
  };
  // One sample is a lead. A few more rule most leads out cheaply, and only a proof settles it.
  const example = sampleOf(route);
  const first = example === undefined ? undefined : firstMatchOf(example);
  if (example === undefined || !first || !samplesOf(route).every(firstMatchOf)) return undefined;
  const covering = proveCovered(route, first, firstMatchOf);
  if (covering) {
    const evidence = weakest(
      ...covering.flatMap((earlier) => keepsFrom(app, route, earlier) ?? []),
    );
    return { covering, example, evidence };
  }
  if (samplesOf(route).length > 1 || !route.pattern.segments) return undefined;
  const evidence = doubtful('another letter case or a trailing slash may get through');
  return { covering: [first], example, evidence };
}
