// The development warning for a URL that is right for its route, and that an earlier route takes.
import { inspecting } from '../../inspector/session';
import { cached } from '../../base/cache';
import { AuditedApp } from '../audited-app';
import { endsAt } from '../queries/chain/endings';
import type { Options } from '../../settings/options';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
  type Unfolded,
} from '../../routes/table/placements';
import { printable } from '../../base/text/printable';

function takesFrom(app: AuditedApp, route: RoutePlacement, other: Placement): boolean {
  if (other.kind !== 'route' || other.path === route.path || other.layer === route.layer)
    return false;
  if (route.method === 'ALL' && other.method !== 'ALL' && other.method !== 'GET') return false;
  const around = scopesAround(route.scope);
  const isEntered = scopesAround(other.scope).every(
    (scope) => around.includes(scope) || !scope.mount?.layer.conditional,
  );
  return isEntered && endsAt(app, other) !== undefined;
}

export class TakenUrls {
  private readonly apps = new WeakMap<Unfolded, AuditedApp>();
  private readonly warned = new Set<string>();

  constructor(private readonly options: Options) {}

  /** The warning, the first time that it is due for this route. */
  check(unfolded: Unfolded, route: RoutePlacement, path: string): string | undefined {
    const name = `${route.method} ${route.path}`;
    if (this.warned.has(name)) return undefined;
    const app = cached(this.apps, unfolded, () => new AuditedApp(unfolded, this.options, false));
    const earlier = inspecting(() =>
      app.metBefore(route, path).find(({ placement }) => takesFrom(app, route, placement)),
    );
    if (!earlier) return undefined;
    this.warned.add(name);
    return printable(
      `routeproof: url() built ${path} for ${name}, but ${earlier.placement.method} ${earlier.placement.path} comes first and would answer it. Move the route up, or keep that value out of it.`,
    );
  }
}
