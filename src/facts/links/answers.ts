// What may answer a path that a link names?
import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Fn } from '../../closures/peek';
import { cached } from '../../collections/cache';
import { staticFolderOf } from '../../frameworks/settings';
import {
  isAnswer,
  mayPassOn,
  readsUrl,
  rewritesUrl,
  setsOnRequest,
  statusesOf,
} from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { levelsOf } from '../../table/levels';
import { type Placement, wrapsRouter } from '../../table/placements';
import { probe, probeMatch } from '../../table/probe';
import { type AuditedApp, oncePerApp } from '../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../evidence';

/** `maybe`: a middleware that was not read, or that goes by the URL, could answer it. */
type Reach = 'yes' | 'maybe' | 'no' | 'refused';

const folders = oncePerApp(() => new Map<Fn, string | undefined>());

function folderOf(app: AuditedApp, fn: Fn): string | undefined {
  return cached(folders(app), fn, () => {
    const outermost = app.trace(fn).entries.slice(0, 3);
    return outermost.map((entry) => staticFolderOf(entry.fn)).find(Boolean);
  });
}

const servesFiles = oncePerApp((app) =>
  app.middleware.some(({ handlers }) => handlers.some((fn) => folderOf(app, fn) !== undefined)),
);

export const overridesMethod = oncePerApp((app) =>
  app.middleware.some((one) => app.tracesOf(one).some((trace) => setsOnRequest(trace, 'method'))),
);

function isInFolder(folder: string, placement: Placement, path: string): Reach {
  const rest = levelsOf(placement).reduce(
    (left, { pattern }) => probeMatch(pattern, left)?.rest ?? left,
    path,
  );
  // A folder that is not there is one that a build has yet to fill.
  if (!existsSync(folder)) return extname(rest) === '' && placement.path === '/' ? 'no' : 'maybe';
  try {
    const file = join(folder, decodeURIComponent(rest));
    return [file, `${file}.html`, `${file}.htm`].some(existsSync) ? 'yes' : 'no';
  } catch {
    return 'no';
  }
}

/**
 * Whether a middleware shows that it serves no path, though it was not read in full: it passes every
 * request on, as a logger does, or parses bodies, or works from what the router matched.
 */
function isBystander(app: AuditedApp, { touches }: Trace): boolean {
  return touches.some(({ on, key, how, sure, conditional }) => {
    const alwaysPassesOn = on === 'next' && key === '' && how === 'call' && sure && !conditional;
    const parsesBody = on === 'request' && key === 'body' && how === 'set';
    const followsRouter = on === 'context' && key === 'matched';
    return (alwaysPassesOn && !app.framework.repliesAfterChain) || parsesBody || followsRouter;
  });
}

/** A handler that only ever says "not found" answers no link. */
function onlyRefuses(trace: Trace): boolean {
  const statuses = statusesOf(trace);
  const answers = trace.touches.filter(isAnswer).length;
  if (statuses.some(({ status, conditional }) => status === 404 && !conditional)) return true;
  if (mayPassOn(trace) || trace.lost.response) return false;
  if (answers === 0) return trace.next.error;
  return statuses.length >= answers && statuses.every(({ status }) => status >= 400);
}

function reachOf(app: AuditedApp, placement: Placement, method: string, path: string): Reach {
  const { kind, handlers, pattern } = placement;
  if (kind === 'use' && handlers.length === 0) return 'maybe';
  if (wrapsRouter(placement)) return 'no';
  const isCatchAll = kind === 'use' || (/\*|\.\+/.test(pattern.text) && !pattern.segments);
  if (!isCatchAll) return 'yes';
  for (const fn of app.running(placement)) {
    const trace = app.trace(fn);
    const folder = kind === 'use' ? folderOf(app, fn) : undefined;
    if (folder !== undefined) return method === 'POST' ? 'no' : isInFolder(folder, placement, path);
    if (onlyRefuses(trace)) return mayPassOn(trace) ? 'no' : 'refused';
    if (!mayPassOn(trace)) return 'yes';
    if (rewritesUrl(trace)) return 'maybe';
    if (isBystander(app, trace)) continue;
    // One that passes on serves no path of its own, unless it looks at the path or is mounted on one.
    const refusals = statusesOf(trace).filter(({ status }) => status >= 400).length;
    const answers = trace.touches.filter((touch) => isAnswer(touch) && touch.sure).length;
    const goesByPath = readsUrl(trace) || trace.lost.request || placement.path !== '/';
    if (goesByPath && (trace.lost.response || answers > refusals)) return 'maybe';
  }
  return 'no';
}

/** The evidence that nothing answers, or `undefined` if something does. `ALL` is any method. */
export function nothingAnswers(
  app: AuditedApp,
  method: string,
  path: string,
): Evidence | undefined {
  let mayBeAnswered = false;
  for (const { placement } of probe(app.root, { method, path })) {
    const reach = reachOf(app, placement, method, path);
    if (reach === 'yes') return undefined;
    mayBeAnswered ||= reach === 'maybe';
    if (reach === 'refused' && !placement.scope.mount?.layer.conditional && method !== 'ALL') break;
  }
  const isFileOfAnother = extname(path) !== '' && !servesFiles(app);
  return weakest(
    doubtfulIf(mayBeAnswered, 'a middleware may answer it'),
    doubtfulIf(isFileOfAnother, 'the app serves no files, so something in front of it may'),
  );
}
