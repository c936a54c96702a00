// Does anything that a request meets use one capture?
import { type Fn, sourceOf } from '../../closures/peek';
import { addedFunctionOf, keepsCurrentRequest } from '../../frameworks/settings';
import { mayPassOn, readInFull, readsUrl } from '../../handlers/questions';
import { locate } from '../../handlers/sites';
import type { Touch, Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import type { Hit } from '../../table/dispatch';
import { levelsOf, type PathCapture, type PathLevel } from '../../table/levels';
import { type Placement, type RoutePlacement, wrapsRouter } from '../../table/placements';
import { probe } from '../../table/probe';
import { middlewareBefore } from '../../table/route';
import { matchLevels, sampleOf } from '../../table/samples';
import { inDependency } from '../../text/location';
import type { AuditedApp } from '../audited-app';
import { callbackTraces, givenTo } from './given';

/** `maybe`: code that could use it was not read, or uses the params or the URL whole. */
export type CaptureUse = 'used' | 'maybe' | 'unused';

/** What one placement does with a value that its layers capture under `names`. */
function useBy(app: AuditedApp, placement: Placement, names: readonly string[]): CaptureUse {
  const levels = levelsOf(placement);
  const hasCallback = ({ pattern, scope }: PathLevel): boolean =>
    capturesOf(pattern).some(
      ({ name }) => names.includes(name) && scope.router.paramCallbacks.has(name),
    );
  const traces = [...app.tracesOf(placement), ...callbackTraces(app, levels)];
  // Where the params are kept, handlers see a capture whichever layer made it.
  const seen = app.framework.keepsParams
    ? names
    : givenTo(app, placement).captures.flatMap(({ name, ownName }) =>
        names.includes(ownName) ? [name] : [],
      );
  const isRead = traces.some(({ reads }) => reads.some(({ name }) => seen.includes(name)));
  if (isRead || levels.some(hasCallback)) return 'used';
  const mayUse = (trace: Trace): boolean =>
    (trace.readsAll && seen.length > 0) || !readInFull(trace) || readsUrl(trace);
  return traces.some(mayUse) ? 'maybe' : 'unused';
}

/** The names under which a hit's layers captured `value`, a part of it, or text that holds it. */
function namesFor({ captured }: Hit, value: string): string[] {
  const overlaps = (other: string): boolean => other.includes(value) || value.includes(other);
  return captured.flatMap((params) =>
    Object.keys(params).filter((name) => overlaps(String(params[name]))),
  );
}

function useByOther(
  app: AuditedApp,
  placement: Placement,
  name: string,
  other: Placement,
  names: readonly string[],
): CaptureUse {
  const hasParamsYet = other.scope.router.runs !== undefined || other.order > placement.order;
  if (app.framework.keepsParams && hasParamsYet) return useBy(app, other, [...names, name]);
  if (names.length > 0) return useBy(app, other, names);
  // Any middleware can read the route's params later, once the route has been reached.
  const readsLater = ({ reads }: Trace): boolean =>
    reads.some((read) => read.name === name && !read.sure);
  return app.tracesOf(other).some(readsLater) ? 'used' : 'unused';
}

export function useOf(
  app: AuditedApp,
  placement: Placement,
  { ownName, level }: PathCapture,
): CaptureUse {
  const own = useBy(app, placement, [ownName]);
  if (own === 'used') return own;
  const path = sampleOf(placement);
  if (path === undefined) return 'maybe';
  const value = matchLevels(levelsOf(placement), path)?.[level]?.[ownName];
  if (value === undefined) return 'maybe';
  const last = app.running(placement).at(-1);
  const skipsRoute = app.tracesOf(placement).some(({ next }) => next.route);
  const passesOn = !last || mayPassOn(app.trace(last)) || skipsRoute;
  const hits = probe(app.root, {
    method: placement.method === 'USE' ? 'ALL' : placement.method,
    path,
    before: passesOn ? undefined : placement,
  });
  const uses = hits
    .filter((hit) => hit.placement !== placement)
    .map((hit) => useByOther(app, placement, ownName, hit.placement, namesFor(hit, String(value))));
  return uses.includes('used') ? 'used' : [own, ...uses].includes('maybe') ? 'maybe' : 'unused';
}

const mentionsParams = (fn: Fn | undefined): boolean =>
  fn !== undefined && /\bparams\b/.test(sourceOf(fn));

/** The app's own middleware can keep the request, and its getters and methods can read the params. */
function mayBeReadAside(app: AuditedApp, route: RoutePlacement): boolean {
  const callsReader = ({ on, key }: Touch): boolean =>
    key !== 'param' && mentionsParams(addedFunctionOf(app.tree, on, key));
  const addsReader = ({ how, site }: Touch): boolean =>
    (how === 'set' || how === 'define') && mentionsParams(site.fn);
  if (keepsCurrentRequest(app.tree)) return true;
  if (app.tracesOf(route).some(({ touches }) => touches.some(callsReader))) return true;
  return middlewareBefore(route).some((other) => {
    const [fn] = other.handlers;
    if (!fn || wrapsRouter(other)) return false;
    const trace = app.trace(fn);
    const mayRead = trace.touches.some(addsReader) || !readInFull(trace);
    // What packages do with a request before there are params is no reason for silence in every app.
    return mayRead && !inDependency(locate(app.siteOfHandler(fn)));
  });
}

export function isUnused(app: AuditedApp, route: RoutePlacement, capture: PathCapture): boolean {
  // The route's own handlers usually settle it, with no need to look at the rest.
  if (useBy(app, route, [capture.ownName]) !== 'unused') return false;
  return useOf(app, route, capture) === 'unused' && !mayBeReadAside(app, route);
}

/** A key that is equal for all the routes that have a capture from one mount or prefix. */
export function sharedMountOf(
  route: RoutePlacement,
  { name, level }: PathCapture,
): string | undefined {
  // A router that copies its children's routes has no mounts, only prefixes.
  if (route.scope.router.runs !== undefined) {
    const { prefix } = route.layer;
    return prefix?.includes(`:${name}`) ? `${prefix} ${name}` : undefined;
  }
  const inside = levelsOf(route)[level + 1];
  return inside && `${inside.scope.path} ${name}`;
}
