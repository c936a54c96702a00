// The way that a request would take through the app, if every handler passed it on.
import { cached } from '../../base/cache';
import type { RouteLayer } from '../frameworks/tree';
import { capturesOf } from '../patterns/captures';
import type { Captured, Match, Pattern } from '../patterns/pattern';
import { PathIndex, patternOf } from './path-index';
import type { Placement, Scope } from './placements';

export interface Hit {
  placement: Placement;
  /** What each layer captured, from the outermost mount to the placement's own. */
  captured: Captured[];
}

export interface Request {
  /** `ALL` goes to the routes of every method. */
  method: string;
  path: string;
  /** Stop short of this placement. */
  before?: Placement;
  /** Stop at the first hit that this accepts. */
  until?: (hit: Hit) => boolean;
  /** Stands between the walk and each matcher. */
  match?: (pattern: Pattern, path: string) => Match | undefined;
  /** Look at every entry; for testing the index. */
  unindexed?: boolean;
}

const indexes = new WeakMap<Scope, PathIndex>();
const plainly = (pattern: Pattern, path: string): Match | undefined => pattern.match(path);

/** The entry of a route that answers a method. A GET route also answers HEAD. */
function answering({ endpoints }: RouteLayer, method: string): string | undefined {
  const has = (name: string): boolean => endpoints.some((endpoint) => endpoint.method === name);
  return has(method)
    ? method
    : method === 'HEAD' && has('GET')
      ? 'GET'
      : has('ALL')
        ? 'ALL'
        : undefined;
}

/** Keeps of a Koa router's hits those that it runs. */
function runBy({ router }: Scope, hits: Hit[], hasLaterRoute: boolean): Hit[] {
  if (!hasLaterRoute && !hits.some(({ placement }) => placement.kind === 'route')) return [];
  if (router.runs === 'last') return hasLaterRoute ? [] : hits.slice(-1);
  const count = ({ placement }: Hit): number => capturesOf(placement.pattern).length;
  if (router.runs === 'fewest-captures')
    return hits.length === 0
      ? []
      : [hits.reduce((best, hit) => (count(hit) < count(best) ? hit : best))];
  return hits;
}

/** It throws where the framework would: on a capture that cannot be decoded. */
export function dispatch(
  root: Scope,
  { method, path, before, until, match = plainly, unindexed }: Request,
): Hit[] {
  const last = before?.order ?? Infinity;
  let isDone = false;

  function walk(scope: Scope, rest: string, outer: Captured[], stops: boolean): Hit[] {
    const hits: Hit[] = [];
    // A Koa router looks at all its layers before it runs one.
    const stopsInside = stops && scope.router.runs === undefined;
    const entries = unindexed
      ? scope.entries
      : cached(indexes, scope, () => new PathIndex(scope.entries)).candidates(rest);
    for (const entry of entries) {
      if (entry.order >= last || isDone) break;
      if (
        entry.kind === 'route' &&
        method !== 'ALL' &&
        answering(entry.layer, method) !== entry.method
      )
        continue;
      const layer = entry.kind === 'scope' ? entry.mount?.layer : entry.layer;
      const gate = layer?.kind === 'mount' ? layer.gate : undefined;
      if (
        gate !== undefined &&
        gate !== 'ALL' &&
        method !== 'ALL' &&
        gate !== (method === 'HEAD' ? 'GET' : method)
      )
        continue;
      const pattern = patternOf(entry);
      const found = match(pattern, rest);
      if (
        !found ||
        layer?.patterns
          .slice(0, layer.patterns.indexOf(pattern))
          .some((earlier) => match(earlier, rest))
      )
        continue;
      const captured = [...outer, found.params];
      if (entry.kind === 'scope')
        for (const hit of walk(entry, found.rest, captured, stopsInside)) hits.push(hit);
      else {
        const hit = { placement: entry, captured };
        hits.push(hit);
        isDone = stopsInside && until?.(hit) === true;
      }
    }
    if (scope.router.runs === undefined) return hits;
    const run = runBy(scope, hits, before?.scope === scope);
    const end = stops && until ? run.findIndex(until) : -1;
    isDone = end >= 0;
    return isDone ? run.slice(0, end + 1) : run;
  }

  return walk(root, path, [], true);
}
