// Says, once, why a request that nearly matches a route was not found.
import { inspecting } from '../inspector/session';
import { LIMITS } from '../base/errors/limits';
import type { Options } from '../settings/options';
import { isCatchAll, slips } from '../routes/table/near-misses';
import { probe } from '../routes/table/probe';
import { isRouteHit, type Table } from '../routes/table/table';
import { printable, quoted } from '../base/text/printable';
import { warn } from './logging';

export class NotFound {
  /** By what was said, so that `/membrs/7` and `/membrs/8` share a line. */
  private readonly said = new Set<string>();
  /** A browser asks for its icon again and again, and each search walks every route. */
  private readonly tried = new Set<string>();

  constructor(
    private readonly table: Table,
    private readonly options: Options,
  ) {}

  /** `path` starts at this app, and `shown` is the one that the visitor asked for. */
  explain(method: string, path: string, shown: string): void {
    const request = `${method} ${path}`;
    if (this.said.size >= LIMITS.explained || path.length > LIMITS.linkLength) return;
    if (this.tried.has(request)) return;
    if (this.tried.size >= LIMITS.explained) this.tried.clear();
    this.tried.add(request);

    const reasons = inspecting(() => this.reasonsFor(method, path)).join('; ');
    if (reasons === '' || this.said.has(reasons)) return;
    this.said.add(reasons);
    const last = this.said.size === LIMITS.explained ? ' No more of these are logged.' : '';
    const line = `no route takes ${method} ${quoted(shown)}. Near it: ${reasons}.${last}`;
    warn(this.options, printable(`routeproof: ${line}`));
  }

  private reasonsFor(method: string, path: string): string[] {
    const unfolded = this.table.recent;
    const hits = probe(unfolded.root, { method, path }).filter(isRouteHit);
    // A route that has the request, and finds no such record, needs no explaining.
    if (hits.some(({ placement }) => !isCatchAll(placement))) return [];
    return slips(unfolded, method, path).map(
      ({ route, why }) => `${route.method} ${route.path} (${why})`,
    );
  }
}
