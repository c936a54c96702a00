// What the rest of an app gives its handlers: the methods on their requests, and their `this`.
import { type Fn, isFn, peek } from '../inspector/peek';
import { cached, once } from '../base/cache';
import { groupBy } from '../base/lists';
import { ownerOf } from './arrow-owner';
import { isInPackage } from './sites';
import type { Surroundings, Summary } from './summary';

export interface Setting {
  /** The app, whose `request`, `response` and `context` are the prototypes of what handlers get. */
  native: object;
  /** Every handler that can run before another. */
  middleware(): ReadonlySet<Fn>;
}

/** `read` must not itself ask about surroundings. */
export function surroundingsOf(
  setting: Setting,
  read: (fn: Fn) => Summary,
): Surroundings & { foundOwnerOf: Surroundings['ownerOf'] } {
  const middleware = once(() => setting.middleware());
  const summaries = once(() => Array.from(middleware(), read));
  const additions = once(() =>
    groupBy(
      summaries().flatMap((summary) => summary.additions),
      ({ on, key }) => `${on}.${key}`,
    ),
  );
  const fromPackages = once(
    () =>
      new Set<string>(
        summaries().flatMap(({ packages }) => packages.flatMap(({ known }) => known.adds)),
      ),
  );
  const owners = new WeakMap<Fn, object | undefined>();
  // Routers and adapters mount such arrows in every app, and no finding is worth a search for theirs.
  const isPackageMiddleware = (arrow: Fn): boolean => middleware().has(arrow) && isInPackage(arrow);
  return {
    ownerOf: (arrow) =>
      cached(owners, arrow, () => (isPackageMiddleware(arrow) ? undefined : ownerOf(arrow))),
    foundOwnerOf: (arrow) => owners.get(arrow),
    isFromPackage: (member) => fromPackages().has(member),
    methodsAt(member) {
      const [role = '', key = ''] = member.split('.');
      const inherited = peek(peek(setting.native, role), key);
      return { live: [inherited].filter(isFn), additions: additions().get(member) ?? [] };
    },
  };
}
