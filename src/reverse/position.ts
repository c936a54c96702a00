// Where the current request is in the app, and what that lends to the URLs that it builds.
import { sharedLength } from '../collections/lists';
import { depthOf, type Whereabouts } from '../frameworks/requests';
import { dispatch, type Hit } from '../table/dispatch';
import { capturesOfLinks, type Link, linksOf } from '../table/shape';
import type { Unfolded } from '../table/steps';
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
    isRouteHit(hit) && (route === undefined || hit.step.layer.native === route);
  try {
    // Under a mount, `/teams/red` and `/teams/red/` look the same to a handler.
    const hits = dispatch(root, { method, path, until: isCurrent });
    const found =
      hits.find(isCurrent) ??
      (route && dispatch(root, { method, path: `${path}/`, until: isCurrent }).find(isCurrent));
    return found ?? hits.find(isRouteHit) ?? hits.find(({ step }) => depthOf(step.path) === depth);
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

const segmentsOfLinks = (links: readonly Link[]): string[] =>
  links.flatMap(({ pattern }) => segmentsOf(pattern.text));

/** The leading segments that count as mounts. Koa keeps no mounts, so there it is all that two paths share but the end. */
function sharedMount(target: Template, here: Hit, hereLinks: Link[]): string[] {
  const isKoa = target.step.scope.app.style === 'koa';
  const mountsOf = (links: Link[], isRoute: boolean): string[] =>
    segmentsOfLinks(isRoute && !isKoa ? links.slice(0, -1) : links);
  const [theirs, ours] = [mountsOf(target.links, true), mountsOf(hereLinks, isRouteHit(here))];
  const shared = sharedLength(theirs, ours);
  return theirs.slice(
    0,
    isKoa && shared === theirs.length && shared === ours.length ? shared - 1 : shared,
  );
}

export function kinshipOf(target: Template, here: Hit | undefined): Kinship {
  if (!here) return STRANGERS;
  const links = linksOf(here.step);
  const shared = sharedMount(target, here, links);
  // The two paths start alike, so their captures line up as far as that goes.
  const text = shared.join('/');
  const ours = capturesOfLinks(links);
  let isShared = true;
  const lent = target.captures.map(({ name, link }, index) => {
    const own = ours[index];
    const isWholeLink =
      segmentsOfLinks(target.links.slice(0, link + 1)).length <= shared.length &&
      link < target.links.length - 1;
    const count = target.captures.slice(0, index + 1).filter((other) => other.name === name).length;
    isShared &&=
      own?.name === name &&
      (isWholeLink ||
        text.split(new RegExp(`[:*]${name.replace(/\W/g, '\\$&')}\\b`)).length > count);
    return own && isShared ? here.captured[own.link]?.[own.ownName] : undefined;
  });
  return { depth: shared.length, lent };
}
