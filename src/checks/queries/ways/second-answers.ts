// Does a way through a handler answer a request twice?
import type { Fn } from '../../../inspector/peek';
import { waysOfRequest } from '../../../analysis/ways/request';
import type { Effect, Way, Ways } from '../../../analysis/ways/way';
import { HOLE } from '../../../base/text/holes';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { answererAfter, isRefusal, routeBehind, sendsReply } from './neighbours';
import { lastCallReturns } from './unread-calls';
import { hasEffect, liveWays, onEveryWayWith, waysOf } from './ways';

interface Pair {
  first: Effect;
  second: Effect;
}

export interface SecondAnswer extends Pair {
  /** The later handler that gives one of the two answers. */
  answerer: Fn | undefined;
  evidence: Evidence;
}

type Clashes = (first: Effect, second: Effect, between: readonly Effect[]) => boolean;

const passes = ({ does }: Effect): boolean => does === 'passes-on' || does === 'passes-error';

/** Where each call writes to the connection, the headers can be sent only once. */
const writesTwice: Clashes = (first, second) => {
  if (second.isGuarded && !first.isGuarded) return false;
  if (passes(first)) return sendsReply(second) || passes(second);
  const startsReply = second.does === 'answers' || second.does === 'starts-answer';
  if (first.does === 'streams') return startsReply || second.does === 'sets-header';
  if (first.does === 'starts-answer') return startsReply || passes(second);
  const writesMore = second.does === 'streams' || second.does === 'sets-header';
  return sendsReply(first) && (startsReply || writesMore || passes(second));
};

/** Where the reply is sent after the chain, the last that is set wins. */
const replaces: Clashes = (first, second, between) => {
  const isBuiltOn = between.some(({ does }) => does === 'looks-at-reply');
  if (!first.turn || isBuiltOn || first.timing !== 'in time' || second.timing !== 'in time')
    return false;
  const setsSuccess = second.status !== undefined && !isRefusal(second);
  if (isRefusal(first)) return setsSuccess || passes(second);
  return sendsReply(first) && (sendsReply(second) || passes(second));
};

function pairsOn({ effects }: Way, clashes: Clashes): Pair[] {
  return effects.flatMap((first, index) => {
    const later = effects.slice(index + 1);
    // Two functions that other code calls back may well exclude each other.
    const second = later.find(
      (one, at) => one.callback === first.callback && clashes(first, one, later.slice(0, at)),
    );
    return second ? [{ first, second }] : [];
  });
}

function isPossible(ways: Ways, way: Way, { first, second }: Pair, clashes: Clashes): Evidence {
  const fails = (other: Way): boolean =>
    other.end === 'throws' || pairsOn(other, clashes).some((pair) => pair.first.id === first.id);
  const isFollowed = onEveryWayWith(ways, first, fails);
  const isPreceded =
    first.at.fn === second.at.fn &&
    onEveryWayWith(ways, second, (other) => hasEffect(other, first));
  const isShown = isFollowed || (!way.isSteered && (isPreceded || way.isClientsChoice));
  const between = way.effects.slice(way.effects.indexOf(first), way.effects.lastIndexOf(second));
  return weakest(
    doubtfulIf(!isShown, 'the conditions that lead to the two may exclude each other'),
    lastCallReturns(between, first.turn),
  );
}

/** A default that is then replaced is no mistake: only a branch whose reply never counts is. */
function isAlwaysReplaced(ways: Ways, { first, second }: Pair): boolean {
  const isOutsideBranch = ways.all.some((way) => hasEffect(way, second) && !hasEffect(way, first));
  const isReplaced = (way: Way): boolean =>
    pairsOn(way, replaces).some((pair) => pair.first.id === first.id);
  return isOutsideBranch && onEveryWayWith(ways, first, isReplaced);
}

/** A middleware that answers only preflights does not clash with the routes behind it. */
function isForOtherMethods(app: AuditedApp, placement: Placement, fn: Fn, { at }: Effect): boolean {
  const { flow } = app.summaryOf(fn);
  const method = routeBehind(app, placement)?.method;
  if (!flow || method === undefined || placement.kind === 'route') return false;
  const isSamePlace = (one: Effect): boolean => one.at.fn === at.fn && one.at.offset === at.offset;
  const { all } = waysOfRequest(flow, { method, path: HOLE, rest: HOLE });
  return !all.some(({ effects }) => effects.some(isSamePlace));
}

export function* secondAnswers(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
): Generator<SecondAnswer> {
  const ways = waysOf(app, handler);
  if (!ways) return;
  const { repliesAfterChain } = app.framework;
  const clashes = repliesAfterChain ? replaces : writesTwice;
  for (const way of liveWays(ways)) {
    const [pair] = pairsOn(way, clashes);
    if (!pair || (repliesAfterChain && !isAlwaysReplaced(ways, pair))) continue;
    const { first, second } = pair;
    // A decorator framework sends a method's result only if the method has not answered.
    if (app.summaryOf(handler).isDispatched && second === way.effects.at(-1)) continue;
    // An error is always answered, if only by the framework itself.
    const pass = [first, second].find(
      (one) => passes(one) && (one.does === 'passes-on' || one === second),
    );
    const answerer = pass && answererAfter(app, placement, handler, pass);
    if (pass && repliesAfterChain && isForOtherMethods(app, placement, handler, first)) continue;
    if (!pass || answerer)
      yield { ...pair, answerer, evidence: isPossible(ways, way, pair, clashes) };
  }
}
