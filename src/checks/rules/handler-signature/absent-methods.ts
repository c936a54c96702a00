// Which calls count on something that this version of the framework, or of a package, lacks?
import { nodesAround } from '../../../analysis/nodes';
import type { Access, Site } from '../../../analysis/summary';
import type { KnownPackage, Member } from '../../../models/packages/behaviour';
import { hasBareQuery } from '../../../routes/frameworks/query-parsers';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { type Evidence, presumed } from '../../evidence';
import { allSteps, type Step, stepsBefore } from '../../queries/chain/steps';
import { callbackSummaries } from '../../queries/params/given';
import { appsIn } from '../../queries/members/providers';
import { memberOf } from '../../queries/members/requirements';
import { patchesOf } from './patches';

type Absence =
  | { is: 'no-prototype'; member: Member; method: string }
  | { is: 'ignored-callback'; member: Member; by: KnownPackage };

export type AbsentMethod = Absence & { placement: Placement; at: Site; evidence: Evidence };

/** Merged params, a RegExp's, and those of `use()` with no path are ordinary objects. */
function hasBareParams(app: AuditedApp, step: Step): boolean {
  const { kind, pattern, scope } = step.placement;
  if (!app.framework.hasBareParams || kind !== 'route') return false;
  if (scope.router.mergeParams || pattern.syntax === 'regexp') return false;
  const earlier = [
    ...(stepsBefore(app, step) ?? []).filter((one) => one.placement === step.placement),
    step,
  ].map(({ summary }) => summary);
  return ![...earlier, ...callbackSummaries(app, [step.placement])].some(
    ({ writesAny, packages }) => writesAny || packages.some(({ known }) => known.writesQuery),
  );
}

const hasOnlyBareQueries = oncePerApp(
  (app) =>
    appsIn(app).every(hasBareQuery) &&
    !patchesOf(app).byMiddleware('request', 'query') &&
    !patchesOf(app).unlocks('request', 'query'),
);

/** By the members that ignore a callback, unless the app has put its own in their place. */
const callbackIgnorers = oncePerApp((app) => {
  const packages = allSteps(app).flatMap(({ summary }) => summary.packages);
  return new Map(
    packages.flatMap(({ known }) =>
      (known.ignoresCallbackOf ?? []).map((member) => [member, known] as const),
    ),
  );
});

const isReplaced = (app: AuditedApp, member: Member): boolean =>
  allSteps(app).some(
    ({ summary }) =>
      !summary.packages.some(({ known }) => known.adds.includes(member)) &&
      summary.accesses.some((one) => one.how === 'set' && memberOf(one) === member),
  );

/** `req.query.toString?.()` is not called where it is absent. */
const isOptionalCall = ({ site }: Access): boolean =>
  nodesAround(site).some((node) => node.type === 'CallExpression' && node.optional);

function absenceOf(app: AuditedApp, step: Step, call: Access): Absence | undefined {
  const { on, key: method, args } = call;
  if (method in Object.prototype && !isOptionalCall(call)) {
    if (on === 'params' && hasBareParams(app, step))
      return { is: 'no-prototype', member: 'request.params', method };
    if (on === 'request.query' && hasOnlyBareQueries(app))
      return { is: 'no-prototype', member: on, method };
  }
  const member = memberOf(call);
  const last = args.at(-1);
  const by = last && !last.exact ? callbackIgnorers(app).get(member) : undefined;
  const hasCallback = (): boolean =>
    nodesAround(call.site)
      .findLast((node) => node.type === 'CallExpression')
      ?.arguments.some(({ type }) => /FunctionExpression$|^Identifier$/.test(type)) === true;
  return by && hasCallback() && !isReplaced(app, member)
    ? { is: 'ignored-callback', member, by }
    : undefined;
}

export function* absentMethodsIn(app: AuditedApp): Generator<AbsentMethod> {
  const reported = new Set<Access>();
  for (const step of allSteps(app))
    for (const call of step.summary.accesses) {
      if (call.how !== 'call' || !call.sure || reported.has(call)) continue;
      const absence = absenceOf(app, step, call);
      if (!absence) continue;
      reported.add(call);
      yield { ...absence, placement: step.placement, at: call.site, evidence: presumed() };
    }
}
