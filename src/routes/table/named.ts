import { isPlainObject } from '../../base/plain-object';
import { checkKeys, kindOf } from '../../base/errors/arguments';
import type { ExpressRequest, KoaContext } from '../frameworks/internals';
import { type Next, paramsToFill } from '../frameworks/requests';
import { registry } from '../../base/registry';
import { NO_LABEL, type TimedNaming } from './naming';

/**
 * A middleware for Express and for Koa. Its parameters say nothing, so that TypeScript still infers
 * `req.params` from the path for the handlers beside it.
 */
export type Middleware = (
  requestOrContext: unknown,
  responseOrNext: unknown,
  next?: unknown,
) => Promise<void> | void;

export interface NamedOptions {
  /** Values for the params that the URL does not capture. They are also labels, such as `https: true`. */
  defaults?: Record<string, unknown>;
}

let calls = 0;

/** A Koa router's `use()` asks each middleware for its `router`, which tells a namespace when it is mounted. */
const MOUNT_SENSOR: PropertyDescriptor = {
  get(this: object): undefined {
    const naming: TimedNaming | undefined = registry.namings.get(this);
    if (naming) naming.mountedAt = calls;
  },
};

/** Names the route that it is on, or on a mount, gives the next router a namespace. */
export function named(name: string, options: NamedOptions = {}): Middleware {
  if (typeof name !== 'string' || name === '' || name.startsWith('/')) {
    throw new TypeError(
      `routeproof: named() needs a name that does not start with a slash, as in named('member'), but got ${kindOf(name)}.`,
    );
  }
  checkKeys(options, ['defaults'], 'named()');
  if (options.defaults !== undefined && !isPlainObject(options.defaults)) {
    throw new TypeError(
      `routeproof: the defaults of named() must be an object, but got ${kindOf(options.defaults)}.`,
    );
  }
  const defaults = options.defaults ? { ...options.defaults } : NO_LABEL.defaults;
  const entries = Object.entries(defaults);

  // A bundler renames a function that hides another of its name, but not a member.
  const { named: handler }: { named: Middleware } = {
    named: (first, second, third) => {
      const params =
        entries.length > 0
          ? paramsToFill(first as ExpressRequest | KoaContext, handler)
          : undefined;
      if (params) for (const [key, value] of entries) params[key] ??= value;
      return ((typeof second === 'function' ? second : third) as Next)() as Promise<void> | void;
    },
  };
  const naming: TimedNaming = { name, defaults, madeAt: ++calls };
  registry.namings.set(Object.defineProperty(handler, 'router', MOUNT_SENSOR), naming);
  registry.hasNamings = true;
  return handler;
}
