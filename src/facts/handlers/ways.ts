// Which ways lead through a handler, and is what happens on one sure to happen?
import type { Fn } from '../../closures/peek';
import { cached } from '../../collections/cache';
import { locate } from '../../handlers/sites';
import type { Site } from '../../handlers/trace';
import { unfoldWays } from '../../handlers/ways/unfold';
import type { Effect, Way, Ways } from '../../handlers/ways/way';
import type { Placement } from '../../table/placements';
import { inDependency } from '../../text/location';
import { type AuditedApp, oncePerApp } from '../audited-app';

const known = oncePerApp(() => new Map<Fn, Ways | undefined>());

/** There are none for a function that was not read, or that the table of packages stands for. */
export function waysOf(app: AuditedApp, fn: Fn): Ways | undefined {
  const { flow, standsFor } = app.trace(fn);
  return flow && !standsFor ? cached(known(app), fn, () => unfoldWays(flow)) : undefined;
}

/** The ways that a request can take as the app is set up now. */
export const liveWays = ({ all }: Ways): Way[] => all.filter(({ isDormant }) => !isDormant);

export const hasEffect = ({ effects }: Way, { id }: Effect): boolean =>
  effects.some((one) => one.id === id);

/** Whether `holds` is true of every way that has this effect. */
export const onEveryWayWith = (ways: Ways, effect: Effect, holds: (way: Way) => boolean): boolean =>
  !ways.isPartial && ways.all.every((way) => !hasEffect(way, effect) || holds(way));

/**
 * Packages' middleware and wrappers keep to protocols of their own, such as a socket's upgrade. Their
 * ways are judged only where the package declared the route too.
 */
export function isAuthorsCode(
  app: AuditedApp,
  { kind }: Placement,
  handler: Fn,
  at: Site,
): boolean {
  if (!inDependency(locate(at))) return true;
  return kind === 'route' && app.siteOfHandler(handler).fn === at.fn;
}
