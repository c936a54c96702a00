// The little that this package reads and writes on a live request.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { segmentsOf } from '../text/segments';
import type { ExpressRequest, ExpressResponse, KoaContext } from './internals';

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
  whereabouts(first: First): Whereabouts;
  raw(first: First, second: Second): { request: IncomingMessage; response: ServerResponse };
  /** Tells the framework that the response has been written without it. */
  takeOver(first: First): void;
}

export const depthOf = (path: string): number => segmentsOf(path).length;

const pathOf = (url: string): string => url.replace(/^https?:\/\/[^/]*|[?#].*$/g, '');

export const EXPRESS_ACCESS: RequestAccess<ExpressRequest, ExpressResponse> = {
  locals: (_request, response) => response.locals,
  mounted: (request) => request.baseUrl,
  whereabouts({ method, baseUrl, url, route }) {
    const rest = pathOf(url);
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

function koaMounted({ mountPath, originalUrl, path }: KoaContext): string {
  if (mountPath === undefined) return '';
  const whole = pathOf(originalUrl);
  return whole.endsWith(path)
    ? whole.slice(0, whole.length - path.length)
    : path === '/'
      ? whole
      : '';
}

export const KOA_ACCESS: RequestAccess<KoaContext, unknown> = {
  locals: (context) => context.state,
  mounted: koaMounted,
  whereabouts(context) {
    const { method, path, matched, _matchedRoute } = context;
    const mounted = koaMounted(context);
    const answersMethod = ({ methods }: { methods: string[] }): boolean => methods.includes(method);
    const route = matched?.find((layer) => layer.path === _matchedRoute && answersMethod(layer));
    return {
      method,
      path: mounted && path === '/' ? mounted : mounted + path,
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
