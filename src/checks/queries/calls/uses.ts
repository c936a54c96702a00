// Who uses each route: the client's calls, and the links that lead to it?
import { locate } from '../../../analysis/sites';
import { cached } from '../../../base/cache';
import type { Location } from '../../../base/text/location';
import type { Placement } from '../../../routes/table/placements';
import { placementOf, type Route } from '../../../routes/table/route';
import { targetsOf } from '../../../urls/targets';
import type { AuditedApp } from '../../audited-app';
import { verdictsOf } from '../links/verdicts';
import { routesReached } from './reach';
import { callVerdictsOf } from './verdicts';

export interface Uses {
  callers: Location[];
  links: Location[];
}

/** A link that may go to more routes than this says nothing of any one. */
const MOST_ROUTES = 6;

const inOrder = (places: readonly Location[]): Location[] =>
  [...new Map(places.map((one) => [`${one.line}:${one.column} ${one.file}`, one])).values()].sort(
    (a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column,
  );

export type UsesOf = (route: Route) => Uses;

export function usesIn(app: AuditedApp): UsesOf {
  // By the order of dispatch, which each reading of the app gives alike.
  const uses = new Map<number, Uses>();
  const of = (route: Placement | undefined): Uses =>
    cached(uses, route?.order ?? -1, () => ({ callers: [], links: [] }));
  for (const { call, routes } of callVerdictsOf(app).sent)
    for (const route of routes) of(route).callers.push(call.location);
  for (const { place, method, path, target = '' } of verdictsOf(app).reached) {
    const location = 'at' in place ? locate(place.at) : place.location;
    const routes =
      path === undefined ? targetsOf(app.unfolded).find(target) : routesReached(app, method, path);
    if (location && routes.length <= MOST_ROUTES)
      for (const route of routes) of(route).links.push(location);
  }
  return (route) => {
    const { callers, links } = of(placementOf(route));
    return { callers: inOrder(callers), links: inOrder(links) };
  };
}
