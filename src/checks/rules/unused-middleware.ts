import { mayPassOn, mayRespond } from '../../analysis/outcomes';
import { groupBy } from '../../base/lists';
import { type Unreached, unreachedIn } from './unused-middleware/unreached';
import { unmetRequirementsIn } from '../queries/members/unmet';
import { listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';

type Unused = Problem & { first: Unreached; all: Unreached[] };

/** All that stand behind one handler, or in one `use()`, are one mistake. */
const causeOf = (found: Unreached): unknown =>
  found.why === 'no-route'
    ? found.step.placement.scope.order + found.step.placement.path
    : found.earlier;

/** A second "not found" behind the first is spare, and nothing misses it. */
const isSpareFallback = ({ why, step: { placement, summary } }: Unreached): boolean =>
  why === 'after-catch-all' && placement.path === '/' && !mayPassOn(summary);

export const rule: Rule<Unused> = {
  name: 'unused-middleware',
  level: 'warning',
  description: 'No request can reach a middleware.',
  yieldsTo: [
    'uncalled-factory',
    'handler-arity',
    'handler-signature',
    'invalid-path',
    'shadowed-route',
    'middleware-order',
  ],
  absent: ({ first }) => (first.why === 'no-route' ? 'part' : undefined),

  *check(app, isExplained) {
    const isReportedAsLate = ({ step }: Unreached): boolean =>
      unmetRequirementsIn(app).some(
        ({ late, evidence }) => late === step && evidence.kind !== 'doubtful',
      );
    const unreached = unreachedIn(app).filter((found) => !isSpareFallback(found));
    for (const all of groupBy(unreached, causeOf).values()) {
      const [first] = all;
      if (!first || all.some((one) => isReportedAsLate(one) || isExplained(one.step.placement)))
        continue;
      const earlier = first.why === 'no-route' ? undefined : first.earlier;
      const alsoHidesRoutes =
        first.why === 'after-catch-all' &&
        app.routes.some((route) => route.order > first.earlier.order && isExplained(route));
      if ((earlier && isExplained(earlier)) || alsoHidesRoutes) continue;
      const { placement, fn } = (all.find(({ step }) => mayRespond(step.summary)) ?? first).step;
      yield { first, all, placement, at: app.siteOfHandler(fn), evidence: first.evidence };
    }
  },

  explain({ first, all }, words) {
    const names = listed([...new Set(all.map(({ step }) => words.step(step)))]);
    const { path } = first.step.placement;
    switch (first.why) {
      case 'no-route': {
        const isEndpoint = all.some(({ step }) => !mayPassOn(step.summary));
        const fix = isEndpoint
          ? 'Requests for that path get 404 Not Found. Declare it with get(), post() or all().'
          : 'Mount it on the router that has those routes, or on the app.';
        return `No request reaches ${names}: a router runs its middleware only for its own routes, and this one has none under ${path}. ${fix}`;
      }
      case 'after-routes':
        return `No request reaches ${names}: each route of its router under ${path} comes first and never passes on, and for other paths a router runs nothing. ${mayPassOn(first.step.summary) ? 'Move it before them.' : 'Mount it on the app, after the router.'}`;
      case 'after-catch-all':
        return `No request reaches ${names}: ${words.route(first.earlier)} comes first, takes every path under ${path} and never passes on. Move it before that.`;
      case 'after-handler':
        return `No request reaches ${names}: ${words.handler(first.ender.fn, 'the handler')} comes first in this route, answers and never passes on. Put the handler last.`;
    }
  },

  related: ({ first }, words) =>
    first.why === 'after-routes' || first.why === 'after-catch-all'
      ? [words.pointAt(first.earlier, `${words.route(first.earlier)} answers first`)]
      : [],
};
