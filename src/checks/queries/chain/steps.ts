// Which handlers does a request meet before a given one?
import type { Fn } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import type { Summary } from '../../../analysis/summary';
import { levelsOf } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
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
const earlier = oncePerApp(() => new Map<Placement, Step[] | undefined>());

/** Those that run for a request, as against an error. */
export const stepsOf = (app: AuditedApp, placement: Placement): Step[] =>
  cached(steps(app), placement, () =>
    app.running(placement).map((fn) => ({ placement, fn, summary: app.summaryOf(fn) })),
  );

export const allSteps = oncePerApp((app) => app.placements.flatMap((one) => stepsOf(app, one)));

/** It is `undefined` where no URL could be made up for the step's path. */
export function stepsBefore(app: AuditedApp, step: Step): Step[] | undefined {
  const { placement } = step;
  const outside = cached(earlier(app), placement, () => {
    const path = sampleOf(placement);
    if (path === undefined) return undefined;
    return app.metBefore(placement, path).flatMap((hit) => stepsOf(app, hit.placement));
  });
  const own = stepsOf(app, placement);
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
