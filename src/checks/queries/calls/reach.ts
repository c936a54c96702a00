// Which routes does a path with holes reach?
import { cached } from '../../../base/cache';
import { unique } from '../../../base/lists';
import { HOLE } from '../../../base/text/holes';
import { levelsOf } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { requestsOf } from '../links/fillings';
import { forEveryPath } from '../links/page-fallbacks';

/** A route for a folder of paths, such as `/files/*`, counts. One for every path does not. */
function firstRoutes(app: AuditedApp, method: string, path: string): Placement[] {
  const routes = probe(app.root, { method, path })
    .map(({ placement }) => placement)
    .filter((one) => one.kind === 'route' && !forEveryPath(app).has(one));
  const own = routes.filter((route) => route.method !== 'ALL');
  // Of several methods, each has its first. An `all()` in front of a route is its middleware.
  const firsts = own.filter(
    (route) => own.find((other) => other.method === route.method) === route,
  );
  return firsts.length > 0 ? firsts : routes.slice(0, 1);
}

const known = oncePerApp(() => new Map<string, Placement[]>());

/** Those that the plainest fillings reach, or else those that any filling does. `ALL` is any method. */
export function routesReached(app: AuditedApp, method: string, path: string): Placement[] {
  return cached(known(app), `${method} ${path}`, () => {
    // A hole behind a word is most often a query.
    const plain = path.replace(/(?<=[^/])\0$/, '').replaceAll(HOLE, '1');
    const routes = firstRoutes(app, method, plain);
    if (routes.length > 0 || plain === path) return routes;
    return unique(
      [...requestsOf(app, method, path)].flatMap((one) =>
        one ? firstRoutes(app, method, one) : [],
      ),
    );
  });
}

/** Whether a capture of the route takes only some values, so that a made-up one proves nothing. */
export const isConstrained = (route: Placement): boolean =>
  levelsOf(route).some(({ pattern }) => !pattern.segments);
