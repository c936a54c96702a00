// What is wrong with where a route is mounted, though each level of its path is sound?
import { mayPassOn } from '../../../analysis/outcomes';
import { groupBy } from '../../../base/lists';
import type { Layer } from '../../../routes/frameworks/tree';
import type { Pattern } from '../../../routes/patterns/pattern';
import { levelsOf } from '../../../routes/table/levels';
import type { Placement, RoutePlacement, Scope } from '../../../routes/table/placements';
import { matchLevels, spellingsOf } from '../../../routes/table/samples';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf } from '../../evidence';
import type { PathFault } from './path-faults';

export const placementsIn = (scope: Scope): Placement[] =>
  scope.entries.flatMap((entry) => (entry.kind === 'scope' ? placementsIn(entry) : [entry]));

export const firstRouteIn = (scope: Scope): Placement | undefined =>
  placementsIn(scope).find(({ kind }) => kind === 'route');

/** The route that has this scope's router as its handler. */
function routeHolding({ mount }: Scope): Layer | undefined {
  if (mount?.layer.gate === undefined) return undefined;
  const { layers } = mount.scope.router;
  return layers.slice(0, layers.indexOf(mount.layer)).findLast(({ kind }) => kind === 'route');
}

const routersAsHandlers = oncePerApp((app) => groupBy(app.scopes, routeHolding));

const hasLostItsRoutes = (scope: Scope): boolean =>
  !firstRouteIn(scope) && scope.router.layers.some(({ kind }) => kind !== 'use');

function runsIntoPrefix({
  layer: { prefix },
  pattern: { text },
}: RoutePlacement): PathFault | undefined {
  if (!prefix || !/\w$/.test(prefix)) return undefined;
  // Each parent router has put its own path in front, which may start with the same letters.
  const [, ...pieces] = text.split(prefix);
  const rests = pieces.map((_, at) => pieces.slice(at).join(prefix));
  const own = rests.at(-1);
  return own !== undefined && rests.every((rest) => /^[A-Za-z]/.test(rest))
    ? { code: 'runs-into-prefix', found: prefix, meant: `/${own}` }
    : undefined;
}

const takesSlash = ({ syntax, text }: Pattern): boolean =>
  syntax === 'literal' && /.\/$/.test(text);
const takesAll = ({ text }: Pattern): boolean => /\*\w*\}?$|\$\/[a-z]*$/.test(text);

function greedyMount(app: AuditedApp, route: RoutePlacement): PathFault | undefined {
  const levels = levelsOf(route);
  const mount = levels
    .slice(0, -1)
    .find(({ pattern }) => takesAll(pattern) || takesSlash(pattern))?.pattern;
  const spellings = mount ? spellingsOf(levels) : [];
  if (!mount || spellings.length === 0) return undefined;
  if (spellings.some((path) => matchLevels(levels, path))) return undefined;
  const passesOn = app.running(route).every((fn) => mayPassOn(app.summaryOf(fn)));
  return {
    code: mount.syntax === 'literal' ? 'mount-takes-slash' : 'mount-takes-all',
    found: mount.text,
    meant: spellings[0],
    evidence: doubtfulIf(passesOn, 'the route only passes on, so it may not be missed'),
  };
}

export function faultOfMounting(app: AuditedApp, route: RoutePlacement): PathFault | undefined {
  if (routersAsHandlers(app).get(route.layer)?.every(hasLostItsRoutes))
    return { code: 'router-as-handler', found: route.method.toLowerCase() };
  return runsIntoPrefix(route) ?? greedyMount(app, route);
}
