// Does anything that a request meets use one capture?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { groupBy } from '../../../base/lists';
import { addedFunctionOf, keepsCurrentRequest } from '../../../routes/frameworks/settings';
import { mayPassOn, maySkip } from '../../../analysis/outcomes';
import { readInFull, readsUrl } from '../../../analysis/questions';
import { locate } from '../../../analysis/sites';
import type { Access, Summary } from '../../../analysis/summary';
import { capturesOf } from '../../../routes/patterns/captures';
import type { Hit } from '../../../routes/table/dispatch';
import { levelsOf, type PathCapture, type PathLevel } from '../../../routes/table/levels';
import { type Placement, type RoutePlacement, wrapsRouter } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { middlewareBefore } from '../../../routes/table/route';
import { matchLevels, sampleOf } from '../../../routes/table/samples';
import { inDependency } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { type Evidence, SHOWN } from '../../evidence';
import { presumedOf } from '../handlers/unread';
import { callbackSummaries, givenTo } from './given';

/** From the most use to the least. */
const USES = [
  'used',
  /** Code has the params whole. */
  'whole',
  /** Code looks at the URL; or it is there for such routes, has the request, and was not read. */
  'likely',
  /** Only middleware that also serves routes with no such capture was not read. */
  'unlikely',
  'unused',
] as const;

export interface CaptureUse {
  is: (typeof USES)[number];
  /** The code that was not read. */
  unread?: Summary;
}

const UNUSED: CaptureUse = { is: 'unused' };

const most = (uses: readonly CaptureUse[]): CaptureUse =>
  uses.reduce((best, one) => (USES.indexOf(one.is) < USES.indexOf(best.is) ? one : best), UNUSED);

/** The function inside the wrappers, by its source, so that what one factory made counts as one. */
const codeOf = (app: AuditedApp, fn: Fn): string => sourceOf(app.siteOfHandler(fn).fn);

const unreadMiddleware = oncePerApp((app) => {
  const uses = app.placements.flatMap((placement) =>
    placement.handlers
      .slice(0, placement.kind === 'use' ? undefined : -1)
      .filter((fn) => !readInFull(app.summaryOf(fn)))
      .map((fn) => ({ fn, placement })),
  );
  return groupBy(uses, ({ fn }) => codeOf(app, fn));
});

const worksWithoutCaptures = (app: AuditedApp, fn: Fn): boolean =>
  unreadMiddleware(app)
    .get(codeOf(app, fn))
    ?.some(({ placement }) => givenTo(app, placement).captures.length === 0) === true;

/** What one placement does with a value that its layers capture under `names`. */
function useBy(app: AuditedApp, placement: Placement, names: readonly string[]): CaptureUse {
  const levels = levelsOf(placement);
  const hasCallback = ({ pattern, scope }: PathLevel): boolean =>
    capturesOf(pattern).some(
      ({ name }) => names.includes(name) && scope.router.paramCallbacks.has(name),
    );
  const summaries = [...app.summariesOf(placement), ...callbackSummaries(app, levels)];
  // Where the params are kept, handlers see a capture whichever layer made it.
  const seen = app.framework.keepsParams
    ? names
    : givenTo(app, placement).captures.flatMap(({ name, ownName }) =>
        names.includes(ownName) ? [name] : [],
      );
  const isRead = summaries.some(({ reads }) => reads.some(({ name }) => seen.includes(name)));
  if (isRead || levels.some(hasCallback)) return { is: 'used' };
  if (seen.length > 0 && summaries.some(({ readsAll }) => readsAll)) return { is: 'whole' };
  const uses = summaries.map((summary, index): CaptureUse => {
    if (readInFull(summary)) return readsUrl(summary) ? { is: 'likely' } : UNUSED;
    const fn = placement.handlers[index];
    const isGeneral =
      fn && !summary.escaped.params && !readsUrl(summary) && worksWithoutCaptures(app, fn);
    return { is: isGeneral ? 'unlikely' : 'likely', unread: summary };
  });
  return most(uses);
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
  const readsLater = ({ reads }: Summary): boolean =>
    reads.some((read) => read.name === name && !read.sure);
  return app.summariesOf(other).some(readsLater) ? { is: 'used' } : UNUSED;
}

export function passesOn(app: AuditedApp, placement: Placement): boolean {
  const last = app.running(placement).at(-1);
  const skipsRoute = app.summariesOf(placement).some((summary) => maySkip(summary, 'route'));
  return !last || mayPassOn(app.summaryOf(last)) || skipsRoute;
}

export function useOf(
  app: AuditedApp,
  placement: Placement,
  { ownName, level }: PathCapture,
): CaptureUse {
  const own = useBy(app, placement, [ownName]);
  if (own.is === 'used') return own;
  const path = sampleOf(placement);
  const value = path && matchLevels(levelsOf(placement), path)?.[level]?.[ownName];
  if (path === undefined || value === undefined) return { is: 'whole' };
  const hits = probe(app.root, {
    method: placement.method === 'USE' ? 'ALL' : placement.method,
    path,
    before: passesOn(app, placement) ? undefined : placement,
  });
  const uses = hits
    .filter((hit) => hit.placement !== placement)
    .map((hit) => useByOther(app, placement, ownName, hit.placement, namesFor(hit, String(value))));
  return most([own, ...uses]);
}

const mentionsParams = (fn: Fn | undefined): boolean =>
  fn !== undefined && /\bparams\b/.test(sourceOf(fn));

/** A store, or a variable that other code has, gives the request to code that was never handed it. */
const keepsRequest = ({ unread }: Summary): boolean =>
  unread !== undefined && (unread.isKept || /\.(run|enterWith|set|push|add)$/.test(unread.callee));

/** The app's own middleware can keep the request, and its getters can read the params. */
function useAside(app: AuditedApp, route: RoutePlacement): CaptureUse {
  const callsReader = ({ on, key }: Access): boolean =>
    key !== 'param' && mentionsParams(addedFunctionOf(app.tree, on, key));
  const addsReader = ({ how, site }: Access): boolean =>
    (how === 'set' || how === 'define') && mentionsParams(site.fn);
  const usesGetter = app.summariesOf(route).some(({ accesses }) => accesses.some(callsReader));
  if (usesGetter || keepsCurrentRequest(app.tree)) return { is: 'whole' };
  const uses = middlewareBefore(route).map((other): CaptureUse => {
    const [fn] = other.handlers;
    if (!fn || wrapsRouter(other)) return UNUSED;
    const summary = app.summaryOf(fn);
    const mayRead = summary.accesses.some(addsReader) || keepsRequest(summary);
    // What packages do with a request before there are params is no reason for doubt in every app.
    const isIdle = (!mayRead && readInFull(summary)) || inDependency(locate(app.siteOfHandler(fn)));
    return isIdle ? UNUSED : { is: mayRead ? 'likely' : 'unlikely', unread: summary };
  });
  return most(uses);
}

/** All that may use a capture: the route, what else the request meets, and what keeps the request. */
export function fullUseOf(
  app: AuditedApp,
  route: RoutePlacement,
  capture: PathCapture,
): CaptureUse {
  const use = useOf(app, route, capture);
  return use.is === 'used' || use.is === 'whole' ? use : most([use, useAside(app, route)]);
}

/** The evidence that code which is not seen to use a capture does not. */
export const evidenceOfNoUse = (app: AuditedApp, { unread }: CaptureUse): Evidence =>
  unread ? presumedOf(app, unread) : SHOWN;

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
