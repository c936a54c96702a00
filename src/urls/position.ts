// Where the current request is in the app, and what that lends to the URLs that it builds.
import { cached, cachedUpTo } from '../base/cache';
import { sharedLength } from '../base/lists';
import { depthOf, type Whereabouts } from '../routes/frameworks/requests';
import { isInPlace } from '../routes/table/anchors';
import { dispatch, type Hit } from '../routes/table/dispatch';
import {
  capturesOfLevels,
  levelsOf,
  type PathCapture,
  type PathLevel,
} from '../routes/table/levels';
import type { Placement, Unfolded } from '../routes/table/placements';
import { isRouteHit, type Table } from '../routes/table/table';
import { segmentsOf } from '../base/text/segments';
import type { Template, Values } from './template';

function positionIn(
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

/** The route that has the request or, before there is one, a middleware of the mount that it is in. */
export function positionOf(table: Table, whereabouts: Whereabouts): Hit | undefined {
  const { route } = whereabouts;
  const { recent } = table;
  const hit = positionIn(recent, whereabouts);
  const isItsRoute = hit && isRouteHit(hit) && hit.placement.layer.native === route;
  if ((!route || isItsRoute) && (!hit || isInPlace(hit.placement))) return hit;
  const { current } = table;
  return current === recent ? hit : positionIn(current, whereabouts);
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
function sharedMount(target: Template, here: Placement, hereLevels: PathLevel[]): string[] {
  const isKoa = target.placement.scope.app.style === 'koa';
  const mountsOf = (levels: PathLevel[], isRoute: boolean): string[] =>
    segmentsOfLevels(isRoute && !isKoa ? levels.slice(0, -1) : levels);
  const [theirs, ours] = [
    mountsOf(target.levels, true),
    mountsOf(hereLevels, here.kind === 'route'),
  ];
  const shared = sharedLength(theirs, ours);
  return theirs.slice(
    0,
    isKoa && shared === theirs.length && shared === ours.length ? shared - 1 : shared,
  );
}

interface Relation {
  depth: number;
  /** For each capture of the target, the one of the request's own path that can stand in for it. */
  lenders: (PathCapture | undefined)[];
}

export function relate(target: Template, here: Placement): Relation {
  const levels = levelsOf(here);
  const shared = sharedMount(target, here, levels);
  // The two paths start alike, so their captures line up as far as that goes.
  const text = shared.join('/');
  const ours = capturesOfLevels(levels);
  let isShared = true;
  const lenders = target.captures.map(({ name, level }, index) => {
    const own = ours[index];
    const isWholeLevel =
      segmentsOfLevels(target.levels.slice(0, level + 1)).length <= shared.length &&
      level < target.levels.length - 1;
    const count = target.captures.slice(0, index + 1).filter((other) => other.name === name).length;
    isShared &&=
      own?.name === name &&
      (isWholeLevel ||
        text.split(new RegExp(`[:*]${name.replace(/\W/g, '\\$&')}\\b`)).length > count);
    return isShared ? own : undefined;
  });
  return { depth: shared.length, lenders };
}

const MOST_RELATIONS = 256;
const relations = new WeakMap<Placement, Map<Template, Relation>>();

export function kinshipOf(target: Template, here: Hit | undefined): Kinship {
  if (!here) return STRANGERS;
  const { placement, captured } = here;
  const known = cached(relations, placement, () => new Map());
  const { depth, lenders } = cachedUpTo(MOST_RELATIONS, known, target, () =>
    relate(target, placement),
  );
  return { depth, lent: lenders.map((own) => own && captured[own.level]?.[own.ownName]) };
}
