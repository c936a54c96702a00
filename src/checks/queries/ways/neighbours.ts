// Which handlers does a request meet before and after one, and what do they do about the reply?
import type { Fn } from '../../../inspector/peek';
import { answers, mayPassOn } from '../../../analysis/questions';
import type { Doing, Effect, Way } from '../../../analysis/ways/way';
import { type Placement, scopesAround } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { sampleOf } from '../../../routes/table/samples';
import type { AuditedApp } from '../../audited-app';
import { liveWays, waysOf } from './ways';

export const sendsReply = ({ does }: Effect): boolean =>
  does === 'answers' || does === 'starts-answer' || does === 'ends';

export const isRefusal = ({ status = 0 }: Effect): boolean => status >= 400;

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

function placementsAround(app: AuditedApp, placement: Placement): Placement[] {
  const route = placement.kind === 'route' ? placement : (routeBehind(app, placement) ?? placement);
  const path = sampleOf(route);
  const method = route.method === 'USE' ? 'GET' : route.method;
  return path === undefined ? [] : probe(app.root, { method, path }).map((hit) => hit.placement);
}

export function handlersBefore(app: AuditedApp, placement: Placement, handler: Fn): Fn[] {
  const earlier = placementsAround(app, placement).filter(({ order }) => order < placement.order);
  const own = placement.handlers.slice(0, Math.max(0, placement.handlers.indexOf(handler)));
  const isForErrors = app.isErrorHandler(handler);
  return [...earlier.flatMap((one) => (isForErrors ? one.handlers : app.running(one))), ...own];
}

/** The handler that replies once `handler` has passed the request, or an error, on. */
export function answererAfter(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  pass: Effect,
): Fn | undefined {
  const later = placementsAround(app, placement).filter(({ order }) => order > placement.order);
  const own =
    pass.member === '' ? placement.handlers.slice(placement.handlers.indexOf(handler) + 1) : [];
  let isError = pass.does === 'passes-error';
  for (const { fn, kind } of [
    ...own.map((fn) => ({ fn, kind: 'own' })),
    ...later.flatMap(({ handlers, kind }) => handlers.map((fn) => ({ fn, kind }))),
  ]) {
    if (app.isErrorHandler(fn) !== isError || (isError && kind === 'route')) continue;
    const summary = app.summaryOf(fn);
    const ways = waysOf(app, fn);
    const effects = ways ? liveWays(ways).flatMap((way) => way.effects) : [];
    const does = (doing: Doing): boolean => effects.some((effect) => effect.does === doing);
    if (does('looks-at-reply') || effects.some(({ isGuarded }) => isGuarded)) return undefined;
    if (mayPassOn(summary) && !isError) continue;
    if (effects.some(sendsReply) || (does('hands-off') && !mayPassOn(summary))) return fn;
    if (!does('passes-error') && !mayPassOn(summary)) return undefined;
    isError ||= does('passes-error');
  }
  return undefined;
}

/** Whether a handler that passes on also sees to the reply, as one that sends a returned value does. */
export function repliesForOthers(app: AuditedApp, fn: Fn): boolean {
  const setsReply = (effect: Effect): boolean =>
    sendsReply(effect) ||
    effect.member === 'respond' ||
    (effect.does === 'sets-status' && app.framework.repliesAfterChain);
  const helps = ({ effects }: Way): boolean =>
    effects.some(({ does }) => does === 'passes-on') &&
    effects.some(setsReply) &&
    !effects.some(isRefusal);
  // An error handler may answer, and leave the logging to the next.
  const leavesLogging = ({ effects }: Way): boolean =>
    effects.some(sendsReply) && effects.some(({ does }) => does === 'passes-error');
  const ways = waysOf(app, fn)?.all ?? [];
  if (ways.some(app.isErrorHandler(fn) ? leavesLogging : helps)) return true;
  // Where the order of its steps is not known, any reply may come after it has passed on.
  const summary = app.summaryOf(fn);
  const isOrderKnown = ways.some(({ effects }) => effects.some(({ does }) => does === 'passes-on'));
  return !isOrderKnown && !summary.standsFor && summary.next.plain && answers(summary);
}
