// What does one middleware, or one route for many paths, do with a request that a link makes?
import { extname, isAbsolute } from 'node:path';
import { type Fn, sourceOf } from '../../../inspector/peek';
import { staticFolderOf } from '../../../routes/frameworks/settings';
import { always, mayFail, mayPassOn, mayRespond } from '../../../analysis/outcomes';
import { readsUrl, rewritesUrl } from '../../../analysis/questions';
import type { Site, Summary } from '../../../analysis/summary';
import type { KnownPackage } from '../../../models/packages/behaviour';
import { originOf } from '../../../models/packages/origin';
import { hasHole, HOLE } from '../../../base/text/holes';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { mayNameFile, mayRewrite, servesOnlyFiles } from './package-signs';
import { mentions, type Replies, repliesTo } from './replies';
import { lacksFile, restBehind } from './static-files';

/** `fails`: it hands an error on. With the others goes the evidence that it does not answer. */
export type Outcome =
  { is: 'answers' } | { is: 'passes' | 'refuses' | 'fails'; evidence: Evidence };

export interface Visit {
  method: string;
  /** With its holes. */
  link: string;
}

const ANSWERS: Outcome = { is: 'answers' };
const passes = (evidence = SHOWN): Outcome => ({ is: 'passes', evidence });

/** Packages that exist to serve paths of their own. */
const SERVES =
  /proxy|webpack|vite|parcel|dev-?(server|middleware)|static|serve|sirv|assets|sass|\bless\b|stylus|browserify|(?<!live)reload|^next$|nuxt|swagger|graphql|apollo|admin|monitor|openid|oidc|auth0|keycloak|grant/;

function outcomeOfPackage(
  app: AuditedApp,
  known: KnownPackage,
  placement: Placement,
  { method, link }: Visit,
): Outcome {
  const { files, paths = [], name } = known;
  if (known.answers === 'any') {
    const isForEveryPath = placement.path === '/' && known.callsBack !== 'never';
    return isForEveryPath ? passes(doubtful(`${name} may answer it`)) : ANSWERS;
  }
  if (known.answers === 'paths') {
    const rest = restBehind(placement, link);
    const [start = ''] = rest.split(HOLE);
    return paths.some((path) => (hasHole(rest) ? path.startsWith(start) : path === rest))
      ? ANSWERS
      : passes();
  }
  if (!files) return passes();
  if (!isAbsolute(files.root))
    return passes(doubtfulIf(extname(link) !== '', `${name} may answer it`));
  const isRead = method === 'GET' || method === 'ALL';
  const evidence = isRead ? lacksFile(app, files, placement, restBehind(placement, link)) : SHOWN;
  return evidence ? { is: files.fallthrough ? 'passes' : 'fails', evidence } : ANSWERS;
}

/**
 * Whether a middleware shows that it serves no path, though it was not read in full: it passes every
 * request on, as a logger does, or parses bodies, or works from what the router matched.
 */
function isBystander(app: AuditedApp, { accesses }: Summary): boolean {
  return accesses.some(({ on, key, how, sure, conditional }) => {
    const alwaysPassesOn = on === 'next' && key === '' && how === 'call' && sure && !conditional;
    const parsesBody = on === 'request' && key === 'body' && how === 'set';
    const followsRouter = on === 'context' && key === 'matched';
    return (alwaysPassesOn && !app.framework.repliesAfterChain) || parsesBody || followsRouter;
  });
}

const lastRouteOrder = oncePerApp((app) => app.routes.at(-1)?.order ?? -1);

const isFallback = (app: AuditedApp, { kind, order }: Placement): boolean =>
  kind === 'route' || order > lastRouteOrder(app);

const hasOwnMount = ({ kind, pattern, scope }: Placement): boolean =>
  kind === 'use' &&
  (pattern.text !== '/' ||
    (scope.path !== '/' && scope.entries.every((entry) => entry.kind === 'use')));

/** The evidence that code which was handed the response, and not read, serves no path. */
function servesNothingUnread(app: AuditedApp, fn: Fn, placement: Placement): Evidence {
  const { escaped, unread, packages, entries } = app.summaryOf(fn);
  const escapesToPackage =
    !unread && packages.some(({ known }) => /^(files|any)$/.test(known.answers));
  if (!escaped.response || escapesToPackage) return SHOWN;
  const at: Site = unread?.site ?? { fn };
  if (hasOwnMount(placement))
    return doubtful('a middleware that is mounted there may answer it', at);
  if (isFallback(app, placement) && placement.kind === 'use')
    return doubtful('a middleware behind the routes may answer it', at);
  const names = [fn, ...entries.slice(1, 3).map((entry) => entry.fn), at.fn].map(
    (one) => originOf(one)?.name,
  );
  const server = names.find((name) => name !== undefined && SERVES.test(name));
  if (server) return doubtful(`${server} may answer it`, at);
  const handsOver = /proxy|\.pipe\(|getRequestHandler|createReadStream/i.test(
    sourceOf(fn) + sourceOf(at.fn),
  );
  return handsOver &&
    !app.summaryOf(fn).accesses.some(({ key }) => key === 'writeHead' || key === 'end')
    ? doubtful('a middleware may hand it to another server', at)
    : presumed(at);
}

/** What a handler's own code replies to a link that no route has taken. */
export const repliesToLink = (
  app: AuditedApp,
  fn: Fn,
  placement: Placement,
  { method, link }: Visit,
): Replies =>
  repliesTo(
    { method, path: link, rest: restBehind(placement, link), isUnrouted: true },
    app.summaryOf(fn),
  );

/** `use('/denied', page)` stands for a route at that very path, which may have an error's status. */
const isPageOfItsOwn = (placement: Placement, { link }: Visit, { all }: Replies): boolean =>
  hasOwnMount(placement) &&
  restBehind(placement, link) === '/' &&
  all.some(({ outcome: { statuses } }) => statuses?.some((one) => one !== 404 && one !== 410));

function outcomeOfLast(summary: Summary, replies: Replies): Outcome {
  if (replies.isUnknown || replies.all.some(({ kind }) => kind !== 'refusal')) return ANSWERS;
  return {
    is: mayFail(summary) || replies.all.length === 0 ? 'fails' : 'refuses',
    evidence: SHOWN,
  };
}

function outcomeOfCode(app: AuditedApp, fn: Fn, placement: Placement, visit: Visit): Outcome {
  const summary = app.summaryOf(fn);
  const isAlways404 = always(summary, ({ statuses }) => statuses?.includes(404) === true);
  if (isAlways404) return mayPassOn(summary) ? passes() : { is: 'refuses', evidence: SHOWN };
  if (!mayPassOn(summary)) {
    const replies = repliesToLink(app, fn, placement, visit);
    return isPageOfItsOwn(placement, visit, replies) ? ANSWERS : outcomeOfLast(summary, replies);
  }
  if (mayRewrite(summary))
    return passes(doubtful('a middleware rewrites the URL', app.siteOfHandler(fn)));
  if (isBystander(app, summary)) return passes(rewritesUrl(summary) ? presumed() : SHOWN);
  const replies = mayRespond(summary) ? repliesToLink(app, fn, placement, visit) : undefined;
  const working = replies?.all.filter(({ kind }) => kind !== 'refusal') ?? [];
  const content = working.find(({ kind }) => kind === 'content');
  const isCertain = !replies?.passesOn && !replies?.isUnknown;
  if (
    working.length > 0 &&
    (isCertain || (isFallback(app, placement) && (content || isForEveryone(replies))))
  )
    return ANSWERS;
  if (content && servesOnlyFiles(content.access.site.fn, summary) && !mayNameFile(visit.link))
    return passes(presumed());
  if (content) return passes(doubtful('a middleware may answer it', content.access.site));
  // One that goes by the URL to a place that it works out may keep old links alive.
  const mayMove = readsUrl(summary) && working.some(({ access }) => !access.args.at(-1)?.exact);
  const isInFull = !summary.isPartial && !rewritesUrl(summary);
  return passes(
    weakest(servesNothingUnread(app, fn, placement), mayMove || !isInFull ? presumed() : SHOWN),
  );
}

/** Its tests ask only what kind of reply is wanted, and not who wants it. */
const isForEveryone = (replies: Replies | undefined): boolean =>
  (replies?.open ?? []).every((term) => mentions(term, /accept|xhr|method/i));

/** A static server that the table does not know keeps its folder as `root`, as the known ones do. */
function holdsFileUnknown(app: AuditedApp, fn: Fn, placement: Placement, link: string): boolean {
  const { escaped, entries } = app.summaryOf(fn);
  const root = escaped.response
    ? entries
        .slice(0, 3)
        .map((entry) => staticFolderOf(entry.fn))
        .find(Boolean)
    : undefined;
  const files = root && {
    root,
    extensions: ['html', 'htm'],
    index: ['index.html'],
    fallthrough: true,
  };
  return !!files && !lacksFile(app, files, placement, restBehind(placement, link));
}

export function outcomeOf(app: AuditedApp, fn: Fn, placement: Placement, visit: Visit): Outcome {
  const summary = app.summaryOf(fn);
  const ofPackages = summary.packages.map(({ known }) =>
    outcomeOfPackage(app, known, placement, visit),
  );
  const own =
    summary.standsFor && !rewritesUrl(summary)
      ? passes()
      : outcomeOfCode(app, fn, placement, visit);
  const all = [own, ...ofPackages];
  if (
    all.includes(ANSWERS) ||
    (!summary.standsFor && holdsFileUnknown(app, fn, placement, visit.link))
  )
    return ANSWERS;
  const evidence = weakest(...all.map((one) => (one.is === 'answers' ? SHOWN : one.evidence)));
  const { is } = summary.standsFor ? (ofPackages[0] ?? own) : own;
  return { is, evidence };
}
