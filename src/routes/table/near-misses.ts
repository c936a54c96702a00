// Which routes a URL nearly matches, and why each fails.
import { distance } from 'fastest-levenshtein';
import { segmentsOf } from '../../base/text/segments';
import { isSlipFor } from '../../base/text/nearest';
import { levelsOf } from './levels';
import type { RoutePlacement, Unfolded } from './placements';
import { probe, probeMatch } from './probe';
import { type Route, routeOf } from './route';
import { isRouteHit } from './table';

export interface Miss {
  route: Route;
  why: string;
}

const MOST_MISSES = 5;
const MOST_MOUNT_SEGMENTS = 2;

const isFixed = (segment: string): boolean => !/[:*({]/.test(segment);
const pathFrom = (segments: readonly string[]): string => `/${segments.join('/')}`;

const takes = ({ method }: RoutePlacement, asked: string): boolean =>
  method === asked || method === 'ALL' || (method === 'GET' && asked === 'HEAD');

function matches(placement: RoutePlacement, path: string): boolean {
  let rest: string | undefined = path;
  for (const { pattern } of levelsOf(placement)) rest &&= probeMatch(pattern, rest)?.rest;
  return rest !== undefined;
}

/** A route that takes any URL, as a not-found page does, says nothing of what the visitor meant. */
export const isCatchAll = (placement: RoutePlacement): boolean =>
  placement.pattern.syntax === 'regexp'
    ? matches(placement, '/no/such/page/anywhere')
    : /^\/?\{?\/?(\*\w*|\(\.\*\)|:\w+(\*|\(\.\*\)))\}?$/.test(placement.pattern.text);

function isTypoFor(given: string, meant: string): boolean {
  const mostEdits = Math.min(given.length, meant.length) >= 6 ? 2 : 0;
  const isLikely = isSlipFor(given, meant) || distance(given, meant) <= mostEdits;
  return isLikely && Math.max(given.length, meant.length) > 2;
}

function otherSegment(index: number, given: string, meant: string): string {
  const isCase = given.toLowerCase() === meant.toLowerCase();
  return `segment ${index + 1} is ${given}, not ${meant}${isCase ? ', and letter case counts' : ''}`;
}

/** The one small change that makes the route's own matchers take the path, if there is one. */
function slipFrom(placement: RoutePlacement, path: string): string | undefined {
  if (matches(placement, path.endsWith('/') ? path.slice(0, -1) : `${path}/`))
    return 'routing is strict, and the trailing slash differs';
  if (placement.pattern.syntax === 'regexp') return undefined;
  const [given, declared] = [segmentsOf(path), segmentsOf(placement.path)];
  for (const [index, segment] of given.entries()) {
    const meant = declared[index];
    if (meant === undefined || meant === segment || !isFixed(meant)) continue;
    if (isTypoFor(segment, meant) && matches(placement, pathFrom(given.with(index, meant))))
      return otherSegment(index, segment, meant);
  }
  for (let length = 1; length <= MOST_MOUNT_SEGMENTS; length++) {
    const [mount, own] = [declared.slice(0, length), declared.slice(length)];
    if (own.some(isFixed) && matches(placement, pathFrom([...mount, ...given])))
      return `the URL lacks ${pathFrom(mount)} at its start`;
    if (declared.some(isFixed) && matches(placement, pathFrom(given.slice(length))))
      return `the route is not mounted under ${pathFrom(given.slice(0, length))}`;
  }
  return undefined;
}

/** The routes that another method, or one slip in the URL, would have reached. */
export function slips({ root, routes }: Unfolded, method: string, path: string): Miss[] {
  const onPath = probe(root, { method: 'ALL', path })
    .filter(isRouteHit)
    .map(({ placement }) => placement);
  const misses = onPath
    .filter((placement) => !isCatchAll(placement))
    .map((placement) => ({
      route: routeOf(placement),
      why: `the path matches, but the method is ${placement.method}, not ${method}`,
    }));
  for (const placement of routes) {
    if (misses.length >= MOST_MISSES) break;
    const isCandidate = takes(placement, method) && !onPath.includes(placement);
    const why = isCandidate ? slipFrom(placement, path) : undefined;
    if (why !== undefined) misses.push({ route: routeOf(placement), why });
  }
  return misses.slice(0, MOST_MISSES);
}

/** The cost of turning one list of segments into another, where a capture stands for any. */
function gapBetween(given: readonly string[], declared: readonly string[]): number {
  const costs = given.map((segment, index) => {
    const other = declared[index];
    if (other === undefined) return 1;
    if (/[:*(]/.test(other)) return 0.2;
    const edits = distance(segment.toLowerCase(), other.toLowerCase());
    return (edits / Math.max(segment.length, other.length)) * 2;
  });
  return costs.reduce((sum, cost) => sum + cost, Math.max(0, declared.length - given.length));
}

function firstDifference(placement: RoutePlacement, given: readonly string[]): string {
  const declared = segmentsOf(placement.path);
  const index = given.findIndex(
    (segment, at) => isFixed(declared[at] ?? ':') && segment !== declared[at],
  );
  if (index >= 0 && placement.pattern.syntax !== 'regexp')
    return otherSegment(index, given[index] ?? '', declared[index] ?? '');
  if (given.length < declared.length)
    return `the URL ends before ${pathFrom(declared.slice(given.length))}`;
  if (given.length > declared.length)
    return `the route ends before ${pathFrom(given.slice(declared.length))}`;
  return 'a value does not fit the pattern of its capture';
}

/** The slips, and then the routes that only look alike. For someone who has asked. */
export function nearMisses(unfolded: Unfolded, method: string, path: string): Miss[] {
  const found = slips(unfolded, method, path);
  const given = segmentsOf(path);
  const alike = unfolded.routes
    .map((placement) => ({
      placement,
      gap: gapBetween(given, segmentsOf(placement.path)) + (takes(placement, method) ? 0 : 0.3),
    }))
    .filter(({ gap, placement }) => gap <= 1.4 && placement.path !== '/')
    .filter(({ placement }) => !found.some(({ route }) => route === routeOf(placement)))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, MOST_MISSES - found.length);
  return [
    ...found,
    ...alike.map(({ placement }) => ({
      route: routeOf(placement),
      why: firstDifference(placement, given),
    })),
  ];
}
