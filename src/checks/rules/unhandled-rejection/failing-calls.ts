// Any call may fail. Which are seen to, for some request?
import { requiredFiles } from '../../../inspector/required-files';
import { isPlainlyOwn } from '../../../analysis/sites';
import { helperSummaryOf } from '../../../analysis/helpers';
import type { Site, Use } from '../../../analysis/summary';
import { liveValueOf, pathOf, rootOf, type Term } from '../../../analysis/terms/term';
import { castsId } from '../../../models/libraries';
import { capturesOfPlacement, levelsOf } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { placementsBefore } from '../../queries/chain/steps';
import { isAuthorsCode } from '../../queries/handlers/judged';
import { callbackSummaries } from '../../queries/params/given';

export type Cause =
  /** A helper of the app has a `throw` of its own. */
  | { by: 'helper'; throwsAt: Site }
  /** Mongoose rejects an id that is not of its type. */
  | { by: 'id'; method: string; param: string };

/** Whether any text can come as this capture, and nothing on the way looks at it first. */
function isUnchecked(app: AuditedApp, placement: Placement, param: string, at: Site): boolean {
  const capture = capturesOfPlacement(placement).find(({ name }) => name === param);
  if (!capture || !/^(\[\^.*\]|\.)[+*]\??$|^$|^\(\?:\(\?!/.test(capture.source)) return false;
  const own = app.summariesOf(placement);
  const before = [
    ...(placementsBefore(app, placement) ?? []).flatMap((one) => app.summariesOf(one)),
    ...own.slice(0, -1),
  ];
  const isRead = before.some(
    ({ reads, readsAll, escaped }) =>
      readsAll || escaped.params || reads.some(({ name }) => name === param),
  );
  // A malformed id does not get past an earlier search for it.
  const isSearchBefore = ({ how, site }: Use): boolean =>
    how === 'searched' && site.fn === at.fn && (site.offset ?? 0) < (at.offset ?? 0);
  const isVetted = own.some(({ reads }) =>
    reads.some(
      ({ name, vetted, afterEscape, uses }) =>
        name === param && (vetted || afterEscape || uses.some(isSearchBefore)),
    ),
  );
  const isLost = own.slice(0, -1).some(({ escaped }) => escaped.request);
  return (
    !isRead && !isVetted && !isLost && callbackSummaries(app, levelsOf(placement)).length === 0
  );
}

/** To look a function up takes the inspector, so its name must first stand in a file that throws. */
function mayThrow(callee: Term): boolean {
  const { owner } = rootOf(callee);
  if (!owner || !isPlainlyOwn(owner)) return owner !== undefined;
  return requiredFiles()?.wordsNearThrows().has(callee.name) === true;
}

/** `term` is a call, a chain of calls, or a function that a promise calls. */
export function causeOf(
  app: AuditedApp,
  placement: Placement,
  term: Term,
  at: Site,
): Cause | undefined {
  const [callee = term, first] = term.kind === 'call' ? term.parts : [];
  const throwsAt = mayThrow(callee) ? helperSummaryOf(liveValueOf(callee))?.throwsAt : undefined;
  if (throwsAt && isAuthorsCode(throwsAt)) return { by: 'helper', throwsAt };
  const [object] = callee.kind === 'member' ? callee.parts : [];
  const [role, param] = first ? pathOf(first) : [];
  if (object && role === 'params' && param && castsId(() => liveValueOf(object), callee.name))
    return isUnchecked(app, placement, param, at)
      ? { by: 'id', method: callee.name, param }
      : undefined;
  // `findById(id).populate('owner')`. What comes before a catch() is taken care of.
  const isChained = object?.kind === 'call' && callee.name !== 'catch' && callee.name !== 'then';
  return isChained ? causeOf(app, placement, object, at) : undefined;
}
