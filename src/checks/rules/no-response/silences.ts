// Does a code path through a handler leave the request with no answer?
import { type Fn, sourceOf } from '../../../inspector/peek';
import {
  type Action,
  type CodePath,
  doesOn,
  sendsReply,
  streams,
} from '../../../analysis/code-paths/code-path';
import { settles } from '../../../analysis/events';
import {
  areErrorStatuses,
  callsNext,
  isError,
  mayFail,
  mayContinue,
  mayPassOn,
  mayRespond,
} from '../../../analysis/outcomes';
import { isInPackage } from '../../../analysis/sites';
import type { Access, Entry, Summary } from '../../../analysis/summary';
import { keepsCurrentRequest } from '../../../routes/frameworks/settings';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { placementsBefore, routeBehind } from '../../queries/chain/steps';
import { lastCallReturns } from '../../queries/handlers/last-call';

export interface Silence {
  path: CodePath;
  evidence: Evidence;
}

const ENDLESS_TYPE = /event-stream|x-mixed-replace/;

/** It starts the reply, no path ends one, and no sign shows that it is meant to stay open. */
function leavesOpen(
  placement: Placement,
  { accesses, codePaths }: Summary,
  { end, actions }: CodePath,
): boolean {
  const start = actions.find(streams);
  if (end !== 'returns' || !start) return false;
  if (!codePaths.every((path) => path.actions.filter(settles).every(streams))) return false;
  const code = [start.at.fn, ...placement.handlers].map(sourceOf);
  return !accesses.some(({ key }) => key === 'on') && !code.some((one) => ENDLESS_TYPE.test(one));
}

/** Where silence gives a 404, it is a way to say "not found", as long as another path succeeds. */
const isMeantAsNotFound = (app: AuditedApp, { outcomes }: Summary, { branch }: CodePath): boolean =>
  app.framework.repliesAfterChain &&
  branch?.side !== 'catch' &&
  outcomes.some((one) => one.kind !== 'hangs' && !isError(one));

const isInput = ({ on }: Access): boolean => /^(request|context)\.(query|body|headers)$/.test(on);

/** Whether `earlier` may turn away some of the values that the handler would get from the client. */
function vetsInput(earlier: Summary, { accesses, reads }: Summary): boolean {
  if (earlier.standsFor || !(mayRespond(earlier) || mayFail(earlier))) return false;
  const isReadLater = (one: Access): boolean =>
    accesses.some(({ on, key }) => on === one.on && key === one.key);
  // A schema is given the whole body, or the request.
  const isTakenWhole = ({ on, key }: Access): boolean =>
    on === 'request' &&
    /^(query|body)$/.test(key) &&
    !earlier.accesses.some((one) => one.on === `request.${key}`);
  return (
    earlier.escaped.request ||
    earlier.reads.some((one) => reads.some(({ name }) => name === one.name)) ||
    earlier.accesses.some((one) => (isInput(one) ? isReadLater(one) : isTakenWhole(one)))
  );
}

/** Code that was written for a branch shows that its author expects it to be taken. */
function isPossible({ codePaths }: Summary, path: CodePath, isVetted: boolean): Evidence {
  const { branch, actions, isClientsChoice, dependsOnFlag } = path;
  const isOnlyPath = codePaths.every((other) => !other.actions.some(settles));
  const hasOwnStatus =
    branch && actions.some((one) => one.does === 'sets-status' && one.branch === branch);
  const isOpen = !isVetted && (isClientsChoice || branch?.expectedBy === 'test');
  const isExpected = !branch || branch.expectedBy === 'author' || isOpen;
  // A branch that sets a status and leaves is plainly meant to be the reply, whatever leads there.
  const isPlain = hasOwnStatus && (branch.expectedBy === 'author' || !dependsOnFlag);
  return weakest(
    doubtfulIf(
      !isOnlyPath && !isPlain && (dependsOnFlag || !isExpected),
      'no request may take that path',
    ),
    lastCallReturns(actions, branch),
  );
}

/** Whether a handler that passes on also sees to the reply, as one that sends a returned value does. */
function repliesForOthers(app: AuditedApp, fn: Fn): boolean {
  const summary = app.summaryOf(fn);
  const setsReply = (action: Action): boolean =>
    sendsReply(action) ||
    action.member === 'respond' ||
    (action.does === 'sets-status' && app.framework.repliesAfterChain);
  const helps = (path: CodePath): boolean =>
    doesOn(path, 'passes-on') &&
    path.actions.some(setsReply) &&
    !path.actions.some(({ access }) => areErrorStatuses(access?.statuses));
  // An error handler may answer, and leave the logging to the next.
  const leavesLogging = (path: CodePath): boolean =>
    path.actions.some(sendsReply) && doesOn(path, 'passes-error');
  if (summary.codePaths.some(app.isErrorHandler(fn) ? leavesLogging : helps)) return true;
  // Where the order of its events is not known, any reply may come after it has passed on.
  const isOrderKnown = summary.codePaths.some(
    (path) => !path.isDisabled && doesOn(path, 'passes-on'),
  );
  return !isOrderKnown && !app.isErrorHandler(fn) && callsNext(summary) && mayRespond(summary);
}

/** The response can be reached from the request, and from a store of the current one. */
function nothingElseAnswers(app: AuditedApp, handler: Fn, before: readonly Summary[]): Evidence {
  const { unread, escaped, accesses, entries } = app.summaryOf(handler);
  const keepsResponse = (summary: Summary): boolean =>
    summary.escaped.response &&
    !summary.standsFor &&
    !summary.entries.every(({ fn }) => isInPackage(fn));
  const takesNoResponse = entries.every(({ names }) => names.length < 2);
  if (!app.framework.repliesAfterChain && takesNoResponse && before.some(keepsResponse))
    return doubtful('an earlier middleware may keep the response for other code');
  if (keepsCurrentRequest(app.tree)) return doubtful('any code can get the current context');
  if (escaped.request && unread) {
    const usesResponse = accesses.some(({ on }) => on === 'response');
    return usesResponse
      ? presumed(unread.site)
      : doubtful('code that was not read has the request', unread.site);
  }
  const outer = app.framework.repliesAfterChain ? before : [];
  const hidden = outer.find((summary) => summary.unread && !summary.standsFor);
  return hidden ? presumed(hidden.unread?.site) : SHOWN;
}

/** A package that keeps the response from the app's function has a protocol of its own. */
function isOfOtherProtocol(app: AuditedApp, handler: Fn): boolean {
  const [, ...inner] = app.summaryOf(handler).entries;
  const hasReply = ({ roles }: Entry): boolean =>
    roles.includes('response') || roles.includes('context');
  return inner.length > 0 && !inner.some(hasReply) && isInPackage(handler);
}

/** Sign-in routes are written so: a middleware always redirects, and an empty function follows. */
function isNoPlaceholder(app: AuditedApp, placement: Placement, handler: Fn): Evidence {
  const { accesses, reads } = app.summaryOf(handler);
  const before = app.summariesOf(placement)[placement.handlers.indexOf(handler) - 1];
  const mayAnswer =
    before !== undefined &&
    (before.escaped.response ||
      !mayContinue(before) ||
      before.packages.some(({ known }) => known.answers !== 'never'));
  const isEmpty = accesses.length + reads.length === 0;
  return doubtfulIf(isEmpty && mayAnswer, 'the middleware before it may answer every request');
}

/** A middleware that lets no request by is reported with the routes that it keeps them from. */
const shadowsRoutes = (app: AuditedApp, placement: Placement, handler: Fn): boolean =>
  placement.kind === 'use' &&
  !app.isErrorHandler(handler) &&
  !mayPassOn(app.summaryOf(handler)) &&
  routeBehind(app, placement) !== undefined;

/** Behind all the routes, a 404 is the right reply. */
const isForUnrouted = (app: AuditedApp, placement: Placement): boolean =>
  app.framework.repliesAfterChain &&
  placement.kind === 'use' &&
  placement.path === '/' &&
  app.routes.length > 0 &&
  app.placements.at(-1) === placement;

export function silencesOf(app: AuditedApp, placement: Placement, handler: Fn): Silence[] {
  const summary = app.summaryOf(handler);
  const silent = summary.outcomes.filter(({ kind, path }) =>
    kind === 'hangs'
      ? !isMeantAsNotFound(app, summary, path)
      : leavesOpen(placement, summary, path),
  );
  if (silent.every(({ path }) => path.isDisabled) || isOfOtherProtocol(app, handler)) return [];
  if (shadowsRoutes(app, placement, handler) || isForUnrouted(app, placement)) return [];
  const earlier = [
    ...(placementsBefore(app, placement) ?? []).flatMap((one) =>
      app.isErrorHandler(handler) ? one.handlers : app.running(one),
    ),
    ...placement.handlers.slice(0, Math.max(0, placement.handlers.indexOf(handler))),
  ];
  if (earlier.some((fn) => repliesForOthers(app, fn))) return [];
  const before = earlier.map((fn) => app.summaryOf(fn));
  const alone = weakest(
    nothingElseAnswers(app, handler, before),
    isNoPlaceholder(app, placement, handler),
  );
  const isVetted = before.some((one) => vetsInput(one, summary));
  return silent
    .filter(({ path }) => !path.isDisabled)
    .map(({ path }) => ({ path, evidence: weakest(isPossible(summary, path, isVetted), alone) }));
}
