// Which routes serve an operation of the document?
import { callsNext, isRefusal, mayFail, mayPassOn, statusesOf } from '../../../analysis/outcomes';
import { extname } from 'node:path';
import { unique } from '../../../base/lists';
import { fillings } from './servers';
import type { Operation } from './document';
import { capturesOf } from '../../../routes/patterns/captures';
import type { Placement, RoutePlacement } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { segmentsOf } from '../../../base/text/segments';
import type { AuditedApp } from '../../audited-app';
import { type Evidence, presumed } from '../../evidence';
import { nothingAnswers } from '../../queries/links/answers';
import { isCatchAll, type Outline, outlinesLike, withoutNames } from './outlines';

/** One of these gets past the usual constraints on an id. */
const GUESSES = ['1', 'a', '1'.repeat(24), '11111111-1111-4111-8111-111111111111'];

export const hasWildcard = ({ pattern }: RoutePlacement): boolean =>
  capturesOf(pattern).some(({ wildcard }) => wildcard);

/** A route that only prepares many requests, or only says that there is none, is no operation. */
export function isEndpoint(app: AuditedApp, route: RoutePlacement): boolean {
  const last = app.running(route).at(-1);
  if (!last) return false;
  const summary = app.summaryOf(last);
  const mayFulfil = summary.outcomes.some((one) => one.kind === 'responds' && !isRefusal(one));
  if (mayFulfil || summary.escaped.response) return true;
  const refusals = statusesOf(summary).filter((status) => status >= 400);
  const isBroad = route.method === 'ALL' || hasWildcard(route);
  if (mayPassOn(summary)) return !isBroad;
  const saysAbsent = refusals.length > 0 && refusals.every((one) => one === 404 || one === 405);
  return !(isBroad && (saysAbsent || mayFail(summary))) && !refusals.includes(405);
}

/** HEAD goes to a GET route, and the frameworks answer OPTIONS for any route. */
const takes = ({ method }: RoutePlacement, wanted: string): boolean =>
  [method, 'ALL', 'OPTIONS', method === 'GET' && 'HEAD'].includes(wanted) || method === 'ALL';

function urlsOf(operation: Operation, base: string): string[] {
  const urls = GUESSES.flatMap((guess) =>
    fillings(base + operation.template, (name) => {
      const { listed, examples } = operation.valuesOf(name);
      return listed.length > 0 ? listed : [...examples, guess];
    }),
  );
  return unique(urls).flatMap((url) => [url, new URL(`http://h${url}`).pathname]);
}

const metBy = (app: AuditedApp, { method }: Operation, path: string): Placement[] =>
  probe(app.root, { method: method === 'OPTIONS' ? 'ALL' : method, path }).map(
    ({ placement }) => placement,
  );

/** The routes that are written as the operation is, but for the names of their params. */
export function twinsOf(app: AuditedApp, operation: Operation, base: string): Outline[] {
  const template = operation.template === '/' && base !== '' ? base : base + operation.template;
  // Whether letter case or a last slash matters is for the framework's matcher to say.
  const isReached = ({ route, template: own }: Outline): boolean =>
    withoutNames(own) === withoutNames(template) ||
    urlsOf(operation, base).some((url) => metBy(app, operation, url).includes(route));
  return outlinesLike(app, template).filter(
    (outline) =>
      takes(outline.route, operation.method) &&
      isEndpoint(app, outline.route) &&
      isReached(outline),
  );
}

/** The routes, written in any other way, that the operation's URLs arrive at. */
export function takersOf(app: AuditedApp, operation: Operation, base: string): RoutePlacement[] {
  const isTaker = (one: Placement): one is RoutePlacement =>
    one.kind === 'route' && isEndpoint(app, one) && !isCatchAll(app, one, base);
  return unique(
    unique(urlsOf(operation, base)).flatMap(
      (url) => metBy(app, operation, url).find(isTaker) ?? [],
    ),
  );
}

/** For an operation with no route: the evidence that no middleware serves it either. */
export function nothingServes(
  app: AuditedApp,
  operation: Operation,
  base: string,
): Evidence | undefined {
  const [url = '/'] = urlsOf(operation, base);
  const evidence = nothingAnswers(app, operation.method, url);
  if (evidence) return evidence;
  // A fallback for the whole base answers, and is still not the operation.
  const isOnItsPath = (one: Placement): boolean =>
    one.kind === 'use' &&
    segmentsOf(one.path).length > segmentsOf(base).length &&
    app.summariesOf(one).some((summary) => !callsNext(summary) || summary.escaped.response);
  return extname(url) !== '' || metBy(app, operation, url).some(isOnItsPath)
    ? undefined
    : presumed();
}
