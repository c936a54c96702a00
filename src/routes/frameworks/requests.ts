// The little that this package reads and writes on a live request.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { segmentsOf } from '../../base/text/segments';
import { pathOfUrl } from '../../base/text/url-path';
import type { ExpressRequest, ExpressResponse, KoaContext } from './internals';
import { koaMounted } from './koa/mounted';

export type Next = (error?: unknown) => unknown;

/** Where a request is now. */
export interface Whereabouts {
  method: string;
  /** The whole path, with every mount. */
  path: string;
  /** How many of its segments the mounts that it is still in have taken. */
  depth: number;
  /** The framework's object for the route that has it, if it says. */
  route: object | undefined;
}

/** One request, the same for both frameworks. `first` and `second` are a middleware's own first arguments. */
export interface RequestAccess<First = never, Second = never> {
  locals(first: First, second: Second): Record<string, unknown>;
  /** The part of the path that mounts have taken so far. */
  mounted(first: First): string;
  /** `mounted` as it is now, to be worked out if it is ever needed. */
  mountedNow(first: First): () => string;
  whereabouts(first: First): Whereabouts;
  /** The query, as the app's parser gives it. */
  query(first: First): unknown;
  /** What the app that has the request gives all its views under this name, if anything. */
  sharedLocal?: (first: First, name: string) => unknown;
  raw(first: First, second: Second): { request: IncomingMessage; response: ServerResponse };
  /** Tells the framework that the response has been written without it. */
  takeOver(first: First): void;
}

export const depthOf = (path: string): number => segmentsOf(path).length;

export const EXPRESS_ACCESS: RequestAccess<ExpressRequest, ExpressResponse> = {
  locals: (_request, response) => response.locals,
  mounted: (request) => request.baseUrl,
  mountedNow:
    ({ baseUrl }) =>
    () =>
      baseUrl,
  query: (request) => request.query,
  sharedLocal({ app }, name) {
    const nunjucks = app?.settings.nunjucksEnv as { globals?: Record<string, unknown> } | undefined;
    const own = app?.locals?.[name];
    return own === undefined ? nunjucks?.globals?.[name] : own;
  },
  whereabouts({ method, baseUrl, url, route }) {
    const rest = pathOfUrl(url);
    return {
      method,
      path: baseUrl && rest === '/' ? baseUrl : baseUrl + rest,
      depth: depthOf(baseUrl),
      route,
    };
  },
  raw: (request, response) => ({
    request: request as unknown as IncomingMessage,
    response: response as unknown as ServerResponse,
  }),
  takeOver() {},
};

export const KOA_ACCESS: RequestAccess<KoaContext, unknown> = {
  locals: (context) => context.state,
  mounted: koaMounted,
  mountedNow(context) {
    const { app, mountPath, originalUrl } = context;
    const path = mountPath === undefined ? '' : context.path;
    return () => koaMounted({ app, mountPath, originalUrl, path });
  },
  query: (context) => context.query,
  whereabouts(context) {
    const { method, path, matched, _matchedRoute } = context;
    const mounted = koaMounted(context);
    const answersMethod = ({ methods }: { methods: string[] }): boolean => methods.includes(method);
    const routes = matched?.filter(answersMethod);
    const route = routes?.find((layer) => layer.path === _matchedRoute) ?? routes?.[0];
    return {
      method,
      path: mounted && path === '/' ? mounted : mounted + path.replace(/^(?!\/)/, '/'),
      depth: depthOf(mounted),
      route,
    };
  },
  raw(context) {
    const { req, res } = context as unknown as { req: IncomingMessage; res: ServerResponse };
    return { request: req, response: res };
  },
  takeOver: (context) => void Object.assign(context, { respond: false }),
};

/**
 * The params that `handler` may fill. Express makes new params for each layer, so what a mount's handler writes is
 * gone by the route. Koa keeps them, so there a handler that was given to `use()` gets none.
 */
export function paramsToFill(
  first: ExpressRequest | KoaContext,
  handler: object,
): Record<string, unknown> | undefined {
  const isOnMount =
    'matched' in first &&
    first.matched?.some(
      ({ methods, stack }) => methods.length === 0 && stack.some((fn) => fn === handler),
    );
  return isOnMount ? undefined : first.params;
}
