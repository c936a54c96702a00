import type { Fn } from '../closures/peek';
import type { AuditedApp } from '../facts/audited-app';
import { earlyBodyRead } from '../facts/chain/body';
import { doubtfulIf } from '../facts/evidence';
import { statusesOf } from '../handlers/questions';
import type { Site, Trace } from '../handlers/trace';
import { isOwnHandler } from '../registry/registry';
import { type Placement, scopesAround } from '../table/placements';
import type { Problem, Rule } from './rule';

type Misplaced = Problem &
  (
    | { is: 'first-in-route'; fn: Fn }
    | { is: 'before-routes'; fn: Fn; firstRoute: Placement }
    | { is: 'after-routes'; lastRoute: Placement }
    | { is: 'late-parser'; fn: Fn; parser: Site }
  );

function* errorHandlersFirstInRoutes(app: AuditedApp): Generator<Misplaced> {
  for (const placement of app.routes) {
    const fn = placement.handlers.find((handler) => !isOwnHandler(handler));
    if (fn && app.isErrorHandler(fn))
      yield { is: 'first-in-route', placement, fn, at: app.siteOfHandler(fn) };
  }
}

/** One that may answer 500 and never passes on is not there for a body parser's errors alone. */
const takesEveryError = (trace: Trace): boolean =>
  !trace.next.error && !trace.next.plain && statusesOf(trace).some(({ status }) => status >= 500);

function* errorHandlersBeforeRoutes(app: AuditedApp): Generator<Misplaced> {
  const errorHandlers = app.middleware.filter(({ handlers }) =>
    handlers.some((fn) => app.isErrorHandler(fn)),
  );
  for (const placement of errorHandlers) {
    const { order, path, pattern, scope, handlers } = placement;
    const [fn] = handlers;
    const isInside = (other: Placement): boolean => scopesAround(other.scope).includes(scope);
    const covers = (route: Placement): boolean =>
      path === '/' || !pattern.segments || route.path.startsWith(path);
    const firstRoute = app.routes.find((route) => isInside(route) && covers(route));
    if (!fn || !firstRoute || firstRoute.order < order) continue;
    const followsMiddleware = app.middleware.some(
      (other) => other.order < order && isInside(other) && !app.running(other).every(isOwnHandler),
    );
    const hasLaterOne = errorHandlers.some(
      (other) => other.order > firstRoute.order && scopesAround(scope).includes(other.scope),
    );
    if (followsMiddleware && hasLaterOne) continue;
    const mayBeMeant = followsMiddleware && !takesEveryError(app.trace(fn));
    const evidence = doubtfulIf(
      mayBeMeant,
      'it may be meant for the errors of the middleware before it',
    );
    yield { is: 'before-routes', placement, fn, firstRoute, evidence };
  }
}

function* catchersAfterRoutes(app: AuditedApp): Generator<Misplaced> {
  const placement = app.middleware.find((one) => app.tracesOf(one).some(({ next }) => next.caught));
  const lastRoute = app.routes.at(-1);
  if (!placement || !lastRoute || placement.order < lastRoute.order || placement.scope !== app.root)
    return;
  const hasFollowers = app.middleware.some(({ order }) => order > placement.order);
  const evidence = doubtfulIf(hasFollowers, 'it may be meant for the middleware after it');
  yield { is: 'after-routes', placement, lastRoute, evidence };
}

function* lateBodyParsers(app: AuditedApp): Generator<Misplaced> {
  for (const placement of app.placements) {
    const read = earlyBodyRead(app, placement);
    if (!read) continue;
    const { reader, parser, at, evidence } = read;
    yield {
      is: 'late-parser',
      placement,
      fn: reader,
      parser: app.siteOfHandler(parser),
      at,
      evidence,
    };
  }
}

export const rule: Rule<Misplaced> = {
  name: 'middleware-order',
  level: 'warning',
  description: 'A middleware is registered where it cannot do its work.',
  yieldsTo: ['handler-arity'],

  *check(app) {
    if (app.framework.errorsTravel === 'forward') {
      yield* errorHandlersFirstInRoutes(app);
      yield* errorHandlersBeforeRoutes(app);
    } else yield* catchersAfterRoutes(app);
    yield* lateBodyParsers(app);
  },

  explain(problem, words) {
    switch (problem.is) {
      case 'first-in-route':
        return `${words.handler(problem.fn, 'This error handler')} is first in its route, where only an error from an earlier handler of that route could reach it, so it never runs. Put it last.`;
      case 'before-routes':
        return `${words.handler(problem.fn, 'This error handler')} comes before every route, and errors only travel forward, so it never sees theirs. Move it after the routes.`;
      case 'after-routes':
        return 'This middleware catches the errors of what comes after it, and every route comes before it, so it never sees theirs. Register it first.';
      case 'late-parser':
        return `${words.handler(problem.fn)} reads the body, but the body parser is registered after it, so the body is always undefined. Move the parser up.`;
    }
  },

  related(problem, { pointAt, route }) {
    switch (problem.is) {
      case 'first-in-route':
        return [];
      case 'before-routes':
        return [pointAt(problem.firstRoute, `${route(problem.firstRoute)} is the first route`)];
      case 'after-routes':
        return [pointAt(problem.lastRoute, `${route(problem.lastRoute)} is the last route`)];
      case 'late-parser':
        return [{ message: 'the body parser', at: problem.parser }];
    }
  },
};
