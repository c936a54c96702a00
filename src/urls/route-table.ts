import { kindOf } from '../base/errors/arguments';
import { styleOf } from '../routes/frameworks/read-app';
import { basePathOf, optionsFor, originOf } from '../settings/check';
import type { Options } from '../settings/options';
import { type Route, routeOf } from '../routes/table/route';
import { pathOfUrl, resolve, type Resolved, Table, withoutBase } from '../routes/table/table';
import type { UrlBuilder } from './builder';
import { loadBuilder } from './load-builder';
import type { Surroundings } from './surroundings';
import type { Reversed, Reverser, Url, UrlOptions } from './types';

export interface RouteTable {
  /** One entry for each method and each path of an array, in the order of dispatch. */
  readonly routes: Route[];
  url: Url;
  reverse: Reverser<Reversed>;
  /** The first route that the framework would dispatch to. */
  resolve: (method: string, url: string) => Resolved | undefined;
}

/** The routes of a live app, and URLs for them, with no request needed. It follows routes that are added later. */
export function routeTable(app: object, options?: Options): RouteTable {
  styleOf(app, 'routeTable');
  const settings = optionsFor(app, options, 'routeTable()');
  const basePath = basePathOf(settings);
  const table = new Table(app);
  let builder: UrlBuilder | undefined;
  const loaded = (): UrlBuilder => (builder ??= loadBuilder(table, basePath));
  const surroundings: Surroundings = {
    outer: () => '',
    query: () => undefined,
    position: () => undefined,
    defaults: () => undefined,
    origin: () => originOf(settings.origin),
  };
  let listed = { from: table.current, routes: undefined as Route[] | undefined };

  return {
    get routes() {
      const { current } = table;
      if (listed.from !== current) listed = { from: current, routes: undefined };
      return (listed.routes ??= current.routes.map(routeOf));
    },
    url: (target: unknown, params?: unknown, urlOptions?: UrlOptions) =>
      loaded().url(target, params, urlOptions, surroundings),
    reverse: (target: unknown, params?: unknown, urlOptions?: UrlOptions) =>
      loaded().reverse(target, params, urlOptions, surroundings),
    resolve(method, url) {
      if (typeof method !== 'string' || typeof url !== 'string') {
        throw new TypeError(
          `routeproof: resolve() takes a method and a URL, as in resolve('GET', '/members/7'), but got ${kindOf(method)} and ${kindOf(url)}.`,
        );
      }
      const path = pathOfUrl(url);
      return resolve(table.current, method, withoutBase(path, basePath) ?? path);
    },
  };
}
