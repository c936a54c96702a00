export interface Naming {
  name: string;
  defaults: Readonly<Record<string, unknown>>;
}

interface Registry {
  /** What each `named()` handler says. */
  namings: WeakMap<object, Naming>;
  /** Until `named()` is called, no wrapper needs to be searched for a name. */
  hasNamings: boolean;
  /** The app of each `routeproof()` middleware. */
  middleware: WeakMap<object, object>;
  /** The options that each app gave to `routeproof()`. */
  options: WeakMap<object, object>;
}

const KEY = Symbol.for('routeproof.registry.1');

/** Shared by every copy of the package in a process, since the command line may be another copy than the app's. */
export const registry: Registry = ((globalThis as { [KEY]?: Registry })[KEY] ??= {
  namings: new WeakMap(),
  hasNamings: false,
  middleware: new WeakMap(),
  options: new WeakMap(),
});

export const isOwnHandler = (fn: object): boolean =>
  registry.namings.has(fn) || registry.middleware.has(fn);
