import { groupBy } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { readsOfSkippedBody, readsOfUnparsedBody, type UnparsedRead } from '../queries/chain/body';
import type { Step } from '../queries/chain/steps';
import { explainAbsent, type Provider, usualProviderOf } from './missing-middleware/advice';
import { type UnparsedForm, unparsedForms } from './missing-middleware/unparsed-forms';
import { type UnmetRequirement, unmetRequirementsIn, summarize } from '../queries/members/unmet';
import { hasNoBody } from '../queries/members/candidates';
import { isAppsOwn, provisionOf } from '../queries/members/providers';
import { keyOf, lineOf } from '../queries/members/requirements';
import type { Scope } from '../../routes/table/placements';
import type { Problem, Rule } from '../rule';

type Missing = Problem &
  (
    | { is: 'absent'; unmet: UnmetRequirement; others: UnmetRequirement[]; usual?: Provider }
    | ({ is: 'unparsed' } & UnparsedRead)
    | ({ is: 'skipped' } & UnparsedRead)
    | ({ is: 'form'; parser: string } & UnparsedForm)
  );

/** One more `use()` mends a whole app or router, unless routes have their own. Then each line counts. */
function placeToMend(
  app: AuditedApp,
  { step, requirement, provision, elsewhere }: UnmetRequirement,
): Scope | string {
  if (!elsewhere) return app.root;
  const isPerRoute =
    isAppsOwn(provision) || provision?.isPerRoute === true || elsewhere.placement.kind === 'route';
  return isPerRoute && step.placement.kind === 'route' ? lineOf(requirement) : step.placement.scope;
}

/** A route that lacks its guard lacks all that the guard and the loaders after it set: one mistake. */
function firstOfEachRoute(all: readonly UnmetRequirement[]): UnmetRequirement[] {
  const byRoute = groupBy(all, (unmet) =>
    isAppsOwn(unmet.provision) ? unmet.step.placement : unmet,
  );
  const isFirm = ({ evidence }: UnmetRequirement): boolean => evidence.kind !== 'doubtful';
  return [...byRoute.values()].flatMap((same) => same.find(isFirm) ?? same.slice(0, 1));
}

function* absentMiddleware(app: AuditedApp): Generator<Missing> {
  const allUnmet = firstOfEachRoute(unmetRequirementsIn(app).filter(({ late }) => !late));
  const kindOf = ({ provision, requirement }: UnmetRequirement): unknown =>
    provision ?? requirement.member;
  for (const ofKind of groupBy(allUnmet, kindOf).values())
    for (const [place, ofPlace] of groupBy(ofKind, (unmet) => placeToMend(app, unmet))) {
      const summary = summarize(app, 'missing-middleware', ofPlace);
      if (!summary) continue;
      const { step, requirement, provision, evidence } = summary.unmet;
      yield {
        is: 'absent',
        ...summary,
        usual: usualProviderOf(app, summary.unmet),
        placement: step.placement,
        // These two stay as they are when routes come and go, and so does a baseline's entry.
        route: typeof place === 'string' ? undefined : { method: 'USE', path: place.path },
        param: keyOf(provision?.members[0] ?? requirement.member),
        at: requirement.at,
        evidence,
      };
    }
}

function* unparsedBodies(app: AuditedApp): Generator<Missing> {
  for (const [read] of groupBy(readsOfUnparsedBody(app), ({ parser }) => parser.step).values())
    if (read)
      yield {
        is: 'unparsed',
        ...read,
        placement: read.step.placement,
        param: 'body',
        at: read.requirement.at,
      };
}

function* skippedBodies(app: AuditedApp): Generator<Missing> {
  for (const read of readsOfSkippedBody(app)) {
    const { step, requirement } = read;
    yield { is: 'skipped', ...read, placement: step.placement, param: 'body', at: requirement.at };
  }
}

function* formsWithoutParser(
  app: AuditedApp,
  isReported: (step: Step) => boolean,
): Generator<Missing> {
  const forms = unparsedForms(app).filter(
    ({ step }) => !isReported(step) && !app.ignores('missing-middleware', step.placement),
  );
  const isMultipart = ({ encoding }: UnparsedForm): boolean => encoding.startsWith('multipart');
  for (const same of groupBy(forms, (form) =>
    isMultipart(form) ? form.step : form.encoding,
  ).values()) {
    const form = same.find(({ evidence }) => evidence.kind !== 'doubtful') ?? same[0];
    if (!form) continue;
    const parser = provisionOf(app, 'request.body')?.byType?.[form.encoding] ?? 'a parser for it';
    const route = isMultipart(form) ? undefined : { method: 'USE', path: '/' };
    yield {
      is: 'form',
      ...form,
      parser,
      route,
      placement: form.step.placement,
      param: 'body',
      at: form.requirement.at,
    };
  }
}

export const rule: Rule<Missing> = {
  name: 'missing-middleware',
  level: 'warning',
  description:
    'A handler uses what only a middleware gives, and no such middleware runs before it.',
  yieldsTo: ['handler-arity', 'handler-signature'],
  absent: () => 'part',

  *check(app) {
    // Such a mistake has its own finding, and is very likely the middleware that is missing.
    const hasUncalledFactory = app.middleware.some((one) =>
      app.summariesOf(one).some(({ returnsFunction }) => returnsFunction),
    );
    if (!hasUncalledFactory) yield* absentMiddleware(app);
    yield* unparsedBodies(app);
    yield* skippedBodies(app);
    const lacksUpload = ({ placement }: Step): boolean =>
      unmetRequirementsIn(app).some(
        ({ step, provision, evidence }) =>
          step.placement === placement && provision?.isFromBody && evidence.kind !== 'doubtful',
      );
    yield* formsWithoutParser(app, lacksUpload);
  },

  explain(problem, words) {
    if (problem.is === 'unparsed') {
      const { step, requirement, parser } = problem;
      const field = `${words.member(requirement.member)}.${requirement.field}`;
      return `${words.handler(step.fn)} reads ${field}, but ${words.step(parser.step)} leaves the body as ${parser.known.leavesAs}, so ${field} is undefined. Use a parser for JSON or forms, or parse it in the handler.`;
    }
    if (problem.is === 'skipped') {
      const { step, requirement, parser } = problem;
      const { method } = step.placement;
      const why = parser.known.parsedMethods
        ? `${words.step(parser.step)} skips a ${method}`
        : `browsers send a ${method} with no body`;
      const fix = hasNoBody(step)
        ? 'Read the query instead.'
        : `Add ${method} to its parsedMethods option.`;
      const body = words.member(requirement.member);
      return `${words.handler(requirement.at.fn)} uses ${body}, but ${why}, so ${body} is undefined. ${fix}`;
    }
    if (problem.is === 'form') {
      const { step, requirement, encoding, parser } = problem;
      return `${problem.isCall ? 'A call posts a FormData as' : 'A form posts'} ${encoding} to ${words.route(step.placement)}, and no parser of that route takes that, so ${words.member(requirement.member)} is empty or undefined. Mount ${parser} before the handler.`;
    }
    return explainAbsent(problem, words);
  },

  related(problem) {
    if (problem.is === 'form')
      return [{ message: problem.isCall ? 'the call' : 'the form', location: problem.form }];
    const usual = problem.is === 'absent' ? problem.usual : undefined;
    return usual && !usual.step.summary.standsFor
      ? [{ message: 'other routes pass this', at: usual.at }]
      : [];
  },
};
