// What was a broken link likely meant to be?
import { extname, posix } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { unique } from '../../../base/lists';
import { LIMITS } from '../../../base/errors/limits';
import { hasHole, HOLE, withStars } from '../../../base/text/holes';
import type { Placement } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { isSlipFor, nearest } from '../../../base/text/nearest';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { isCatchAll } from './answers';
import { servedPaths } from './static-files';

/** 'ALL', on either side, fits every method. */
export const fitsMethod = (route: Placement, method: string): boolean =>
  method === 'ALL' || [method, 'ALL'].includes(route.method);

/** The methods that the path does have. */
export function otherMethodsOf(app: AuditedApp, method: string, link: string): string[] {
  const methods = probe(app.root, { method: 'ALL', path: link.replaceAll(HOLE, '1') })
    .filter(({ placement }) => !isCatchAll(placement))
    .map(({ placement }) => placement.method);
  return unique(methods).filter((other) => other !== 'ALL' && other !== method);
}

const IMAGE = /\.(png|jpe?g|gif|svg|webp|avif|ico)$/i;

const isOfKind = (file: string, other: string): boolean =>
  extname(file) === extname(other) || (IMAGE.test(file) && IMAGE.test(other));

/** A folder that two paths share makes them look alike, so the names themselves must be near. */
function mayBeMeant(link: string, other: string): boolean {
  const [name = '', meant = ''] = [link, other].map((path) => posix.parse(path).name);
  const isNear = isSlipFor(name, meant) || distance(name, meant) <= meant.length / 3;
  return isOfKind(link, other) && (isNear || name.startsWith(meant) || meant.startsWith(name));
}

const budgetOf = oncePerApp(() => ({ spent: 0 }));

/** Each is a look at every route, so only the first broken links get one. A redirect cannot mean the route that it is `from`. */
export function nearestPath(
  app: AuditedApp,
  method: string,
  link: string,
  from?: Placement,
): string | undefined {
  if (++budgetOf(app).spent > LIMITS.linkSuggestions) return undefined;
  const path = withStars(link);
  const isFile = extname(link) !== '' && !hasHole(link) && /^(GET|ALL)$/.test(method);
  const segments = isFile ? [] : path.split('/');
  // With its captures filled in from the link, a route's path can be compared with it.
  const fill = (segment: string, index: number): string =>
    segment.startsWith(':') ? segments[index] || segment : segment;
  const routes = app.routes
    .filter((route) => fitsMethod(route, method) && !isCatchAll(route) && route !== from)
    .map((route) => route.path.split('/').map(fill).join('/'));
  const candidates = isFile
    ? [...routes, ...servedPaths(app)].filter((one) => mayBeMeant(link, one))
    : routes;
  const meant = nearest(
    path,
    candidates.filter((other) => other !== path),
  );
  // Two short paths are few edits apart even if they share only their slash.
  return meant !== undefined && distance(path, meant) < path.length - 1 ? meant : undefined;
}
