import type { Fn } from '../../inspector/peek';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf } from '../evidence';
import type { Site } from '../../analysis/summary';
import type { Placement } from '../../routes/table/placements';
import { probe } from '../../routes/table/probe';
import { samplesOf } from '../../routes/table/samples';
import type { Problem, Rule } from '../rule';

function isLastToRun(app: AuditedApp, placement: Placement, fn: Fn): boolean {
  const { kind, handlers, method } = placement;
  const isLater = ({ order }: Placement): boolean => order > placement.order;
  if (kind !== 'route' || fn !== handlers.at(-1) || app.middleware.some(isLater)) return false;
  const hits = samplesOf(placement).flatMap((path) => probe(app.root, { method, path }));
  return !hits.some((hit) => isLater(hit.placement));
}

export const rule: Rule<Problem & { at: Site }> = {
  name: 'unawaited-next',
  level: 'warning',
  description: 'A middleware drops the promise of `next()`.',
  yieldsTo: ['handler-signature'],

  *check(app) {
    for (const [fn, placement] of app.handlers()) {
      const [at] = app.summaryOf(fn).dropped;
      if (!at) continue;
      const isLast = isLastToRun(app, placement, fn);
      yield { placement, at, evidence: doubtfulIf(isLast, 'nothing comes after it yet') };
    }
  },

  explain: ({ at }, words) =>
    `${words.handler(at.fn, 'The middleware')} drops the promise of next(), so ${words.framework.name} answers before later middleware has finished, and their errors go unhandled. Await or return it.`,
};
