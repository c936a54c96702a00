// Was the code written to get a member that it lacks, or does it take whatever is there?
import { mayFail, mayPassOn, mayRespond } from '../../../analysis/outcomes';
import { nodesAround } from '../../../analysis/nodes';
import type { Read } from '../../../analysis/summary';
import { capturesOfPlacement } from '../../../routes/table/levels';
import { groupBy } from '../../../base/lists';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, type Evidence, SHOWN } from '../../evidence';
import { refusesWithout } from '../chain/refusals';
import { allSteps, type Step, stepsBefore } from '../chain/steps';
import type { Candidate } from './candidates';
import {
  decoratorsOf,
  isAlwaysThere,
  isAppsOwn,
  providedBy,
  providersIn,
  provisionOf,
} from './providers';
import { lineOf, type Requirement, requirementsOf, roleOf } from './requirements';

const OPTIONAL = doubtful('the code also runs without it');

const stepsByLine = oncePerApp((app) =>
  groupBy(
    allSteps(app).flatMap((step) =>
      requirementsOf(step.summary).map((requirement) => ({ step, requirement })),
    ),
    ({ requirement }) => (isAlwaysThere(app, requirement.member) ? undefined : lineOf(requirement)),
  ),
);

/** The other routes and middleware that run the same line. */
const sharersOf = (app: AuditedApp, { step: { placement }, requirement }: Candidate): Step[] =>
  (stepsByLine(app).get(lineOf(requirement)) ?? [])
    .map(({ step }) => step)
    .filter((step) => step.placement.layer !== placement.layer);

/** Code that many routes share hands on whatever each of them has. A param decorator is asked for by each. */
const isShared = (app: AuditedApp, candidate: Candidate): boolean =>
  sharersOf(app, candidate).length > 0 &&
  !decoratorsOf(candidate.step.summary).some(
    ({ fn, self }) => self === undefined && fn === candidate.requirement.at.fn,
  );

/** Code that tests for the member. */
function whenTested(app: AuditedApp, candidate: Candidate): Evidence | undefined {
  const { step, requirement, provision, late, elsewhere } = candidate;
  // A guard in an app that signs nobody in may count on a gateway, or be there for later.
  if (isAppsOwn(provision) && !elsewhere) return undefined;
  if (refusesWithout(step.summary, requirement.member)) return SHOWN;
  const isInRoute = step.placement.kind === 'route';
  if (!late) {
    const isOnlyReader = isAppsOwn(provision) ? !isShared(app, candidate) : !elsewhere;
    return isInRoute && isOnlyReader ? OPTIONAL : undefined;
  }
  // A provider that comes after all of its readers was mounted in vain.
  const servesOthers = allSteps(app).some(
    ({ placement, summary }) =>
      placement.order > late.placement.order &&
      requirementsOf(summary).some(({ member }) => member === requirement.member),
  );
  const isInVain = isInRoute && provision !== undefined && !servesOthers;
  return requirement.by || isInVain ? SHOWN : OPTIONAL;
}

/** Code that only copies the member or hands it on, before its provider. */
function whenReadEarly(app: AuditedApp, candidate: Candidate, late: Step): Evidence | undefined {
  const { step, requirement, provision } = candidate;
  if (step.placement.kind === 'use') return requirement.conditional ? OPTIONAL : SHOWN;
  if (!isAppsOwn(provision)) return SHOWN;
  if (isShared(app, candidate)) return undefined;
  // Public pages stand before a guard on purpose.
  const isGuard = mayRespond(late.summary) || (mayFail(late.summary) && !late.summary.standsFor);
  return isGuard || roleOf(requirement.member) === 'locals' ? OPTIONAL : SHOWN;
}

/** The same, with no provider in the chain at all. */
function whenRead(app: AuditedApp, candidate: Candidate): Evidence | undefined {
  const { step, provision, elsewhere } = candidate;
  if (isAppsOwn(provision) && !elsewhere) return undefined;
  if (step.placement.kind === 'use') return elsewhere ? undefined : OPTIONAL;
  const isBody = provision?.isFromBody === true && !provision.isPerRoute;
  if (!elsewhere) return isBody || !isShared(app, candidate) ? SHOWN : OPTIONAL;
  if (isShared(app, candidate)) return undefined;
  // A view is often written for guests too.
  const renders = step.summary.accesses.some(({ key, how }) => key === 'render' && how === 'call');
  return isBody || (isAppsOwn(provision) && !renders) ? SHOWN : OPTIONAL;
}

/** `req.params.id || req.user.id`, on a route that always has that param. */
function isFallbackForCapture({ step, requirement: { at } }: Candidate): boolean {
  const captures = capturesOfPlacement(step.placement).filter(({ optional }) => !optional);
  const reads = step.summary.reads.filter(
    ({ name, checked, site }) =>
      checked && site.fn === at.fn && captures.some((one) => one.name === name),
  );
  const around = reads.length > 0 ? nodesAround(at) : [];
  return around.some((node, index) => {
    const [test, fallback] =
      node.type === 'ConditionalExpression'
        ? [node.test, node.alternate]
        : node.type === 'LogicalExpression' && node.operator !== '&&'
          ? [node.left, node.right]
          : [];
    const isRead = ({ site }: Read): boolean =>
      nodesAround(site).some((one) => one.start === test?.start && one.end === test.end);
    return (
      fallback === around[index + 1] &&
      /^(Member|Chain)/.test(test?.type ?? '') &&
      reads.some(isRead)
    );
  });
}

/** Code that throws without the member, if it gets to that line. */
function whenOpened(app: AuditedApp, candidate: Candidate): Evidence {
  const { step, requirement, provision, loader } = candidate;
  if (!requirement.conditional) return SHOWN;
  // `if (req.user) req.logout()` never gets to the call where neither is provided.
  const isLackedToo = ({ member, use }: Requirement): boolean =>
    use === 'tested' &&
    !isAlwaysThere(app, member) &&
    (providersIn(app).has(member)
      ? isAppsOwn(provisionOf(app, member)) &&
        !(stepsBefore(app, step) ?? []).some(({ summary }) => providedBy(app, summary).has(member))
      : provisionOf(app, member) !== undefined);
  // One handler for two routes may take that branch only for the one with the provider.
  const handlerOf = ({ fn }: Step): unknown => app.siteOfHandler(fn).fn;
  const servesOtherRoutes =
    isAppsOwn(provision) &&
    !loader &&
    !mayPassOn(step.summary) &&
    sharersOf(app, candidate).some((other) => handlerOf(other) === handlerOf(step));
  // A guard or an interceptor branches on the method's decorators, which are not read.
  const isInGuard = decoratorsOf(step.summary).some(
    ({ fn, self }) => self !== undefined && fn === requirement.at.fn,
  );
  return servesOtherRoutes || isInGuard || requirementsOf(step.summary).some(isLackedToo)
    ? OPTIONAL
    : SHOWN;
}

/** The evidence that the code counts on the member, or `undefined` if it does not. */
export function isReliedOn(app: AuditedApp, candidate: Candidate): Evidence | undefined {
  const { requirement, late } = candidate;
  if (requirement.conditional && isFallbackForCapture(candidate)) return undefined;
  if (requirement.use === 'tested') return whenTested(app, candidate);
  if (requirement.use !== 'read') return whenOpened(app, candidate);
  return late ? whenReadEarly(app, candidate, late) : whenRead(app, candidate);
}
