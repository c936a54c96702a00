// The earlier routes that could take a route's URLs. Most routes have none.
import { cached } from '../../base/cache';
import { levelsOf, type PathLevel } from './levels';
import { mayOverlap, type Outline, outlineOf } from './outlines';
import type { RoutePlacement, Unfolded } from './placements';
import { matchLevels } from './samples';

const outlines = new WeakMap<RoutePlacement, Outline>();
const rivals = new WeakMap<RoutePlacement, PathLevel[][]>();

const outlineOfRoute = (route: RoutePlacement): Outline =>
  cached(outlines, route, () => outlineOf(levelsOf(route).map(({ pattern }) => pattern)));

const sharesMethod = (earlier: string, own: string): boolean =>
  earlier === own || earlier === 'ALL' || own === 'ALL' || (own === 'HEAD' && earlier === 'GET');

function rivalsOf({ routes }: Unfolded, own: RoutePlacement): PathLevel[][] {
  const outline = outlineOfRoute(own);
  return routes
    .filter(({ order, path }) => order < own.order && path !== own.path)
    .filter((other) => sharesMethod(other.method, own.method))
    .filter((other) => mayOverlap(outlineOfRoute(other), outline))
    .map(levelsOf);
}

/** Whether an earlier route with another declared path matches `path` too. */
export function matchesEarlier(unfolded: Unfolded, own: RoutePlacement, path: string): boolean {
  const earlier = cached(rivals, own, () => rivalsOf(unfolded, own));
  return earlier.some((levels) => matchLevels(levels, path));
}
