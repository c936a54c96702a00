// What the rest of an app gives its handlers: the methods on their requests, and their `this`.
import { type Fn, isFn, peek } from '../closures/peek';
import { cached, once } from '../collections/cache';
import { groupBy } from '../collections/lists';
import { ownerOf } from './arrow-owner';
import type { Surroundings, Trace } from './trace';

export interface Setting {
  /** The app, whose `request`, `response` and `context` are the prototypes of what handlers get. */
  native: object;
  /** Every handler that can run before another. */
  middleware(): Iterable<Fn>;
}

/** `read` must not itself ask about surroundings. */
export function surroundingsOf(setting: Setting, read: (fn: Fn) => Trace): Surroundings {
  const traces = once(() => Array.from(setting.middleware(), read));
  const additions = once(() =>
    groupBy(
      traces().flatMap((trace) => trace.additions),
      ({ on, key }) => `${on}.${key}`,
    ),
  );
  const fromPackages = once(
    () =>
      new Set<string>(
        traces().flatMap(({ packages }) => packages.flatMap(({ known }) => known.adds)),
      ),
  );
  const owners = new WeakMap<Fn, object | undefined>();
  return {
    ownerOf: (arrow) => cached(owners, arrow, () => ownerOf(arrow)),
    isFromPackage: (member) => fromPackages().has(member),
    methodsAt(member) {
      const [role = '', key = ''] = member.split('.');
      const inherited = peek(peek(setting.native, role), key);
      return { live: [inherited].filter(isFn), additions: additions().get(member) ?? [] };
    },
  };
}
