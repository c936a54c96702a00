// Where the current request is in the app, and what that lends to the URLs that it builds.
import { sharedLength } from '../collections/lists';
import { depthOf, type Whereabouts } from '../frameworks/requests';
import { dispatch, type Hit } from '../table/dispatch';
import { capturesOfLevels, levelsOf, type PathLevel } from '../table/levels';
import type { Unfolded } from '../table/placements';
import { isRouteHit } from '../table/table';
import { segmentsOf } from '../text/segments';
import type { Values } from './fill';
import type { Template } from './template';

/** The route that has the request or, before there is one, a middleware of the mount that it is in. */
export function positionOf(
  { root }: Unfolded,
  { method, path, depth, route }: Whereabouts,
): Hit | undefined {
  const isCurrent = (hit: Hit): boolean =>
    isRouteHit(hit) && (route === undefined || hit.placement.layer.native === route);
  try {
    // Under a mount, `/teams/red` and `/teams/red/` look the same to a handler.
    const hits = dispatch(root, { method, path, until: isCurrent });
    const found =
      hits.find(isCurrent) ??
      (route && dispatch(root, { method, path: `${path}/`, until: isCurrent }).find(isCurrent));
    return (
      found ??
      hits.find(isRouteHit) ??
      hits.find(({ placement }) => depthOf(placement.path) === depth)
    );
  } catch {
    return undefined;
  }
}

export interface Kinship {
  /** How much of their mounts the two share. */
  depth: number;
  lent: Values;
}

const STRANGERS: Kinship = { depth: 0, lent: [] };

const segmentsOfLevels = (levels: readonly PathLevel[]): string[] =>
  levels.flatMap(({ pattern }) => segmentsOf(pattern.text));

/** The leading segments that count as mounts. Koa keeps no mounts, so there it is all that two paths share but the end. */
function sharedMount(target: Template, here: Hit, hereLevels: PathLevel[]): string[] {
  const isKoa = target.placement.scope.app.style === 'koa';
  const mountsOf = (levels: PathLevel[], isRoute: boolean): string[] =>
    segmentsOfLevels(isRoute && !isKoa ? levels.slice(0, -1) : levels);
  const [theirs, ours] = [mountsOf(target.levels, true), mountsOf(hereLevels, isRouteHit(here))];
  const shared = sharedLength(theirs, ours);
  return theirs.slice(
    0,
    isKoa && shared === theirs.length && shared === ours.length ? shared - 1 : shared,
  );
}

export function kinshipOf(target: Template, here: Hit | undefined): Kinship {
  if (!here) return STRANGERS;
  const levels = levelsOf(here.placement);
  const shared = sharedMount(target, here, levels);
  // The two paths start alike, so their captures line up as far as that goes.
  const text = shared.join('/');
  const ours = capturesOfLevels(levels);
  let isShared = true;
  const lent = target.captures.map(({ name, level }, index) => {
    const own = ours[index];
    const isWholeLevel =
      segmentsOfLevels(target.levels.slice(0, level + 1)).length <= shared.length &&
      level < target.levels.length - 1;
    const count = target.captures.slice(0, index + 1).filter((other) => other.name === name).length;
    isShared &&=
      own?.name === name &&
      (isWholeLevel ||
        text.split(new RegExp(`[:*]${name.replace(/\W/g, '\\$&')}\\b`)).length > count);
    return own && isShared ? here.captured[own.level]?.[own.ownName] : undefined;
  });
  return { depth: shared.length, lent };
}
