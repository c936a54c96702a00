// Which error handlers stand where the routes' errors do not travel?
import type { Fn } from '../../../inspector/peek';
import { callsNext, mayFail, statusesOf } from '../../../analysis/outcomes';
import type { Site, Summary } from '../../../analysis/summary';
import { isOwnHandler } from '../../../base/registry';
import { type Placement, scopesAround } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence } from '../../evidence';

export type StrayErrorHandler = { placement: Placement; at?: Site; evidence?: Evidence } & (
  | { is: 'first-in-route'; fn: Fn }
  | { is: 'before-routes'; fn: Fn; firstRoute: Placement }
  | { is: 'after-routes'; lastRoute: Placement }
);

function* errorHandlersFirstInRoutes(app: AuditedApp): Generator<StrayErrorHandler> {
  for (const placement of app.routes) {
    const fn = placement.handlers.find((handler) => !isOwnHandler(handler));
    if (fn && app.isErrorHandler(fn))
      yield { is: 'first-in-route', placement, fn, at: app.siteOfHandler(fn) };
  }
}

/** One that may answer 500 and never passes on is not there for a body parser's errors alone. */
const takesEveryError = (summary: Summary): boolean =>
  !mayFail(summary) && !callsNext(summary) && statusesOf(summary).some((status) => status >= 500);

function* errorHandlersBeforeRoutes(app: AuditedApp): Generator<StrayErrorHandler> {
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
    const mayBeMeant = followsMiddleware && !takesEveryError(app.summaryOf(fn));
    const evidence = doubtfulIf(
      mayBeMeant,
      'it may be meant for the errors of the middleware before it',
    );
    yield { is: 'before-routes', placement, fn, firstRoute, evidence };
  }
}

function* catchersAfterRoutes(app: AuditedApp): Generator<StrayErrorHandler> {
  const placement = app.middleware.find((one) =>
    app.summariesOf(one).some(({ catchesNext }) => catchesNext),
  );
  const lastRoute = app.routes.at(-1);
  if (!placement || !lastRoute || placement.order < lastRoute.order || placement.scope !== app.root)
    return;
  const hasFollowers = app.middleware.some(({ order }) => order > placement.order);
  const evidence = doubtfulIf(hasFollowers, 'it may be meant for the middleware after it');
  yield { is: 'after-routes', placement, lastRoute, evidence };
}

export const strayErrorHandlers = (app: AuditedApp): StrayErrorHandler[] =>
  app.framework.errorsTravel === 'forward'
    ? [...errorHandlersFirstInRoutes(app), ...errorHandlersBeforeRoutes(app)]
    : [...catchersAfterRoutes(app)];
