import { groupBy } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { readsOfUnparsedBody, type UnparsedRead } from '../queries/chain/body';
import type { Step } from '../queries/chain/steps';
import { type UnparsedForm, unparsedForms } from './missing-middleware/unparsed-forms';
import {
  type UnmetRequirement,
  unmetRequirementsIn,
  lineOf,
  summarize,
} from '../queries/members/unmet';
import { provisionOf } from '../queries/members/providers';
import { keyOf } from '../queries/members/requirements';
import type { Provision } from '../../routes/frameworks/framework';
import type { Scope } from '../../routes/table/placements';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type Missing = Problem &
  (
    | { is: 'absent'; unmet: UnmetRequirement; provision: Provision; others: UnmetRequirement[] }
    | ({ is: 'unparsed' } & UnparsedRead)
    | ({ is: 'form'; parser: string } & UnparsedForm)
  );

/** One more `use()` mends a whole app or router, unless routes have their own. Then each line counts. */
function placeToMend(
  app: AuditedApp,
  { step, requirement, provision, elsewhere }: UnmetRequirement,
): Scope | string {
  if (!elsewhere) return app.root;
  const isPerRoute = provision?.isPerRoute === true || elsewhere.placement.kind === 'route';
  return isPerRoute && step.placement.kind === 'route' ? lineOf(requirement) : step.placement.scope;
}

function* absentMiddleware(app: AuditedApp): Generator<Missing> {
  const allUnmet = unmetRequirementsIn(app).filter(({ late }) => !late);
  for (const [provision, ofProvision] of groupBy(allUnmet, (unmet) => unmet.provision))
    for (const [place, ofPlace] of groupBy(ofProvision, (unmet) => placeToMend(app, unmet))) {
      const summary = summarize(app, 'missing-middleware', ofPlace);
      if (!summary) continue;
      const { step, requirement, evidence } = summary.unmet;
      yield {
        is: 'absent',
        ...summary,
        provision,
        placement: step.placement,
        // These two stay as they are when routes come and go, and so does a baseline's entry.
        route: typeof place === 'string' ? undefined : { method: 'USE', path: place.path },
        param: keyOf(provision.members[0] ?? requirement.member),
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

function adviceFor(
  { route }: Missing,
  { elsewhere }: UnmetRequirement,
  { packages, isPerRoute }: Provision,
  words: Words,
): string {
  const where = route && !isPerRoute ? 'before the routes' : 'before the handler';
  if (!elsewhere) return `Mount ${packages} ${where}.`;
  return `Only other requests pass ${words.step(elsewhere)}. Mount ${packages} here too, ${where}.`;
}

export const rule: Rule<Missing> = {
  name: 'missing-middleware',
  level: 'warning',
  description: 'A handler uses what only a middleware gives, and none on its way does.',
  yieldsTo: ['handler-arity', 'handler-signature'],
  absent: () => 'part',

  *check(app) {
    // Such a mistake has its own finding, and is very likely the middleware that is missing.
    const hasUncalledFactory = app.middleware.some((one) =>
      app.summariesOf(one).some(({ returnsFunction }) => returnsFunction),
    );
    if (!hasUncalledFactory) yield* absentMiddleware(app);
    yield* unparsedBodies(app);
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
    if (problem.is === 'form') {
      const { step, requirement, encoding, parser } = problem;
      return `A form posts ${encoding} to ${words.route(step.placement)}, and no parser on its way takes that, so ${words.member(requirement.member)} is empty or undefined. Mount ${parser} before the handler.`;
    }
    const { unmet, provision, others } = problem;
    return `${words.requirement(unmet)}, but the request has not passed ${provision.provider}, so ${words.symptom(unmet)}.${words.alsoBroken(others)} ${adviceFor(problem, unmet, provision, words)}`;
  },

  related: (problem) =>
    problem.is === 'form' ? [{ message: 'the form', location: problem.form }] : [],
};
