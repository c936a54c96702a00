// Which writing route alone lacks the guard that the others on its resource have?
import { type Fn, nameOf, sourceOf } from '../../../inspector/peek';
import { groupBy } from '../../../base/lists';
import { mayFail, mayPassOn, statusesOf } from '../../../analysis/outcomes';
import { isRequest, wrapperChain } from '../../../analysis/questions';
import type { RoutePlacement } from '../../../routes/table/placements';
import { segmentsOf } from '../../../base/text/segments';
import type { AuditedApp } from '../../audited-app';

export interface OddOneOut {
  route: RoutePlacement;
  guard: Fn;
  /** Each of them has the guard. */
  siblings: RoutePlacement[];
}

const WRITES = /^(POST|PUT|PATCH|DELETE)$/;
const FEWEST_SIBLINGS = 2;
const NAMES_NO_RESOURCE = /^(api|v\d+|:.*)$/i;
/** What a visitor must reach before any guard can know them. */
const IS_ENTRANCE = /log-?(in|out)|sign-?(in|up|out)|register|forgot|reset|webhook|callback/i;
const GUARD_NAME = /auth(?!ors?(?![a-z]))|logged|signed|login|admin|permi|protect|jwt/i;
const IDENTITY = /\.(user|auth)$/;

/** Whether a middleware turns visitors away for who they are, and not for what they sent. */
function looksLikeGuard(app: AuditedApp, fn: Fn): boolean {
  const summary = app.summaryOf(fn);
  const asksWho = summary.accesses.some(
    (access) => isRequest(access) && /^(user|auth|session|isAuthenticated)$/.test(access.key),
  );
  const redirects = summary.accesses.some(({ key }) => key === 'redirect');
  const signs = [
    asksWho && (redirects || mayFail(summary)),
    statusesOf(summary).some((status) => status === 401 || status === 403),
    summary.packages.some(
      ({ known }) => known.answers === 'refusals' && known.adds.some((one) => IDENTITY.test(one)),
    ),
    summary.entries.some((entry) =>
      /\b40[13]\b|unauthori[sz]ed|forbidden/i.test(sourceOf(entry.fn)),
    ),
    GUARD_NAME.test(nameOf(fn)),
  ];
  return mayPassOn(summary) && signs.includes(true);
}

const guardsOn = (app: AuditedApp, route: RoutePlacement): Fn[] =>
  app
    .running(route)
    .slice(0, -1)
    .filter((fn) => looksLikeGuard(app, fn));

/** Equal for `may('edit')` and `may('delete')`, also inside a wrapper. */
const kindOf = (app: AuditedApp, guard: Fn): string =>
  sourceOf(wrapperChain(app.summaryOf(guard)).at(-1)?.fn ?? guard);

function oddOneIn(app: AuditedApp, routes: readonly RoutePlacement[]): OddOneOut | undefined {
  const [route, ...alsoOpen] = routes.filter((one) => guardsOn(app, one).length === 0);
  const siblings = routes.filter((one) => one !== route);
  if (!route || alsoOpen.length > 0 || !siblings[0]) return undefined;
  const has = (sibling: RoutePlacement, kind: string): boolean =>
    guardsOn(app, sibling).some((fn) => kindOf(app, fn) === kind);
  const guard = guardsOn(app, siblings[0]).find((fn) =>
    siblings.every((sibling) => has(sibling, kindOf(app, fn))),
  );
  return guard && { route, guard, siblings };
}

/** Siblings write to one resource, such as `/api/posts`, in one router. */
export function oddOnesOut(app: AuditedApp): OddOneOut[] {
  const writing = app.routes.filter(
    ({ method, path }) => WRITES.test(method) && !IS_ENTRANCE.test(path),
  );
  const resourceOf = ({ scope, path }: RoutePlacement): string =>
    `${scope.order} ${segmentsOf(path).find((segment) => !NAMES_NO_RESOURCE.test(segment))}`;
  return [...groupBy(writing, resourceOf).values()]
    .filter((routes) => routes.length > FEWEST_SIBLINGS)
    .flatMap((routes) => oddOneIn(app, routes) ?? []);
}
