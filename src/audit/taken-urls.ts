// The development warning for a URL that is right for its route, and that an earlier route would answer.
import { inspecting } from '../closures/session';
import { cached } from '../collections/cache';
import type { Options } from '../options/options';
import { endOf } from '../rules/shared/endings';
import { routeName, Subject } from '../rules/shared/subject';
import { type RoutePlacement, scopesAround, type Unfolded } from '../table/placements';
import { printable } from '../text/printable';

export class TakenUrls {
  private readonly subjects = new WeakMap<Unfolded, Subject>();
  private readonly warned = new Set<string>();

  constructor(private readonly options: Options) {}

  /** The warning, the first time that it is due for this route. */
  check(unfolded: Unfolded, placement: RoutePlacement, path: string): string | undefined {
    const name = routeName(placement);
    if (this.warned.has(name)) return undefined;
    const subject = cached(
      this.subjects,
      unfolded,
      () => new Subject(unfolded, this.options, false),
    );
    const around = scopesAround(placement.scope);
    const taker = inspecting(() =>
      subject.wayTo(placement, path).find(({ placement: other }) => {
        if (
          other.kind !== 'route' ||
          other.path === placement.path ||
          other.layer === placement.layer
        )
          return false;
        if (placement.method === 'ALL' && other.method !== 'ALL' && other.method !== 'GET')
          return false;
        const isCertain = scopesAround(other.scope).every(
          (scope) => around.includes(scope) || !scope.mount?.layer.conditional,
        );
        return isCertain && endOf(subject, other) !== 'passes';
      }),
    );
    if (!taker) return undefined;
    this.warned.add(name);
    return printable(
      `routeproof: url() built ${path} for ${name}, but ${routeName(taker.placement)} comes first and would answer it. Move the route up, or keep that value out of it.`,
    );
  }
}
