// Does a way through a handler leave the request with no answer?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { keepsCurrentRequest } from '../../../routes/frameworks/settings';
import { answers, mayPassOn } from '../../../analysis/questions';
import { isInPackage } from '../../../analysis/sites';
import type { Entry, Access, Summary } from '../../../analysis/summary';
import { settles, type Way, type Ways } from '../../../analysis/ways/way';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { handlersBefore, isRefusal, repliesForOthers, routeBehind } from './neighbours';
import { lastCallReturns } from './unread-calls';
import { liveWays, waysOf } from './ways';

export interface Silence {
  way: Way;
  evidence: Evidence;
}

const ENDLESS_TYPE = /event-stream|x-mixed-replace/;

const setsStatus = ({ effects }: Way): boolean =>
  effects.some(({ does }) => does === 'sets-status');

function isSilent(app: AuditedApp, way: Way): boolean {
  const isStatusEnough = app.framework.repliesAfterChain && setsStatus(way);
  return way.end === 'returns' && !way.effects.some(settles) && !isStatusEnough;
}

/** It starts the reply, no way ends one, and no sign shows that it is meant to stay open. */
function leavesOpen(
  placement: Placement,
  ways: Ways,
  { accesses }: Summary,
  { end, effects }: Way,
): boolean {
  const onlyStreams = (way: Way): boolean =>
    way.effects.filter(settles).every(({ does }) => does === 'streams');
  const start = effects.find(({ does }) => does === 'streams');
  if (end !== 'returns' || !start || !ways.all.every(onlyStreams)) return false;
  const code = [start.at.fn, ...placement.handlers].map(sourceOf);
  return !accesses.some(({ key }) => key === 'on') && !code.some((one) => ENDLESS_TYPE.test(one));
}

/** Where silence gives a 404, it is a way to say "not found", as long as another way succeeds. */
function isMeantAsNotFound(app: AuditedApp, ways: Ways, { turn }: Way): boolean {
  const succeeds = (way: Way): boolean =>
    way.end === 'returns' && !isSilent(app, way) && !way.effects.some(isRefusal);
  return app.framework.repliesAfterChain && turn?.side !== 'catch' && ways.all.some(succeeds);
}

const isInput = ({ on }: Access): boolean => /^(request|context)\.(query|body|headers)$/.test(on);

/** Whether `earlier` may turn away some of the values that the handler would get from the client. */
function vetsInput(earlier: Summary, { accesses, reads }: Summary): boolean {
  if (earlier.standsFor || !(answers(earlier) || earlier.next.error)) return false;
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
function isPossible(ways: Ways, way: Way, isVetted: boolean): Evidence {
  const { turn, effects, isClientsChoice, isSteered } = way;
  const hasOwnStatus = effects.some(
    (effect) => effect.does === 'sets-status' && effect.turn === turn,
  );
  const isOnlyWay = !ways.isPartial && ways.all.every((other) => !other.effects.some(settles));
  const isOpen = !isVetted && (isClientsChoice || turn?.expectedBy === 'test');
  const isExpected = !turn || turn.expectedBy === 'author' || hasOwnStatus || isOpen;
  return weakest(
    doubtfulIf(!isOnlyWay && (isSteered || !isExpected), 'no request may take that way'),
    lastCallReturns(effects, turn),
  );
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
    (before.escaped.response || before.packages.some(({ known }) => known.answers !== 'never'));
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
  const ways = waysOf(app, handler);
  if (!ways) return [];
  const summary = app.summaryOf(handler);
  const silent = liveWays(ways).filter(
    (way) =>
      (isSilent(app, way) && !isMeantAsNotFound(app, ways, way)) ||
      leavesOpen(placement, ways, summary, way),
  );
  if (silent.length === 0 || isOfOtherProtocol(app, handler)) return [];
  if (shadowsRoutes(app, placement, handler)) return [];
  if (isForUnrouted(app, placement)) return [];
  const earlier = handlersBefore(app, placement, handler);
  if (earlier.some((fn) => repliesForOthers(app, fn))) return [];
  const before = earlier.map((fn) => app.summaryOf(fn));
  const alone = weakest(
    nothingElseAnswers(app, handler, before),
    isNoPlaceholder(app, placement, handler),
  );
  const isVetted = before.some((one) => vetsInput(one, summary));
  return silent.map((way) => ({ way, evidence: weakest(isPossible(ways, way, isVetted), alone) }));
}
