// Where a URL goes and by what way, or which routes it nearly matches and why not.
import { distance } from 'fastest-levenshtein';
import { inspecting } from '../closures/session';
import { messageOf } from '../errors/message';
import { segmentsOf } from '../text/segments';
import { dispatch } from './dispatch';
import { describeHandlers, type Handler, takesErrors, withoutOwn } from './handlers';
import { levelsOf } from './levels';
import type { RoutePlacement, Unfolded } from './placements';
import { probe, probeMatch } from './probe';
import { type Route, routeOf } from './route';
import { isRouteHit, paramsOf, pathOfUrl, type Resolved } from './table';

export type Explanation =
  | { route: Route; params: Resolved['params']; chain: Handler[] }
  | { route?: undefined; problem?: string; misses: { route: Route; why: string }[] };

const MOST_MISSES = 5;

/** The cost of turning one list of segments into another, where a capture stands for any. */
function gapBetween(given: readonly string[], declared: readonly string[]): number {
  const costs = given.map((segment, index) => {
    const other = declared[index];
    if (other === undefined) return 1;
    return /[:*(]/.test(other)
      ? 0.2
      : (distance(segment.toLowerCase(), other.toLowerCase()) /
          Math.max(segment.length, other.length)) *
          2;
  });
  return costs.reduce((sum, cost) => sum + cost, Math.max(0, declared.length - given.length));
}

function whyNot(placement: RoutePlacement, path: string): string {
  const matches = (other: string): boolean =>
    levelsOf(placement).reduce<string | undefined>(
      (rest, { pattern }) => rest && probeMatch(pattern, rest)?.rest,
      other,
    ) !== undefined;
  if (matches(path.endsWith('/') ? path.slice(0, -1) : `${path}/`))
    return 'routing is strict, and the trailing slash differs';
  const [given = [], declared = []] = [path, placement.path].map((text) => segmentsOf(text));
  const index = given.findIndex(
    (segment, at) => !/[:*({]/.test(declared[at] ?? ':') && segment !== declared[at],
  );
  if (index >= 0 && placement.pattern.syntax !== 'regexp') {
    const isCase = given[index]?.toLowerCase() === declared[index]?.toLowerCase();
    return `segment ${index + 1} is ${given[index]}, not ${declared[index]}${isCase ? ', and letter case counts' : ''}`;
  }
  if (given.length < declared.length)
    return `the URL ends before /${declared.slice(given.length).join('/')}`;
  if (given.length > declared.length)
    return `the route ends before /${given.slice(declared.length).join('/')}`;
  return 'a value does not fit the pattern of its capture';
}

function nearMisses(
  { root, routes }: Unfolded,
  method: string,
  path: string,
): { route: Route; why: string }[] {
  const onPath = probe(root, { method: 'ALL', path })
    .filter(isRouteHit)
    .map(({ placement }) => placement);
  const given = segmentsOf(path);
  const near = routes
    .filter((placement) => !onPath.includes(placement))
    .map((placement) => ({
      placement,
      gap:
        gapBetween(given, segmentsOf(placement.path)) +
        (placement.method === method || placement.method === 'ALL' ? 0 : 0.3),
    }))
    .filter(({ gap, placement }) => gap <= 1.4 && placement.path !== '/')
    .sort((a, b) => a.gap - b.gap);
  return [
    ...onPath.map((placement) => ({
      route: routeOf(placement),
      why: `the path matches, but the method is ${placement.method}, not ${method}`,
    })),
    ...near
      .slice(0, MOST_MISSES)
      .map(({ placement }) => ({ route: routeOf(placement), why: whyNot(placement, path) })),
  ].slice(0, MOST_MISSES);
}

export function explain(unfolded: Unfolded, givenMethod: string, url: string): Explanation {
  const { app, root } = unfolded;
  const method = givenMethod.toUpperCase();
  // As a browser would send it.
  const path = new URL(`http://site.invalid${pathOfUrl(url).replace(/^(?!\/)/, '/')}`).pathname;
  return inspecting(() => {
    try {
      decodeURIComponent(path);
    } catch {
      try {
        dispatch(root, { method, path, until: isRouteHit });
      } catch (error) {
        return {
          problem: `The framework answers it with an error: ${messageOf(error)}.`,
          misses: [],
        };
      }
    }
    const hits = probe(root, { method, path, until: isRouteHit });
    const last = hits.at(-1);
    if (!last || !isRouteHit(last)) return { misses: nearMisses(unfolded, method, path) };
    const chain = hits.flatMap(({ placement }) =>
      placement.handlers.filter((fn) => placement === last.placement || !takesErrors(app, fn)),
    );
    return {
      route: routeOf(last.placement),
      params: paramsOf(last),
      chain: withoutOwn(describeHandlers(app, chain)),
    };
  });
}
