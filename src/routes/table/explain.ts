// Where a URL goes and by what way, or which routes it nearly matches and why not.
import { inspecting } from '../../inspector/session';
import { messageOf } from '../../base/errors/message';
import { dispatch } from './dispatch';
import { describeHandlers, type Handler, takesErrors, withoutOwn } from './handlers';
import { type Miss, nearMisses } from './near-misses';
import type { Unfolded } from './placements';
import { probe } from './probe';
import { type Route, routeOf } from './route';
import { isRouteHit, paramsOf, pathOfUrl, type Resolved } from './table';

export type Explanation =
  | { route: Route; params: Resolved['params']; chain: Handler[] }
  | { route?: undefined; problem?: string; misses: Miss[] };

export function explain(unfolded: Unfolded, givenMethod: string, url: string): Explanation {
  const { app, root } = unfolded;
  const method = givenMethod.toUpperCase();
  // As a browser would send it.
  const path = new URL(`http://site.invalid${pathOfUrl(url).replace(/^(?!\/)/, '/')}`).pathname;
  return inspecting(() => {
    try {
      decodeURIComponent(path);
    } catch {
      try {
        dispatch(root, { method, path, until: isRouteHit });
      } catch (error) {
        return {
          problem: `The framework answers it with an error: ${messageOf(error)}.`,
          misses: [],
        };
      }
    }
    const hits = probe(root, { method, path, until: isRouteHit });
    const last = hits.at(-1);
    if (!last || !isRouteHit(last)) return { misses: nearMisses(unfolded, method, path) };
    const chain = hits.flatMap(({ placement }) =>
      placement.handlers.filter((fn) => placement === last.placement || !takesErrors(app, fn)),
    );
    return {
      route: routeOf(last.placement),
      params: paramsOf(last),
      chain: withoutOwn(describeHandlers(app, chain)),
    };
  });
}
