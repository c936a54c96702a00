// Does a code path through a handler answer a request twice?
import { groupBy } from '../../../base/lists';
import { HOLE } from '../../../base/text/holes';
import type { Fn } from '../../../inspector/peek';
import {
  type Action,
  type CodePath,
  passes,
  sendsReply,
  streams,
} from '../../../analysis/code-paths/code-path';
import { areErrorStatuses, mayFail, mayPassOn, outcomesWhen } from '../../../analysis/outcomes';
import { scenarioOf } from '../../../analysis/request';
import type { Summary } from '../../../analysis/summary';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { placementsAfter, routeBehind } from '../../queries/chain/steps';
import { hasAction, livePaths, onEveryPathWith } from '../../queries/handlers/judged';
import { lastCallReturns } from '../../queries/handlers/last-call';

interface Pair {
  first: Action;
  second: Action;
}

export interface SecondAnswer extends Pair {
  placement: Placement;
  /** The later handler that gives one of the two answers, or the framework with its 404. */
  answerer: Fn | 'framework' | undefined;
  evidence: Evidence;
}

type Clashes = (first: Action, second: Action, between: readonly Action[]) => boolean;

const MOST_PLACEMENTS = 50;

/** Where each call writes to the connection, the headers can be sent only once. */
const writesTwice: Clashes = (first, second) => {
  if (second.isGuarded && !first.isGuarded) return false;
  if (passes(first)) return sendsReply(second) || passes(second);
  const { does } = second;
  const startsReply = does === 'answers' || does === 'starts-answer';
  if (first.does === 'starts-answer') return startsReply || passes(second);
  const writesHead = startsReply || does === 'sets-header' || does === 'writes-head';
  if (streams(first)) return writesHead;
  return (
    sendsReply(first) &&
    (writesHead || does === 'streams' || does === 'ends-with-data' || passes(second))
  );
};

const passesTwice = (first: Action, second: Action): boolean => passes(first) && passes(second);

/** Where the reply is sent after the chain, the last that is set wins. */
const replaces: Clashes = (first, second, between) => {
  if (passesTwice(first, second)) return true;
  const isBuiltOn = between.some(({ does }) => does === 'looks-at-reply');
  if (!first.branch || isBuiltOn || first.timing !== 'in time' || second.timing !== 'in time')
    return false;
  const setsSuccess = second.access?.statuses?.some((status) => status < 400) === true;
  if (areErrorStatuses(first.access?.statuses)) return setsSuccess || passes(second);
  return sendsReply(first) && (sendsReply(second) || passes(second));
};

function pairsOn({ actions }: CodePath, clashes: Clashes): Pair[] {
  return actions.flatMap((first, index) => {
    const later = actions.slice(index + 1);
    // Two functions that other code calls back may well exclude each other.
    const second = later.find(
      (one, at) => one.callback === first.callback && clashes(first, one, later.slice(0, at)),
    );
    return second ? [{ first, second }] : [];
  });
}

const clashesOn = (path: CodePath, { id }: Action, clashes: Clashes): boolean =>
  pairsOn(path, clashes).some(({ first }) => first.id === id);

function isPossible(
  summary: Summary,
  path: CodePath,
  { first, second }: Pair,
  clashes: Clashes,
): Evidence {
  const isFollowed = onEveryPathWith(
    summary,
    first,
    (other) => other.end !== 'returns' || clashesOn(other, first, clashes),
  );
  const isPreceded =
    first.at.fn === second.at.fn &&
    onEveryPathWith(summary, second, (other) => hasAction(other, first));
  const isShown = isFollowed || (!path.dependsOnFlag && (isPreceded || path.isClientsChoice));
  const between = path.actions.slice(path.actions.indexOf(first), path.actions.lastIndexOf(second));
  return weakest(
    doubtfulIf(!isShown, 'the conditions that lead to the two may exclude each other'),
    lastCallReturns(between, first.branch),
  );
}

/** A default that is then replaced is no mistake: only a branch whose reply never counts is. */
const isAlwaysReplaced = (summary: Summary, { first, second }: Pair): boolean =>
  summary.codePaths.some((path) => hasAction(path, second) && !hasAction(path, first)) &&
  onEveryPathWith(summary, first, (path) => clashesOn(path, first, replaces));

/** A middleware that answers only preflights does not clash with the routes behind it. */
function isForOtherMethods(
  app: AuditedApp,
  placement: Placement,
  summary: Summary,
  action: Action,
): boolean {
  const method = placement.kind === 'route' ? undefined : routeBehind(app, placement)?.method;
  if (method === undefined) return false;
  const { outcomes } = outcomesWhen(summary, scenarioOf({ method, path: HOLE, rest: HOLE }));
  return !outcomes.some(({ path }) => hasAction(path, action));
}

/** What replies once `handler` has passed the request, or an error, on. */
function answererAfter(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  pass: Action,
): SecondAnswer['answerer'] {
  const own =
    pass.member === '' ? placement.handlers.slice(placement.handlers.indexOf(handler) + 1) : [];
  let isError = pass.does === 'passes-error';
  for (const { handlers, kind } of [
    { handlers: own, kind: 'own' },
    ...placementsAfter(app, placement),
  ]) {
    for (const fn of handlers) {
      if (app.isErrorHandler(fn) !== isError || (isError && kind === 'route')) continue;
      const summary = app.summaryOf(fn);
      const paths = livePaths(summary);
      const isWary = ({ does, isGuarded }: Action): boolean =>
        isGuarded || does === 'looks-at-reply';
      if (paths.some(({ actions }) => actions.some(isWary))) return undefined;
      if (mayPassOn(summary) && !isError) continue;
      const answers = summary.outcomes.some(
        ({ kind, path }) =>
          !path.isDisabled && (kind === 'responds' || (kind === 'unknown' && !mayPassOn(summary))),
      );
      if (answers) return summary.standsFor ? undefined : fn;
      if (!mayFail(summary) && !mayPassOn(summary)) return undefined;
      isError ||= mayFail(summary);
    }
  }
  return app.isPartOfSite ? undefined : 'framework';
}

const placementsByHandler = oncePerApp((app) =>
  groupBy(
    app.placements.flatMap((placement) => placement.handlers.map((fn) => ({ fn, placement }))),
    ({ fn }) => fn,
  ),
);

/** To pass on does harm only on a route where something else then answers. */
function whereHarmful(
  app: AuditedApp,
  handler: Fn,
  { first, second }: Pair,
  pass: Action,
): Pick<SecondAnswer, 'placement' | 'answerer'> | undefined {
  const { repliesAfterChain } = app.framework;
  // Express's own 404 waits a moment, so it gets in only before a reply that is still to come.
  const isStillToCome = pass === first && second.pauses > first.pauses && !repliesAfterChain;
  const uses = placementsByHandler(app).get(handler) ?? [
    { placement: app.paramCallbacks().get(handler) },
  ];
  for (const { placement } of uses.slice(0, MOST_PLACEMENTS)) {
    if (
      !placement ||
      (repliesAfterChain && isForOtherMethods(app, placement, app.summaryOf(handler), first))
    )
      continue;
    const answerer = answererAfter(app, placement, handler, pass);
    if (answerer && (answerer !== 'framework' || isStillToCome)) return { placement, answerer };
  }
  return undefined;
}

export function* secondAnswers(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
): Generator<SecondAnswer> {
  const summary = app.summaryOf(handler);
  const { repliesAfterChain } = app.framework;
  const clashes = repliesAfterChain ? replaces : writesTwice;
  for (const path of livePaths(summary)) {
    const [pair] = pairsOn(path, clashes);
    if (!pair) continue;
    const { first, second } = pair;
    const isRefusedOutright = repliesAfterChain && passesTwice(first, second);
    if (repliesAfterChain && !isRefusedOutright && !isAlwaysReplaced(summary, pair)) continue;
    // A decorator framework sends a method's result only if the method has not answered.
    if (summary.isDispatched && second === path.actions.at(-1)) continue;
    // An error is always answered, if only by the framework itself.
    const pass = [first, second].find(
      (one) => one.does === 'passes-on' || (passes(one) && one === second),
    );
    const where =
      pass && !isRefusedOutright
        ? whereHarmful(app, handler, pair, pass)
        : { placement, answerer: undefined };
    if (where) yield { ...pair, ...where, evidence: isPossible(summary, path, pair, clashes) };
  }
}
