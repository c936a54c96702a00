import { groupBy } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, weakest } from '../evidence';
import { evidenceOfNoUse, fullUseOf, passesOn, sharedMountOf } from '../queries/params/capture-use';
import { loaderMissedBy, type MissedLoader } from '../queries/params/loaders';
import { isGivenOnAnotherRoute, isReadWithoutCaptures, readsParam } from '../queries/params/reads';
import { always, areErrorStatuses } from '../../analysis/outcomes';
import { isResponse } from '../../analysis/questions';
import type { Read, Access, Summary } from '../../analysis/summary';
import { capturesOf } from '../../routes/patterns/captures';
import { isNumbered } from '../../routes/patterns/compiled';
import { capturesOfPlacement, type PathCapture } from '../../routes/table/levels';
import type { RoutePlacement } from '../../routes/table/placements';
import { alike } from '../../base/text/nearest';
import type { Problem, Rule } from '../rule';

interface UnusedParam extends Problem {
  param: string;
  /** The handler reads the same name from the query or the body. */
  readFrom?: string;
  /** The handler looks for a param that the path lacks. */
  readAs?: string;
  loader?: MissedLoader;
}

const sendsPage = (access: Access): boolean =>
  access.sends === 'page' || (isResponse(access) && access.how === 'set' && access.key === 'type');

/** A page, a preflight, a stub that refuses and a blanket redirect mean to treat all values alike. */
function treatsAllAlike({ method }: RoutePlacement, summaries: Summary[]): boolean {
  const last = summaries.at(-1);
  if (method === 'OPTIONS') return true;
  if (!last) return false;
  const accesses = summaries.flatMap((summary) => summary.accesses);
  const answers = accesses.filter(({ sends }) => sends);
  const isStub = always(last, ({ statuses }) => areErrorStatuses(statuses));
  const onlyRedirects = answers.length > 0 && answers.every(({ sends }) => sends === 'redirect');
  const isBlanket = onlyRedirects && !accesses.some(({ key }) => key === 'body');
  return isStub || (last.reads.length === 0 && (accesses.some(sendsPage) || isBlanket));
}

/** `/shop/:slug/:id`: the capture beside it picks the record. */
function isForPeople(route: RoutePlacement, param: string, summaries: Summary[]): boolean {
  const words = route.path.split(/[^\w:$]+/);
  return capturesOfPlacement(route).some(({ name }) => {
    const isBeside = Math.abs(words.indexOf(`:${name}`) - words.indexOf(`:${param}`)) === 1;
    const isBesideId = isBeside && /id$/i.test(name) && !/id$/i.test(param);
    return (isBesideId || /slug/i.test(param)) && summaries.some((one) => readsParam(one, name));
  });
}

/** A read that is checked is no missing param, so this is where a rename behind a check shows. */
function readInItsPlace(app: AuditedApp, route: RoutePlacement, param: string): Read | undefined {
  const summaries = app.summariesOf(route);
  const given = [
    ...capturesOfPlacement(route).map(({ name }) => name),
    ...summaries.flatMap(({ writes }) => writes),
  ];
  const isStray = ({ name, sure }: Read): boolean => sure && !given.includes(name);
  const strays = summaries.flatMap(({ reads }) => reads).filter(isStray);
  // Middleware often looks for params that only some of its routes have.
  const isForThisRoute = (read: Read): boolean =>
    summaries.at(-1)?.reads.includes(read) === true || !isReadWithoutCaptures(app, read);
  return (
    strays.find(({ name }) => alike(name, param)) ??
    strays.findLast((read) => isForThisRoute(read) && !isGivenOnAnotherRoute(app, read))
  );
}

/** What the route does in place of reading the capture, where that shows. */
function mistakeOf(
  app: AuditedApp,
  route: RoutePlacement,
  capture: PathCapture,
): Partial<UnusedParam> | undefined {
  const loader = loaderMissedBy(app, route, capture);
  if (loader) return { at: loader.use?.site, loader };
  const stray = readInItsPlace(app, route, capture.name);
  return stray && { at: stray.site, readAs: stray.name };
}

function problemFor(
  app: AuditedApp,
  placement: RoutePlacement,
  capture: PathCapture,
): UnusedParam | undefined {
  const param = capture.name;
  const use = fullUseOf(app, placement, capture);
  if (use.is === 'used' || use.is === 'whole') return undefined;
  const mistake = mistakeOf(app, placement, capture);
  // Code that was not read may well use it, unless the route is seen to count on a loader.
  if (use.is === 'likely' && !mistake?.loader?.use) return undefined;
  const problem = { placement, param, evidence: evidenceOfNoUse(app, use) };
  const summaries = app.summariesOf(placement);
  const elsewhere = summaries
    .flatMap(({ accesses }) => accesses)
    .find(({ on, key, how }) => how === 'get' && key === param && /\.(query|body)$/.test(on));
  if (elsewhere)
    return { ...problem, at: elsewhere.site, readFrom: elsewhere.on.split('.').at(-1) };
  if (mistake) return { ...problem, ...mistake };
  const isMeant = weakest(
    doubtfulIf(
      treatsAllAlike(placement, summaries),
      'the route may mean to treat all values alike',
    ),
    doubtfulIf(isForPeople(placement, param, summaries), 'it may be there only for people to read'),
  );
  return { ...problem, evidence: weakest(problem.evidence, isMeant) };
}

/** `all('/boats/:id{/:action}', load)`: the capture is there to let a loader match deeper paths. */
const onlyWidens = (app: AuditedApp, route: RoutePlacement, { optional }: PathCapture): boolean =>
  (optional || route.method === 'ALL') && passesOn(app, route);

const isNamedForUse = ({ name, wildcard }: PathCapture): boolean =>
  !wildcard && !isNumbered(name) && !name.startsWith('_');

/** A capture with a few fixed values, as in `:format(json|xml)`, does its work by matching. */
const isFixed = ({ source }: PathCapture): boolean => /^[\w|-]+$/.test(source);

const mayCapture = (path: string): boolean => /[:(]/.test(path);

export const rule: Rule<UnusedParam> = {
  name: 'unused-param',
  level: 'warning',
  description: 'No handler or middleware reads a named capture.',
  yieldsTo: [
    'invalid-path',
    'missing-param',
    'handler-arity',
    'handler-signature',
    'uncalled-factory',
    'duplicate-param',
  ],

  *check(app, isExplained) {
    const captures: { route: RoutePlacement; capture: PathCapture; isExcused: boolean }[] = [];
    // Nest puts a middleware in a route of its own, ahead of the route that it is for.
    const leadsToExplained = (route: RoutePlacement): boolean =>
      passesOn(app, route) &&
      app.routes.some(
        (other) => other.path === route.path && other.method === route.method && isExplained(other),
      );
    for (const route of app.routes) {
      if (!mayCapture(route.path)) continue;
      const summaries = app.summariesOf(route);
      const isRead = ({ name }: { name: string }): boolean =>
        summaries.some((summary) => readsParam(summary, name));
      // The usual route has no capture in its mounts, and reads each of its own.
      const hasOnlyOwn = !mayCapture(route.scope.path) && !route.layer.prefix;
      if (hasOnlyOwn && capturesOf(route.pattern).every(isRead)) continue;
      for (const capture of capturesOfPlacement(route).filter(isNamedForUse)) {
        const onlyMatches = isFixed(capture) || onlyWidens(app, route, capture);
        captures.push({
          route,
          capture,
          isExcused:
            isRead(capture) || onlyMatches || isExplained(route) || leadsToExplained(route),
        });
      }
    }
    // A mount's capture is for all its routes, and is in use if any of them uses it.
    for (const sharing of groupBy(
      captures,
      (one) => sharedMountOf(one.route, one.capture) ?? one,
    ).values()) {
      if (sharing.some(({ isExcused }) => isExcused)) continue;
      const problems = sharing.map(({ route, capture }) => problemFor(app, route, capture));
      if (problems[0] && problems.every(Boolean)) yield problems[0];
    }
  },

  explain({ param, readFrom, readAs, loader }, words) {
    if (loader) {
      const effect = loader.use ? `, and ${loader.use.key} is never set` : '';
      return `The path captures :${param}, but the param() callback is for :${loader.name}, so it does not run for this route${effect}. Call the capture :${loader.name}.`;
    }
    const ignored = (instead: string): string =>
      `The path captures :${param}, but the handler ${instead}, so the value in the path is ignored. Did you mean ${words.param(param)}?`;
    if (readFrom) return ignored(`reads ${param} from the ${readFrom}`);
    if (readAs) return ignored(`looks for ${words.param(readAs)}`);
    return `No handler of this route reads ${words.param(param)}, so every value gets the same answer. Read it, take it out of the path, or call it :_${param}.`;
  },

  related: ({ loader }) =>
    loader ? [{ message: `the callback for :${loader.name}`, at: { fn: loader.callback } }] : [],
};
