// A loader sets a member only for some requests, as `passport.session()` does. Does a guard stop the others?
import { mayPassOn, mayRespond } from '../../../analysis/outcomes';
import type { Access, Summary } from '../../../analysis/summary';
import type { Member } from '../../../models/packages/behaviour';
import { levelsOf } from '../../../routes/table/levels';
import { wrapsRouter } from '../../../routes/table/placements';
import { isResponse } from '../../../analysis/questions';
import { nameOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { mayRefuse } from '../chain/refusals';
import { allSteps, type Step, stepsBefore } from '../chain/steps';
import { callbackSummaries } from '../params/given';
import { decoratorsOf, isAppsOwn, providedBy, provisionOf } from './providers';
import {
  memberOf,
  memberSetBy,
  type Requirement,
  requirementsOf,
  throwsWithout,
} from './requirements';

const guards = oncePerApp(() => new Map<Member, Step[]>());

/** The middleware that may refuse a request, and that tests for the member or sets it. */
export function guardsOf(app: AuditedApp, member: Member): Step[] {
  const isAboutIt = ({ summary }: Step): boolean =>
    providedBy(app, summary).has(member) ||
    requirementsOf(summary).some((one) => one.member === member && !throwsWithout(one));
  return cached(guards(app), member, () =>
    allSteps(app).filter(
      (step) => mayPassOn(step.summary) && isAboutIt(step) && mayRefuse(step.summary),
    ),
  );
}

const isEmpty = ({ args: [value] }: Access): boolean => value?.values.some((one) => !one) === true;

/** The evidence that a provider lets requests on without the member, or `undefined` if it is no loader. */
export function isLoader(app: AuditedApp, { summary }: Step, member: Member): Evidence | undefined {
  const settings = summary.accesses.filter((access) => memberSetBy(access) === member);
  const packages = summary.packages.filter(({ known }) => known.adds.includes(member));
  const isWrapped =
    packages.length > 0 &&
    packages.every(({ known }) => known.isOptional) &&
    settings.every(({ args }) => args.length === 0) &&
    !mayRespond(summary);
  if (summary.standsFor?.isOptional || isWrapped) return SHOWN;
  if (!isAppsOwn(provisionOf(app, member))) return undefined;
  // Only a guard elsewhere shows that the app itself reckons with requests that lack it.
  if (summary.standsFor || guardsOf(app, member).length === 0 || mayRefuse(summary))
    return undefined;
  const [first, second] = settings.filter(
    ({ args: [value] }) => !value?.exact || value.values.some(Boolean),
  );
  const isSometimes = settings.some(isEmpty) || (first?.conditional === true && !second);
  return doubtfulIf(!isSometimes, 'that middleware may set it for every request');
}

const INPUT = /^(params|(request|context)\.(body|query|files?))$/;

/** It looks only at what was sent as input, which says nothing of who sent it. */
function onlyValidates({ accesses, packages, reads, escaped }: Summary): boolean {
  const isReply = (access: Access): boolean =>
    access.on === 'next' ||
    access.sends !== undefined ||
    (isResponse(access) && /^(status|throw)$/.test(access.key));
  const looks = accesses.filter((access) => !isReply(access));
  return (
    !escaped.request &&
    packages.every(({ known }) => known.answers === 'never') &&
    looks.length + packages.length + reads.length > 0 &&
    looks.every((access) => INPUT.test(access.on) || INPUT.test(memberOf(access)))
  );
}

/** A package that is known, and runs none of the app's code, refuses for reasons of its own. */
const mayGuard = (app: AuditedApp, { fn, summary, placement }: Step): boolean =>
  !wrapsRouter(placement) &&
  (!summary.standsFor || app.runsOwnCode(fn)) &&
  !onlyValidates(summary) &&
  mayRefuse(summary);

const CREDENTIALS: Member[] = [
  'request.headers',
  'request.get',
  'request.header',
  'request.cookies',
  'context.headers',
  'context.get',
];

/** A package that needs no session goes by a token. */
const inputsOf = ({ summary }: Step): Member[] =>
  summary.standsFor?.needs.length === 0
    ? CREDENTIALS
    : requirementsOf(summary).map(({ member }) => member);

/** The evidence that requests for which the loader sets nothing get to the read, or `undefined` if a guard may stop them. */
export function getsPastLoader(
  app: AuditedApp,
  loader: Step,
  step: Step,
  { member, conditional }: Requirement,
): Evidence | undefined {
  const before = stepsBefore(app, step) ?? [];
  const at = before.indexOf(loader);
  const callbacks = callbackSummaries(app, levelsOf(step.placement));
  const hasNestGuard = decoratorsOf(step.summary).some(({ fn }) => nameOf(fn) === 'canActivate');
  if (
    before.slice(at + 1).some((one) => mayGuard(app, one)) ||
    callbacks.some(mayRefuse) ||
    hasNestGuard
  )
    return undefined;
  // Such as a check of the session, from which the loader then takes the user.
  const sharesInput = (other: Step): boolean =>
    inputsOf(other).some((input) => input !== member && inputsOf(loader).includes(input));
  if (before.slice(0, at).some((one) => sharesInput(one) && mayGuard(app, one))) return undefined;
  const checksItself =
    conditional &&
    (sharesInput(step) ||
      inputsOf(step).some((input) => input !== member && input.startsWith('locals.')));
  return weakest(
    isLoader(app, loader, member) ?? SHOWN,
    doubtfulIf(checksItself, 'the handler may keep such requests from that line in another way'),
  );
}
