// The public description of one handler.
import { arityOf, unbind } from '../../inspector/closure';
import { type Fn, nameOf } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { cached } from '../../base/cache';
import { unique } from '../../base/lists';
import type { App } from '../frameworks/tree';
import { readInFull, wrapperChain } from '../../analysis/questions';
import { isInPackage, locate } from '../../analysis/sites';
import type { Summary } from '../../analysis/summary';
import { isOwnHandler } from '../../base/registry';
import type { Location } from '../../base/text/location';
import { givenName } from './given-names';

export interface Handler {
  /** The name of the function inside its wrappers, or `<anonymous>`. */
  name: string;
  /** `Function.length` of the function as it was registered. */
  arity: number;
  /** The names of the functions around it, outermost first. */
  wrappers: string[];
  /** The arguments that `bind` gave it. */
  boundArguments: unknown[];
  /** The params that it reads by name. */
  params: string[];
  location?: Location;
  /** The analysis followed the request everywhere that this handler sends it. */
  readInFull: boolean;
  /** Where it was not read in full: where the analysis lost track, and why. */
  unread?: { reason: string; location?: Location };
}

export const displayName = (fn: Fn): string => givenName(fn) || '<anonymous>';

/** Express calls a function of four parameters only for an error. */
export const takesErrors = ({ style }: App, fn: Fn): boolean =>
  style === 'express' && arityOf(fn) === 4;

export const summaryOf = (app: App, fn: Fn): Summary =>
  app.summarizer.summaryOf(fn, takesErrors(app, fn) ? 'error' : 'request');

/**
 * The registered function and each one inside it, as they are called. It ends at the user's last one: a library that
 * their handler calls is not what they would call the handler.
 */
export function unwrap(app: App, registered: Fn): Fn[] {
  const chain = wrapperChain(summaryOf(app, registered)).map(({ calledAs }) => calledAs);
  if (chain.length < 2) return [registered];
  const lastOwn = chain.findLastIndex((fn) => !isInPackage(fn));
  return [registered, ...chain.slice(1, lastOwn < 0 ? undefined : lastOwn + 1)];
}

const packageOf = (fn: Fn): string | undefined =>
  /.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(locate({ fn })?.file ?? '')?.[0];

/** What a package's named middleware calls in its own package is a helper, and no handler. */
function withoutHelpers(chain: Fn[]): Fn[] {
  const innermost = chain.at(-1);
  const home = chain.length > 1 && innermost ? packageOf(innermost) : undefined;
  if (home === undefined) return chain;
  const named = chain.findIndex((fn) => nameOf(fn) !== '' && packageOf(fn) === home);
  return named < 0 ? chain : chain.slice(0, named + 1);
}

const described = new WeakMap<App, Map<Fn, Handler>>();

const own = new WeakSet<Handler>();

/** `named()` and this package's middleware only clutter a chain that is shown to a person. */
export const withoutOwn = (handlers: readonly Handler[]): Handler[] =>
  handlers.filter((handler) => !own.has(handler));

function describe(app: App, registered: Fn): Handler {
  const summary = summaryOf(app, registered);
  const chain = withoutHelpers(unwrap(app, registered));
  const inner = chain.at(-1) ?? registered;
  const { unread } = summary;
  const handler = {
    name: displayName(inner),
    arity: arityOf(registered),
    wrappers: chain.slice(0, -1).map(displayName),
    boundArguments: unbind(inner).args,
    params: unique(summary.reads.map(({ name }) => name)),
    location: locate({ fn: inner }),
    readInFull: readInFull(summary),
    ...(unread && { unread: { reason: unread.why, location: locate(unread.site) } }),
  };
  if (isOwnHandler(inner)) own.add(handler);
  return handler;
}

export function describeHandlers(app: App, handlers: readonly Fn[]): Handler[] {
  const known = cached(described, app, () => new Map());
  return inspecting(() => handlers.map((fn) => cached(known, fn, () => describe(app, fn))));
}
