import { cached, once } from '../collections/cache';
import { groupBy } from '../collections/lists';
import { rewritesUrl, setsOnRequest } from '../handlers/questions';
import type { Hit } from '../table/dispatch';
import { type Placement, type RoutePlacement, type Scope, scopesAround } from '../table/placements';
import { probe } from '../table/probe';
import { sampleOf, samplesOf } from '../table/samples';
import { listed } from '../text/phrases';
import { handlerArity } from './handler-arity';
import { handlerSignature } from './handler-signature';
import { proveCovered } from './shared/cover-proof';
import { type Ending, endOf } from './shared/endings';
import { callbackTraces } from './shared/params';
import { type Draft, routeName, type Rule, type Subject } from './shared/subject';
import { uncalledFactory } from './uncalled-factory';

/** Whether a request that matches a scope's mount is sure to get as far as `order` inside it. */
function entryInto(subject: Subject, scope: Scope, order: number): Ending {
  const { mount, entries } = scope;
  if (!mount || mount.layer.conditional) return 'passes';
  const callbacks = callbackTraces(subject, [mount]);
  if (callbacks.some(({ next }) => next.route || next.router)) return 'passes';
  if (subject.app.style === 'koa') return 'ends';
  const earlier = entries.flatMap((entry) =>
    entry.kind !== 'scope' && entry.order < order ? [entry] : [],
  );
  if (earlier.some(({ handlers }) => handlers.some((fn) => subject.trace(fn).next.router)))
    return 'passes';
  const middleware = earlier.flatMap((entry) =>
    entry.kind === 'use' ? entry.handlers.map((fn) => subject.trace(fn)) : [],
  );
  return [...callbacks, ...middleware].some(({ lost }) => lost.next) ? 'unproven' : 'ends';
}

function draftFor(
  subject: Subject,
  placement: RoutePlacement,
  takers: Placement[],
  example: string,
  doubt?: string,
): Draft {
  const names = listed(takers.map(routeName));
  const [comes, passes] = takers.length > 1 ? ['come', 'pass'] : ['comes', 'passes'];
  const isExclusive = takers.some(({ order }) => order > placement.order);
  const cause = isExclusive
    ? `this exclusive router always picks ${names}`
    : `${names} ${comes} first and never ${passes} on`;
  const fact =
    doubt === undefined
      ? `No request reaches this route: ${cause}`
      : `A request for ${example} does not reach this route: ${cause}`;
  const message = `${fact}. ${doubt ?? `For example, ${example} goes there.`} ${isExclusive ? 'Change their order.' : placement.layer.patterns.length > 1 ? 'Move this route up, or take this path out of its list.' : 'Move this route up, or remove it.'}`;
  const related = takers.map((taker) => ({
    message: `${routeName(taker)} answers first`,
    site: subject.siteOf(taker),
  }));
  return { placement, example, message, related, atMost: doubt === undefined ? undefined : 'hint' };
}

function* shadowedPaths(subject: Subject): Generator<Draft> {
  const broken = subject.explainedBy(uncalledFactory, handlerSignature, handlerArity);
  const endings = new Map<Placement, Ending>();
  /** Placements after which a request may have another URL, or may go on although an error was raised. */
  const turningPoints = once(() =>
    subject.placements.filter(({ handlers }) =>
      handlers.some((fn) => {
        const trace = subject.trace(fn);
        return (
          rewritesUrl(trace) ||
          setsOnRequest(trace, 'method') ||
          (subject.isErrorHandler(fn) && trace.next.plain)
        );
      }),
    ),
  );

  function endingFor(route: RoutePlacement, taker: Placement): Ending {
    if (taker.layer === route.layer || broken.has(taker)) return 'passes';
    if (route.method === 'ALL' && taker.kind === 'route' && taker.method !== 'ALL') return 'passes';
    if (
      taker.scope === route.scope &&
      route.scope.router.runs !== undefined &&
      route.scope.router.runs !== 'every'
    )
      return 'ends';
    let ending = cached(endings, taker, () => endOf(subject, taker));
    if (
      ending === 'passes' ||
      turningPoints().some(({ order }) => order > taker.order && order < route.order)
    )
      return 'passes';
    // A Koa router runs its middleware only for its own routes.
    if (taker.kind === 'use' && taker.scope.router.runs && taker.scope !== route.scope)
      return 'passes';
    const around = scopesAround(route.scope);
    for (const scope of scopesAround(taker.scope).filter((one) => !around.includes(one))) {
      const entry = entryInto(subject, scope, taker.order);
      if (entry === 'passes') return entry;
      if (entry === 'unproven') ending = entry;
    }
    return ending;
  }

  for (const placement of subject.routes) {
    const { runs } = placement.scope.router;
    const before = runs === undefined || runs === 'every' ? placement : undefined;
    const takes = (hit: Hit): boolean =>
      hit.placement === placement || endingFor(placement, hit.placement) !== 'passes';
    const takerOf = (path: string): Placement | undefined => {
      const last = probe(subject.root, { method: placement.method, path, before, until: takes }).at(
        -1,
      );
      return last && last.placement !== placement && takes(last) ? last.placement : undefined;
    };
    const example = sampleOf(placement);
    const first = example === undefined ? undefined : takerOf(example);
    // One sample is a lead. A few more rule most leads out cheaply, and only a proof makes a finding.
    if (example === undefined || !first || !samplesOf(placement).every(takerOf)) continue;
    const takers = proveCovered(placement, first, takerOf);
    if (takers?.every((taker) => endingFor(placement, taker) === 'ends'))
      yield draftFor(subject, placement, takers, example);
    else if (takers)
      yield draftFor(
        subject,
        placement,
        takers,
        example,
        "Code that could not be read runs before it, and may call next('route').",
      );
    else if (samplesOf(placement).length === 1 && placement.pattern.segments) {
      yield draftFor(
        subject,
        placement,
        [first],
        example,
        'Only another letter case or a trailing slash may get through.',
      );
    }
  }
}

export const shadowedRoute: Rule = (subject) => {
  const drafts = [...shadowedPaths(subject)];
  const counts = groupBy(drafts, ({ placement }) => placement?.layer);
  // A route with a list of paths still runs while one of them is open.
  const isWhole = ({ placement }: Draft): boolean =>
    !placement ||
    placement.layer.patterns.every((pattern) =>
      counts.get(placement.layer)?.some((draft) => draft.placement?.pattern === pattern),
    );
  return drafts.map((draft) => (isWhole(draft) ? draft : { ...draft, atMost: 'hint' }));
};
