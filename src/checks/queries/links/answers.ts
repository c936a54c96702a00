// What may answer a path that a link names?
import { extname } from 'node:path';
import { type Fn, sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { mayPassOn } from '../../../analysis/outcomes';
import { NOT_FOUND, repliesTo } from './replies';
import { type Placement, wrapsRouter } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { requestsOf } from './fillings';
import { pageFallbacksOf } from './page-fallbacks';
import { staticServersOf } from './static-files';
import { type Outcome, outcomeOf, repliesToLink, type Visit } from './matching-handlers';

/** Paths that a server answers before the app sees them, or that a host keeps for itself. */
const OUTSIDE_THE_APP =
  /^\/(socket\.io|engine\.io|primus|sockjs|browser-sync|livereload|@vite|_vercel|\.netlify|cdn-cgi|__|\.auth)\b/;

/** No browser runs these, so a dev server such as Vite's compiles them. */
const SOURCE_FILE = /\.([jt]sx|ts|vue|svelte|s[ac]ss)$/;

/** What routers do with a request that none of their routes takes. */
const routerFallbacks = oncePerApp((app) =>
  app.scopes.flatMap(({ router }) => router.fallbacks ?? []),
);

function isTakenByRouter(app: AuditedApp, { method, link: path }: Visit): boolean {
  return routerFallbacks(app).some((fn) => {
    const replies = repliesTo({ method, path, rest: path, isUnrouted: true }, app.summaryOf(fn));
    return replies.isUnknown || replies.all.some(({ kind }) => kind !== 'refusal');
  });
}

/** Whether an error handler shows a page for what no route took, as a single-page app's may. */
function recovers(app: AuditedApp, fn: Fn, placement: Placement, visit: Visit): boolean {
  const isFor404 = /\b404\b|not_?found/i.test(sourceOf(app.siteOfHandler(fn).fn));
  return repliesToLink(app, fn, placement, visit).all.some(({ kind, access: { key, args } }) => {
    const isErrorPage = /err|fail|oops|5\d\d/i.test(args[0]?.values.join() ?? '');
    const isPage = /^sendFile$/i.test(key) || (isFor404 && /^(render|redirect|send)$/.test(key));
    return kind !== 'refusal' && isPage && !isErrorPage;
  });
}

export const isCatchAll = ({ kind, pattern }: Placement): boolean =>
  kind === 'use' || (/\*|\.\+/.test(pattern.text) && !pattern.segments);

const letsThrough = (app: AuditedApp, placement: Placement): boolean =>
  app.running(placement).every((fn) => mayPassOn(app.summaryOf(fn)));

export function outcomeAt(app: AuditedApp, placement: Placement, visit: Visit): Outcome {
  if (!isCatchAll(placement)) return { is: 'answers' };
  if (placement.handlers.length === 0 && placement.kind === 'use')
    return { is: 'passes', evidence: doubtful('a router is mounted inside itself') };
  let evidence = SHOWN;
  for (const fn of wrapsRouter(placement) ? [] : app.running(placement)) {
    const outcome = outcomeOf(app, fn, placement, visit);
    if (outcome.is === 'answers') return outcome;
    evidence = weakest(evidence, outcome.evidence);
    if (outcome.is !== 'passes') return { is: outcome.is, evidence };
  }
  return { is: 'passes', evidence };
}

function nothingTakes(
  app: AuditedApp,
  path: string,
  visit: Visit,
  isCall: boolean,
): Evidence | undefined {
  let evidence = SHOWN;
  let hasFailed = false;
  let isOver = false;
  const met = probe(app.root, { method: visit.method, path }).map(({ placement }) => placement);
  // Nearly every link ends here, with no look at any folder or any way.
  const first = met.find((one) => !isCatchAll(one) || !letsThrough(app, one));
  if (first && !isCatchAll(first)) return undefined;
  for (const placement of met) {
    const catchers = hasFailed ? placement.handlers.filter((fn) => app.isErrorHandler(fn)) : [];
    if (!isCall && catchers.some((fn) => recovers(app, fn, placement, visit))) return undefined;
    if (isOver) continue;
    if (isCall && pageFallbacksOf(app).has(placement)) {
      isOver = !letsThrough(app, placement) && visit.method !== 'ALL';
      continue;
    }
    const outcome = outcomeAt(app, placement, visit);
    if (outcome.is === 'answers') return undefined;
    evidence = weakest(evidence, outcome.evidence);
    hasFailed ||= outcome.is === 'fails';
    const isSure = !placement.scope.mount?.layer.conditional && visit.method !== 'ALL';
    isOver = outcome.is !== 'passes' && isSure;
  }
  return evidence;
}

function claimFor(
  app: AuditedApp,
  method: string,
  link: string,
  isCall: boolean,
): Evidence | undefined {
  if (isTakenByRouter(app, { method, link })) return undefined;
  let evidence = SHOWN;
  for (const path of requestsOf(app, method, link)) {
    const claim =
      path === undefined
        ? doubtful('it could not be held against a route whose path is a RegExp')
        : nothingTakes(app, path, { method, link }, isCall);
    if (!claim) return undefined;
    evidence = weakest(evidence, claim);
  }
  const isFileOfAnother = extname(link) !== '' && staticServersOf(app).length === 0;
  return weakest(
    doubtfulIf(NOT_FOUND.test(link), 'it may be meant to show the not-found page'),
    doubtfulIf(OUTSIDE_THE_APP.test(link), 'such a path is answered before the app sees it'),
    doubtfulIf(SOURCE_FILE.test(link), 'a dev server or a build may answer for that source file'),
    doubtfulIf(isFileOfAnother, 'the app serves no files, so something in front of it may'),
    evidence,
  );
}

const claims = oncePerApp(() => new Map<string, Evidence | undefined>());

/**
 * The evidence that nothing answers, however the holes of `link` are filled, or `undefined` if
 * something does. `ALL` is any method. A fallback that sends a page does not answer what `isCall`.
 */
export const nothingAnswers = (
  app: AuditedApp,
  method: string,
  link: string,
  isCall = false,
): Evidence | undefined =>
  cached(claims(app), `${method} ${isCall} ${link}`, () => claimFor(app, method, link, isCall));
