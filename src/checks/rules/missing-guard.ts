import type { Fn } from '../../inspector/peek';
import { unique } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { doubtful, UNCHECKED } from '../evidence';
import { type Bypass, bypassOf, onlyPassesOn } from './missing-guard/bypass';
import { oddOnesOut } from './missing-guard/siblings';
import { isUnder, methodsToGuard } from '../../settings/guards';
import type { Guard } from '../../settings/options';
import { knownPackageOf } from '../../models/packages/known';
import type { RoutePlacement } from '../../routes/table/placements';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type Unguarded = Problem & { uses: Fn[] } & (
    | { kind: 'no routes'; path: string }
    | { kind: 'bypassed'; method: string; bypass: Bypass }
    | { kind: 'odd one out'; siblings: RoutePlacement[] }
  );

function* breachesOf(app: AuditedApp, guard: Guard): Iterable<Unguarded> {
  const uses = [guard.use].flat();
  const routes = app.routes.filter((route) => isUnder(guard, route));
  if (routes.length === 0) {
    const at = uses[0] && { fn: uses[0] };
    yield { kind: 'no routes', uses, path: guard.path, at, evidence: UNCHECKED };
  }
  for (const placement of routes.filter((route) => !onlyPassesOn(app, route)))
    for (const method of methodsToGuard(guard, placement)) {
      const bypass = bypassOf(app, placement, uses, method);
      if (!bypass) continue;
      const { example, evidence } = bypass;
      yield { kind: 'bypassed', placement, uses, method, bypass, example, evidence };
      break;
    }
}

function* lapsesAmongSiblings(app: AuditedApp): Iterable<Unguarded> {
  for (const { route, guard, siblings } of oddOnesOut(app)) {
    const uses = [guard];
    const example = bypassOf(app, route, uses)?.example;
    const evidence = doubtful('the route may be meant to be open');
    if (example) yield { kind: 'odd one out', placement: route, uses, siblings, example, evidence };
  }
}

function namesOf(uses: readonly Fn[], words: Words): string {
  const names = uses.map((use) => knownPackageOf(use)?.name ?? words.handler(use, ''));
  if (!names.includes('')) return unique(names).join(' or ');
  return uses.length > 1 ? 'any of its guards' : 'its guard';
}

function adviceFor({ skippedBy, isRespelt }: Bypass): string {
  if (skippedBy && isRespelt)
    return 'Its wrapper skips it for this spelling, which the route accepts. Let the wrapper ignore letter case and a trailing slash.';
  if (skippedBy)
    return 'Its wrapper skips it there. If that is meant, list the route under except.';
  return isRespelt
    ? "The guard's path is stricter than the route's about letter case or a trailing slash. Put the guard on the route, or make the route as strict."
    : 'Register the guard before the route, or list the route under except.';
}

export const rule: Rule<Unguarded> = {
  name: 'missing-guard',
  level: 'error',
  description: 'A route under a `guards` path can be reached without its guard.',
  yieldsTo: [],
  absent: () => 'part',

  *check(app) {
    const { guards = [] } = app.options;
    for (const guard of guards) yield* breachesOf(app, guard);
    if (guards.length === 0) yield* lapsesAmongSiblings(app);
  },

  explain(problem, words) {
    const guard = namesOf(problem.uses, words);
    switch (problem.kind) {
      case 'no routes':
        return `No route lies under the guarded path ${problem.path}, so this guard checks nothing. Correct its path; a prefix ends in *.`;
      case 'bypassed': {
        const { method, placement, bypass } = problem;
        const request = method === placement?.method ? 'A request' : `A ${method} request`;
        return `${request} for ${bypass.example} reaches this route without passing ${guard}. ${adviceFor(bypass)}`;
      }
      case 'odd one out':
        return `The ${problem.siblings.length} other routes that write to this resource pass ${guard.replace('its guard', 'one guard')}, and this one does not. Add it, or state what is guarded in the guards option.`;
    }
  },

  related(problem, words) {
    if (problem.kind === 'odd one out')
      return problem.siblings
        .slice(0, 1)
        .map((sibling) => words.pointAt(sibling, `${words.route(sibling)} has the guard`));
    const at = problem.kind === 'bypassed' ? problem.bypass.skippedBy : undefined;
    return at ? [{ message: 'this wrapper skips the guard', at }] : [];
  },
};
