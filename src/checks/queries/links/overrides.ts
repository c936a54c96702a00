// Middleware such as method-override gives a request another method before it is routed.
import { setsOnRequest } from '../../../analysis/questions';
import { hasHole, HOLE } from '../../../base/text/holes';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import type { Sending } from './link';

const METHOD_IN_QUERY = /(?:^|&)[\w-]*method[\w-]*=(put|patch|delete|post|\0)(?=&|$)/i;

/** The options of each middleware that changes the method. The app's own has none. */
const overridersIn = oncePerApp((app) =>
  app.placements
    .flatMap((one) => app.summariesOf(one))
    .filter((summary) => setsOnRequest(summary, 'method'))
    .map(({ standsFor }) => standsFor?.overridesMethod),
);

export const overridesMethod = (app: AuditedApp): boolean => overridersIn(app).length > 0;

/** By default, method-override changes only a POST. */
export const overridesOthersOnly = (app: AuditedApp, method: string): boolean =>
  overridesMethod(app) &&
  overridersIn(app).every((one) => one?.methods?.includes(method) === false);

/** Where the app's method-override looks, if none looks at the body. */
export function overrideOutsideBody(app: AuditedApp): string | undefined {
  const places = overridersIn(app);
  if (places.length === 0 || !places.every((one) => one?.query ?? one?.header)) return undefined;
  return places.some((one) => one?.query) ? 'query' : 'header';
}

export function overrideOf({ override }: Sending, query: string): string | undefined {
  const inQuery = METHOD_IN_QUERY.exec(query)?.[1]?.toUpperCase();
  return inQuery && hasHole(inQuery) ? 'ALL' : (inQuery ?? override);
}

/** The method that the request has when it is routed, or 'ALL' where it may have any. */
export function routedMethod(
  app: AuditedApp,
  sending: Sending,
  path: string,
  query: string,
): string {
  const { method: written } = sending;
  const mayReadBody = !overrideOutsideBody(app);
  const isHeeded = !sending.override || METHOD_IN_QUERY.test(query) || mayReadBody;
  if (!overridesMethod(app) || !isHeeded || overridesOthersOnly(app, written)) return written;
  // The field that overrides a form's method may be in another view.
  const mayHideOverride = mayReadBody || path.endsWith(HOLE) || hasHole(query);
  return overrideOf(sending, query) ?? (written === 'POST' && mayHideOverride ? 'ALL' : written);
}
