import { inspecting } from '../../inspector/session';
import { readApp } from '../frameworks/read-app';
import type { Captured } from '../patterns/pattern';
import { pathOfUrl } from '../../base/text/url-path';
import { dispatch, type Hit } from './dispatch';
import { capturesOfPlacement, labelOf } from './levels';
import { Pace } from './pace';
import { type RoutePlacement, unfold, type Unfolded } from './placements';
import { type Route, routeOf } from './route';

export { pathOfUrl };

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

  private readonly pace = new Pace();

  constructor(readonly native: object) {}

  /**
   * For work that is done for every link: the app is compared with its last reading only as often
   * as that costs next to nothing. Confirm with `isInPlace` whatever is taken from it.
   */
  get recent(): Unfolded {
    const { last } = this;
    return last && !this.pace.allows(last.app) ? last : this.current;
  }

  get current(): Unfolded {
    if (this.last && !this.last.app.isStale()) return this.last;
    // An app that is past a limit stays so, and finding that out again for each link would be slow.
    if (this.failure && !this.failure.isStale()) throw this.failure.error;
    return inspecting(() => {
      const app = readApp(this.native);
      try {
        return (this.last = unfold(app));
      } catch (error) {
        this.last = undefined;
        this.failure = { error, isStale: () => app.isStale() };
        throw error;
      }
    });
  }
}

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
