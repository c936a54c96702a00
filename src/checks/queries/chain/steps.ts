// The chain of a request: the handlers that it meets, in order, each with its summary.
import type { Fn } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import type { Summary } from '../../../analysis/summary';
import { levelsOf } from '../../../routes/table/levels';
import { type Placement, scopesAround } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { matchLevels, sampleOf } from '../../../routes/table/samples';
import { segmentsOf } from '../../../base/text/segments';
import { type AuditedApp, oncePerApp } from '../../audited-app';

/** One handler, at one of its placements. */
export interface Step {
  placement: Placement;
  fn: Fn;
  summary: Summary;
}

const steps = oncePerApp(() => new Map<Placement, Step[]>());
const earlier = oncePerApp(() => new Map<Placement, Placement[] | undefined>());

/** Those that run for a request, as against an error. */
export const stepsOf = (app: AuditedApp, placement: Placement): Step[] =>
  cached(steps(app), placement, () =>
    app.running(placement).map((fn) => ({ placement, fn, summary: app.summaryOf(fn) })),
  );

export const allSteps = oncePerApp((app) => app.placements.flatMap((one) => stepsOf(app, one)));

/** The chain of one request, if each handler passes it on. It ends ahead of `before`. */
export const chainFor = (
  app: AuditedApp,
  method: string,
  path: string,
  before?: Placement,
): Step[] =>
  probe(app.root, { method, path, before }).flatMap(({ placement }) => stepsOf(app, placement));

/** It is `undefined` where no URL could be made up for the placement's path. */
export const placementsBefore = (app: AuditedApp, placement: Placement): Placement[] | undefined =>
  cached(earlier(app), placement, () => {
    const path = sampleOf(placement);
    return path === undefined
      ? undefined
      : app.metBefore(placement, path).map((hit) => hit.placement);
  });

/** A middleware has no URL of its own, so the first route behind it stands for all. */
export function routeBehind(
  app: AuditedApp,
  { order, scope, path, pattern }: Placement,
): Placement | undefined {
  const isUnder = (route: Placement): boolean =>
    path === '/' || !pattern.segments || `${route.path}/`.startsWith(`${path}/`);
  return app.routes.find(
    (route) => route.order > order && scopesAround(route.scope).includes(scope) && isUnder(route),
  );
}

/** What a request meets once the placement has passed it on. */
export function placementsAfter(app: AuditedApp, placement: Placement): Placement[] {
  const route = placement.kind === 'route' ? placement : (routeBehind(app, placement) ?? placement);
  const [path, method] = [sampleOf(route), route.method === 'USE' ? 'GET' : route.method];
  const hits = path === undefined ? [] : probe(app.root, { method, path });
  return hits.map((hit) => hit.placement).filter(({ order }) => order > placement.order);
}

export function stepsBefore(app: AuditedApp, step: Step): Step[] | undefined {
  const outside = placementsBefore(app, step.placement)?.flatMap((one) => stepsOf(app, one));
  const own = stepsOf(app, step.placement);
  return outside && [...outside, ...own.slice(0, own.indexOf(step))];
}

/** Whether a request would go on from one step to the other, if all between passed it on. */
export function leadsOn(app: AuditedApp, from: Step, to: Step): boolean {
  const { kind, order, scope } = to.placement;
  const own = stepsOf(app, from.placement);
  if (to.placement === from.placement) return own.indexOf(to) > own.indexOf(from);
  const isForOtherRoutes = scope.router.runs !== undefined && scope !== from.placement.scope;
  if (kind !== 'use' || order < from.placement.order || isForOtherRoutes) return false;
  const path = sampleOf(from.placement);
  return path !== undefined && matchLevels(levelsOf(to.placement), path) !== undefined;
}

const isFixed = (segment: string): boolean => /^[\w.~%@-]*$/.test(segment);
const maySpanSegments = (segment: string): boolean => /[*+?({|]/.test(segment);

/** False only where the fixed words of two paths show that no URL is matched by both. */
export function mayShareUrl(one: Placement, other: Placement): boolean {
  const isOpaque = (placement: Placement): boolean =>
    levelsOf(placement).some(({ pattern }) => pattern.syntax === 'regexp' || pattern.unknown);
  const only = [one, other].find(
    ({ kind, path }) => kind === 'route' && segmentsOf(path).every(isFixed),
  );
  const wider = only === one ? other : one;
  if (only && !isOpaque(only) && wider.pattern.syntax === 'regexp')
    return [only.path, `${only.path}/`].some((path) => matchLevels(levelsOf(wider), path));
  if (isOpaque(one) || isOpaque(other)) return true;
  const [ours, theirs] = [segmentsOf(one.path), segmentsOf(other.path)];
  for (let at = 0; at < Math.max(ours.length, theirs.length); at++) {
    const [a, b] = [ours[at], theirs[at]];
    if (maySpanSegments(a ?? '') || maySpanSegments(b ?? '')) return true;
    if (a === undefined || b === undefined) return (a === undefined ? one : other).kind === 'use';
    if (isFixed(a) && isFixed(b) && a.toLowerCase() !== b.toLowerCase()) return false;
  }
  return true;
}
