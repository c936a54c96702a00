import { type Bypass, bypassOf } from '../facts/chain/guards';
import { UNCHECKED } from '../facts/evidence';
import { coversPath, type Guard } from '../options/options';
import type { RoutePlacement } from '../table/placements';
import type { Problem, Rule } from './rule';

interface Unguarded extends Problem {
  guard: Guard;
  /** There is none where no route lies under the guard's path. */
  bypass?: Bypass;
}

const isUnder = ({ path }: Guard, route: RoutePlacement): boolean =>
  coversPath(path.toLowerCase(), route.path.toLowerCase());

const isExcepted = ({ except = [] }: Guard, route: RoutePlacement): boolean =>
  except.some((exception) => coversPath(exception, route.path));

export const rule: Rule<Unguarded> = {
  name: 'missing-guard',
  level: 'error',
  description: 'A route under a `guards` path can be reached without its guard.',
  yieldsTo: [],

  *check(app) {
    for (const guard of app.options.guards ?? []) {
      const uses = [guard.use].flat();
      const routes = app.routes.filter((route) => isUnder(guard, route));
      if (routes.length === 0) yield { guard, at: uses[0] && { fn: uses[0] }, evidence: UNCHECKED };
      for (const placement of routes.filter((route) => !isExcepted(guard, route))) {
        const bypass = bypassOf(app, placement, uses);
        if (bypass)
          yield { placement, guard, bypass, example: bypass.example, evidence: bypass.evidence };
      }
    }
  },

  explain({ guard, bypass }, words) {
    if (!bypass)
      return `No route lies under the guarded path ${guard.path}, so this guard checks nothing. Correct its path; a prefix ends in *.`;
    const names = [guard.use].flat().map((use) => words.handler(use, 'its guard'));
    const advice = bypass.isRespelt
      ? "The guard's path is stricter than the route's about letter case or a trailing slash. Put the guard on the route, or make the route as strict."
      : 'Register the guard before the route, or list the route under except.';
    return `A request for ${bypass.example} reaches this route without passing ${names.join(' or ')}. ${advice}`;
  },
};
