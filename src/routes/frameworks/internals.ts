// The frameworks' untyped internals, and how to know each by its shape. Names and versions do not survive a bundler.
import { types } from 'node:util';
import { type Fn, isObject, peek } from '../../inspector/peek';

export type DeclaredPath = string | RegExp;

export interface NativeKey {
  name: string | number;
  /** path-to-regexp 8 only. */
  type?: string;
}

export type Express5Matcher = (
  path: string,
) => false | { path: string; params: Record<string, string | string[]> };

export interface ExpressRoute {
  path: DeclaredPath | DeclaredPath[];
  stack: { method?: string; handle: Fn }[];
  methods: Record<string, boolean>;
}

export interface ExpressLayer {
  handle: Fn;
  name?: string;
  route?: ExpressRoute;
  /** Express 4. */
  regexp?: RegExp & { fast_slash?: boolean };
  keys?: NativeKey[];
  /** Express 5. `rawPath` came with router 2.3. */
  matchers?: Express5Matcher[];
  slash?: boolean;
  rawPath?: DeclaredPath | DeclaredPath[];
}

export interface ExpressRouter {
  stack: ExpressLayer[];
  params: Record<string, Fn[]>;
  mergeParams?: boolean;
  caseSensitive?: boolean;
  strict?: boolean;
}

export interface ExpressApp {
  settings: Record<string, unknown>;
  parent?: object;
  locals?: Record<string, unknown>;
  /** Express 4, where reading `router` throws. */
  lazyrouter?: unknown;
  _router?: ExpressRouter;
  /** Express 5, where reading it creates it. */
  router: ExpressRouter;
}

export interface KoaLayer {
  path: DeclaredPath;
  name?: unknown;
  methods: string[];
  stack: Fn[];
  regexp?: RegExp;
  paramNames: NativeKey[];
  opts: { end?: boolean; prefix?: string; ignoreCaptures?: boolean; pathAsRegExp?: boolean };
  params(
    path: string,
    captures: (string | undefined)[],
    existing: object,
  ): Record<string, string | undefined>;
}

export interface KoaRouter {
  stack: KoaLayer[];
  params: Record<string, Fn | Fn[]>;
  opts: { exclusive?: unknown; routerPath?: string };
  /** Only the versions that act on these options copy them here. */
  exclusive?: boolean;
  host?: unknown;
}

export interface KoaApp {
  middleware: Fn[];
}

export interface ExpressRequest {
  method: string;
  url: string;
  baseUrl: string;
  params?: Record<string, unknown>;
  route?: object;
  app?: ExpressApp;
  query?: unknown;
}

export interface ExpressResponse {
  locals: Record<string, unknown>;
}

export interface KoaContext {
  method: string;
  path: string;
  originalUrl: string;
  mountPath?: string;
  /** The outermost app. */
  app: object;
  query?: unknown;
  state: Record<string, unknown>;
  params?: Record<string, unknown>;
  matched?: KoaLayer[];
  _matchedRoute?: DeclaredPath;
}

const has = <Key extends string>(value: unknown, key: Key): value is Record<Key, unknown> =>
  isObject(value) && !types.isProxy(value) && key in value;

/** Tracing add-ons forward a router's properties through getters, which the framework reads too. */
export const isExpressRouter = (value: unknown): value is ExpressRouter =>
  typeof value === 'function' &&
  has(value, 'stack') &&
  'params' in value &&
  Array.isArray(value.stack);

export const isExpressApp = (value: unknown): value is ExpressApp =>
  typeof value === 'function' && has(value, 'settings') && 'handle' in value && 'engine' in value;

export const isKoaApp = (value: unknown): value is KoaApp =>
  typeof value === 'object' && has(value, 'callback') && Array.isArray(peek(value, 'middleware'));

export const isKoaRouter = (value: unknown): value is KoaRouter =>
  typeof value === 'object' &&
  has(value, 'opts') &&
  'routes' in value &&
  Array.isArray(peek(value, 'stack'));

/** The router behind the middleware that `router.routes()` returns. */
export function koaRouterOf(middleware: unknown): KoaRouter | undefined {
  const router = typeof middleware === 'function' ? peek(middleware, 'router') : undefined;
  return isKoaRouter(router) ? router : undefined;
}

/** `all()` registers every method that Node knows, some thirty. Nobody lists that many by hand. */
export const isEveryMethod = (count: number): boolean => count > 20;
