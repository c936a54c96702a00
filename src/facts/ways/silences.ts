// Does a way through a handler leave the request with no answer?
import type { Fn } from '../../closures/peek';
import { keepsCurrentRequest } from '../../frameworks/settings';
import { mayPassOn } from '../../handlers/questions';
import { isInPackage } from '../../handlers/sites';
import type { Entry } from '../../handlers/trace';
import { settles, type Way, type Ways } from '../../handlers/ways/way';
import type { Placement } from '../../table/placements';
import type { AuditedApp } from '../audited-app';
import { doubtful, doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../evidence';
import { handlersBefore, isRefusal, repliesForOthers, routeBehind, sendsReply } from './neighbours';
import { lastCallReturns } from './unread-calls';
import { liveWays, waysOf } from './ways';

export interface Silence {
  way: Way;
  evidence: Evidence;
}

const setsStatus = ({ effects }: Way): boolean =>
  effects.some(({ does }) => does === 'sets-status');

function isSilent(app: AuditedApp, way: Way): boolean {
  const isStatusEnough = app.framework.repliesAfterChain && setsStatus(way);
  return way.end === 'returns' && !way.effects.some(settles) && !isStatusEnough;
}

/** Where silence gives a 404, it is a way to say "not found", as long as another way succeeds. */
function isMeantAsNotFound(app: AuditedApp, ways: Ways, { turn }: Way): boolean {
  const succeeds = (way: Way): boolean =>
    way.end === 'returns' && !isSilent(app, way) && !way.effects.some(isRefusal);
  return app.framework.repliesAfterChain && turn?.side !== 'catch' && ways.all.some(succeeds);
}

/** Code that was written for a branch shows that its author expects it to be taken. */
function isPossible(ways: Ways, way: Way): Evidence {
  const { turn, effects, isClientsChoice, isSteered } = way;
  const hasOwnStatus = effects.some(
    (effect) => effect.does === 'sets-status' && effect.turn === turn,
  );
  const isOnlyWay = !ways.isPartial && ways.all.every((other) => !other.effects.some(settles));
  const isExpected = !turn || turn.isWritten || hasOwnStatus || isClientsChoice;
  return weakest(
    doubtfulIf(!isOnlyWay && (isSteered || !isExpected), 'no request may take that way'),
    lastCallReturns(effects, turn),
  );
}

/** The response can be reached from the request, and from a store of the current one. */
function nothingElseAnswers(app: AuditedApp, placement: Placement, handler: Fn): Evidence {
  const { unread, lost, touches } = app.trace(handler);
  if (keepsCurrentRequest(app.tree)) return doubtful('any code can get the current context');
  if (lost.request && unread) {
    const usesResponse = touches.some(({ on }) => on === 'response');
    return usesResponse
      ? presumed(unread.site)
      : doubtful('code that was not read has the request', unread.site);
  }
  const outer = app.framework.repliesAfterChain ? handlersBefore(app, placement, handler) : [];
  const hidden = outer.map((fn) => app.trace(fn)).find((trace) => trace.unread && !trace.standsFor);
  return hidden ? presumed(hidden.unread?.site) : SHOWN;
}

/** A package that keeps the response from the app's function has a protocol of its own. */
function isOfOtherProtocol(app: AuditedApp, handler: Fn): boolean {
  const [, ...inner] = app.trace(handler).entries;
  const hasReply = ({ roles }: Entry): boolean =>
    roles.includes('response') || roles.includes('context');
  return inner.length > 0 && !inner.some(hasReply) && isInPackage(handler);
}

/** Sign-in routes are written so: a middleware always redirects, and an empty function follows. */
function isNoPlaceholder(app: AuditedApp, placement: Placement, handler: Fn): Evidence {
  const { touches, reads } = app.trace(handler);
  const before = app.tracesOf(placement)[placement.handlers.indexOf(handler) - 1];
  const mayAnswer =
    before !== undefined &&
    (before.lost.response || before.packages.some(({ known }) => known.answers !== 'never'));
  const isEmpty = touches.length + reads.length === 0;
  return doubtfulIf(isEmpty && mayAnswer, 'the middleware before it may answer every request');
}

/** A middleware that lets no request by is reported with the routes that it keeps them from. */
const shadowsRoutes = (app: AuditedApp, placement: Placement, handler: Fn): boolean =>
  placement.kind === 'use' &&
  !app.isErrorHandler(handler) &&
  !mayPassOn(app.trace(handler)) &&
  routeBehind(app, placement) !== undefined;

export function silencesOf(app: AuditedApp, placement: Placement, handler: Fn): Silence[] {
  const ways = waysOf(app, handler);
  if (!ways) return [];
  const silent = liveWays(ways).filter(
    (way) => isSilent(app, way) && !isMeantAsNotFound(app, ways, way),
  );
  if (silent.length === 0 || isOfOtherProtocol(app, handler)) return [];
  const everAnswers = ways.all.some(({ effects }) => effects.some(sendsReply));
  if (!everAnswers && shadowsRoutes(app, placement, handler)) return [];
  if (handlersBefore(app, placement, handler).some((fn) => repliesForOthers(app, fn))) return [];
  const alone = weakest(
    nothingElseAnswers(app, placement, handler),
    isNoPlaceholder(app, placement, handler),
  );
  return silent.map((way) => ({ way, evidence: weakest(isPossible(ways, way), alone) }));
}
