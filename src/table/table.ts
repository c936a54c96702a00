import { inspecting } from '../closures/session';
import { readApp } from '../frameworks/read-app';
import type { Captured } from '../patterns/pattern';
import { dispatch, type Hit } from './dispatch';
import { capturesOfPlacement, labelOf } from './levels';
import { type RoutePlacement, unfold, type Unfolded } from './placements';
import { type Route, routeOf } from './route';

export interface Resolved {
  route: Route;
  /** The decoded captures of the full path. */
  params: Record<string, string | string[]>;
  defaults: Record<string, unknown>;
}

/** An app's routes, read on first use and again whenever they have changed. */
export class Table {
  private last: Unfolded | undefined;
  private failure: { error: unknown; isStale(): boolean } | undefined;

  constructor(readonly native: object) {}

  get current(): Unfolded {
    if (this.last && !this.last.app.isStale()) return this.last;
    // An app that is past a limit stays so, and finding that out again for each link would be slow.
    if (this.failure && !this.failure.isStale()) throw this.failure.error;
    return inspecting(() => {
      const app = readApp(this.native);
      try {
        return (this.last = unfold(app));
      } catch (error) {
        this.failure = { error, isStale: () => app.isStale() };
        throw error;
      }
    });
  }
}

/** The path of a URL, without its origin, query and hash. */
export const pathOfUrl = (url: string): string =>
  url.replace(/^[a-z][a-z\d+.-]*:\/\/[^/?#]*|[?#][^]*$/gi, '') || '/';

/** The captures of a hit under the names of the full path. Of two with one name, the inner wins. */
export function paramsOf({ placement, captured }: Hit): Resolved['params'] {
  const entries = capturesOfPlacement(placement).map(
    ({ name, ownName, level }): [string, Captured[string]] => [name, captured[level]?.[ownName]],
  );
  // A mount whose captures could not be listed still gives them.
  const unlisted = captured
    .flatMap((params) => Object.entries(params))
    .filter(([name]) => !entries.some(([listed]) => listed === name) && !/^\d/.test(name));
  return Object.fromEntries(
    [...unlisted, ...entries].filter(
      (entry): entry is [string, string | string[]] => entry[1] !== undefined,
    ),
  );
}

export const isRouteHit = (hit: Hit): hit is Hit & { placement: RoutePlacement } =>
  hit.placement.kind === 'route';

export function resolve({ root }: Unfolded, method: string, path: string): Resolved | undefined {
  let hit: Hit | undefined;
  try {
    hit = dispatch(root, { method: method.toUpperCase(), path, until: isRouteHit }).at(-1);
  } catch {
    return undefined; // the framework answers with an error, and no route runs
  }
  return hit && isRouteHit(hit)
    ? {
        route: routeOf(hit.placement),
        params: paramsOf(hit),
        defaults: { ...labelOf(hit.placement).defaults },
      }
    : undefined;
}

/** The path as the app sees it behind a proxy that strips `basePath`, or `undefined` if it lies outside. */
export function withoutBase(path: string, basePath: string): string | undefined {
  return path === basePath || path.startsWith(`${basePath}/`)
    ? path.slice(basePath.length) || '/'
    : undefined;
}
