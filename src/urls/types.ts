import type { Route } from '../routes/table/route';

/** One value of a URL. An object counts if it has a `toString` of its own, as an ObjectId has. */
export type UrlValue = string | number | boolean | bigint | Date | { toString(): string };

/**
 * The values that each name and declared path needs. It is empty until `routeproof types` fills it, and while it is
 * empty any string is a target.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface RouteParams {}

/** For each target, the names of the values that a request's own mount can lend. `routeproof types` fills it too. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface MountParams {}

export type Target = string | Route | ((...args: never[]) => unknown);

export interface UrlOptions {
  /** More for the query string. It wins over a value of the same name that is left over. */
  query?: object;
  hash?: string;
  /** Start with the `origin` option. */
  absolute?: boolean;
}

type Positional = readonly (UrlValue | null | undefined)[];

/** The first form allows further keys in a literal, and the second allows a class instance. */
type Values<Params> = (Params & Record<string, unknown>) | (Params & object) | Positional;

type Arguments<Params> =
  Record<never, never> extends Params
    ? [params?: Values<Params> | null, options?: UrlOptions]
    : [params: Values<Params>, options?: UrlOptions];

type WithOptional<Params, Keys> = Params extends unknown
  ? Omit<Params, Keys & PropertyKey> & Partial<Params>
  : never;

type Rest<Given, Lent> = Given extends keyof RouteParams
  ? Arguments<
      Given extends keyof Lent ? WithOptional<RouteParams[Given], Lent[Given]> : RouteParams[Given]
    >
  : [params?: object | null, options?: UrlOptions];

type KnownTarget = [keyof RouteParams] extends [never]
  ? Target
  : // eslint-disable-next-line @typescript-eslint/no-redundant-type-constituents
    keyof RouteParams | Exclude<Target, string>;

export type Reverser<Result, Lent = unknown> = <Given extends KnownTarget>(
  target: Given,
  ...rest: Rest<Given, Lent>
) => Result;

export type Url = Reverser<string>;

export interface Reversed {
  url: string;
  route: Route;
  /** The given values that the path or a default took. */
  matched: Record<string, unknown>;
  /** The given values that were left over, and went to the query string. */
  unmatched: Record<string, unknown>;
  /** The route's defaults, merged from its outermost mount in. */
  defaults: Record<string, unknown>;
}

/** The `url` of one request. */
export interface RequestUrl extends Reverser<string, MountParams> {
  /** Whether a route has this name, path or handler. */
  has: (target: Target) => boolean;
  /** The name of the route that is answering. */
  current(): string | undefined;
  /** Whether that name is `pattern`, in which `*` stands for any text. */
  current(pattern: string): boolean;
}
