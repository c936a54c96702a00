import { groupBy, unique } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import {
  type Overtaken,
  overtakenParsers,
  readsBeforeUploads,
  type UnparsedRead,
} from '../queries/chain/body';
import { allowsOrigins } from '../queries/chain/cors';
import { type StrayErrorHandler, strayErrorHandlers } from './middleware-order/error-handlers';
import { lateMiddlewareIn, setsLocals } from './middleware-order/late-middleware';
import type { Step } from '../queries/chain/steps';
import { lateProvidersOf } from '../queries/members/candidates';
import { type UnmetRequirement, unmetRequirementsIn, summarize } from '../queries/members/unmet';
import type { Placement } from '../../routes/table/placements';
import { listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type LateProvider = {
  is: 'late-provider';
  unmet: UnmetRequirement;
  providers: Step[];
  others: UnmetRequirement[];
};
type PastRoutes = { is: 'past-routes'; steps: Step[]; lastRoute: Placement };
type SecondParser = { is: 'second-parser' } & Overtaken;
type LateUpload = { is: 'late-upload' } & UnparsedRead;
type Misplaced = Problem &
  (StrayErrorHandler | LateProvider | PastRoutes | SecondParser | LateUpload);

/** Each body parser is for other content types, so all of them have to move. */
const providersToMove = (
  app: AuditedApp,
  { step, requirement, provision }: UnmetRequirement,
): Step[] =>
  lateProvidersOf(app, step, requirement.member).slice(0, provision?.isFromBody ? undefined : 1);

function* lateProviders(app: AuditedApp): Generator<Misplaced> {
  const byProvider = [...groupBy(unmetRequirementsIn(app), ({ late }) => late).values()];
  const summaries = byProvider.flatMap(
    (allUnmet) => summarize(app, 'middleware-order', allUnmet) ?? [],
  );
  // A route that stands before several providers is one mistake.
  for (const [placement, ofRoute] of groupBy(summaries, ({ unmet }) => unmet.step.placement)) {
    const allUnmet = ofRoute.flatMap(({ unmet, others }) => [unmet, ...others]);
    const summary = summarize(app, 'middleware-order', allUnmet);
    if (!summary) continue;
    const { requirement, evidence } = summary.unmet;
    const firm = ofRoute.filter(
      ({ unmet }) => unmet === summary.unmet || unmet.evidence.kind !== 'doubtful',
    );
    const providers = unique(
      [summary, ...firm].flatMap(({ unmet }) => providersToMove(app, unmet)),
    );
    yield { is: 'late-provider', ...summary, providers, placement, at: requirement.at, evidence };
  }
}

function* middlewarePastRoutes(app: AuditedApp): Generator<Misplaced> {
  const byRoute = groupBy(lateMiddlewareIn(app), ({ lastRoute }) => lastRoute);
  for (const [lastRoute, all] of byRoute) {
    const firm = all.filter(({ evidence }) => evidence.kind !== 'doubtful');
    const shown = firm.length > 0 ? firm : all;
    const steps = shown.map(({ step }) => step);
    const [first] = shown;
    if (first)
      yield {
        is: 'past-routes',
        steps,
        lastRoute,
        placement: first.step.placement,
        evidence: first.evidence,
      };
  }
}

function* misplacedParsers(app: AuditedApp): Generator<Misplaced> {
  for (const read of readsBeforeUploads(app))
    yield { is: 'late-upload', ...read, placement: read.step.placement, at: read.requirement.at };
  for (const found of overtakenParsers(app))
    yield { is: 'second-parser', ...found, placement: found.parser.step.placement };
}

function explainLate({ unmet, providers, others }: LateProvider, words: Words): string {
  const names = listed(unique(providers.map(words.step)));
  const [are, them] = providers.length > 1 ? ['are', 'them'] : ['is', 'it'];
  return `${words.requirement(unmet)}, but ${names} ${are} registered after it, so ${words.symptom(unmet)}.${words.alsoBroken(others)} Move ${them} up.`;
}

function explainPast({ steps }: PastRoutes, words: Words): string {
  const effect = steps.some(({ summary }) => allowsOrigins(summary))
    ? `browsers block their replies ("No 'Access-Control-Allow-Origin' header is present")`
    : steps.some(({ summary }) => setsLocals(summary))
      ? 'their views lack its values ("is not defined")'
      : 'their requests are answered without it';
  return `The routes come before ${listed(steps.map(words.step))}, so ${effect}. Move ${steps.length > 1 ? 'them' : 'it'} before the routes.`;
}

function explainSecond({ parser, first, type, loss }: SecondParser, words: Words): string {
  const body = words.member('request.body');
  const effect = {
    form: parser.known.leavesAs
      ? `${body} is not ${parser.known.leavesAs}, and a check of its signature fails`
      : `${body} stays ${first.known.leavesAs}, and its fields are undefined`,
    limit: `its higher limit never applies ("request entity too large" past ${first.known.limit} bytes)`,
    hook: 'its verify function never runs',
  }[loss];
  return `Each ${type} body is read by ${words.step(first.step)} first, so ${words.step(parser.step)} skips it: ${effect}. Register this one first, or keep the other off its path.`;
}

export const rule: Rule<Misplaced> = {
  name: 'middleware-order',
  level: 'warning',
  description: 'A middleware is registered where it cannot do its work.',
  yieldsTo: ['handler-arity'],

  *check(app) {
    yield* strayErrorHandlers(app);
    yield* lateProviders(app);
    yield* middlewarePastRoutes(app);
    yield* misplacedParsers(app);
  },

  explain(problem, words) {
    switch (problem.is) {
      case 'first-in-route':
        return `${words.handler(problem.fn, 'This error handler')} is first in its route, where only an error from an earlier handler of that route could reach it, so it never runs. Put it last.`;
      case 'before-routes':
        return `${words.handler(problem.fn, 'This error handler')} comes before every route, and errors only travel forward, so it never sees theirs. Move it after the routes.`;
      case 'after-routes':
        return 'This middleware catches the errors of what comes after it, and every route comes before it, so it never sees theirs. Register it first.';
      case 'late-provider':
        return explainLate(problem, words);
      case 'late-upload':
        return `The body is checked by ${words.step(problem.step)} before ${words.step(problem.parser.step)} has read the multipart form, so its fields are always empty there. Put the upload middleware first.`;
      case 'past-routes':
        return explainPast(problem, words);
      case 'second-parser':
        return explainSecond(problem, words);
    }
  },

  related(problem, words) {
    const { pointAt, route } = words;
    switch (problem.is) {
      case 'first-in-route':
      case 'late-upload':
      case 'second-parser':
        return [];
      case 'before-routes':
        return [pointAt(problem.firstRoute, `${route(problem.firstRoute)} is the first route`)];
      case 'after-routes':
      case 'past-routes':
        return [pointAt(problem.lastRoute, `${route(problem.lastRoute)} is the last route`)];
      case 'late-provider':
        return problem.providers.map((step) => ({
          message: `${words.step(step)} comes later`,
          at: { fn: step.fn },
        }));
    }
  },
};
