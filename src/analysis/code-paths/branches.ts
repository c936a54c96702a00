// Takes paths through the events that part them: tests, loops and `try`.
import { type Block, type EventOf, Holds, type Placed } from '../events';
import type { Branch } from './code-path';
import type { OpenPath } from './open-path';
import type { Place } from './walker';

const decides = ({ holds }: Block): boolean => (holds & (Holds.action | Holds.throw)) !== 0;

const taking = (paths: OpenPath[], branch: Branch): OpenPath[] =>
  paths.map((path) => ({ ...path, branch }));

const unproven = (paths: OpenPath[]): OpenPath[] =>
  paths.map((path) => ({ ...path, isClientsChoice: false }));

const resumed = (path: OpenPath, ...exits: OpenPath['exit'][]): OpenPath =>
  exits.includes(path.exit) ? { ...path, exit: undefined } : path;

const inDoubt = (path: OpenPath): OpenPath => ({ ...path, dependsOnFlag: true });

export function walkFork(
  place: Place,
  { test, at, truth, yes, no }: EventOf<'fork'>,
  paths: OpenPath[],
): OpenPath[] {
  const { walker } = place;
  const areSomeSettled = paths.some(({ isSettled }) => isSettled);
  return [true, false].flatMap((holds) => {
    const [side, other] = holds ? [yes, no] : [no, yes];
    let entering = walker.merge(paths.flatMap((path) => walker.assume(path, test, holds)));
    if (truth === !holds) entering = entering.map((path) => ({ ...path, isDisabled: true }));
    if (decides(side) || decides(other) || (side.holds & Holds.exit) !== 0)
      entering = taking(entering, walker.branchAt(at, `${holds}`, side.expectedBy));
    // Where some paths have answered already, a test that skips the answer may be there to find those.
    if (areSomeSettled && other.holds & ~side.holds & Holds.settling)
      entering = entering.map((path) =>
        path.isSettled || path.isClientsChoice ? path : inDoubt(path),
      );
    return place.block(place, side, entering);
  });
}

export function walkCases(
  place: Place,
  { at, cases }: EventOf<'cases'>,
  paths: OpenPath[],
): OpenPath[] {
  const { walker } = place;
  let unmatched = paths;
  const matched = cases.map(({ test }) => {
    if (!test) return undefined;
    const matching = unmatched.flatMap((path) => walker.assume(path, test, true));
    unmatched = walker.merge(unmatched.flatMap((path) => walker.assume(path, test, false)));
    return matching;
  });
  const left: OpenPath[] = [];
  let falling: OpenPath[] = [];
  for (const [index, one] of cases.entries()) {
    const entering = taking(matched[index] ?? unmatched, walker.branchAt(one.at, 'case', 'author'));
    const after = place.block(place, one, [...falling, ...entering]);
    left.push(...after.filter(({ exit }) => exit));
    falling = after.filter(({ exit }) => !exit);
  }
  const missed = matched.includes(undefined)
    ? []
    : taking(unmatched, walker.branchAt(at, 'no case'));
  return [...left.map((path) => resumed(path, 'break')), ...falling, ...missed];
}

export function walkChoice(
  place: Place,
  { options }: EventOf<'choice'>,
  paths: OpenPath[],
): OpenPath[] {
  const settling = options.some(({ holds }) => holds & Holds.settling);
  return options.flatMap((option) => {
    // The option that does nothing may be one that is never picked.
    const isIdle = settling && (option.holds & Holds.settling) === 0;
    return place.block(place, option, unproven(isIdle ? paths.map(inDoubt) : paths));
  });
}

/** One round stands for all. It is sure to answer again only if no test or pick can keep it from that. */
export function walkLoop(
  place: Place,
  { body, isEndless }: EventOf<'loop'>,
  paths: OpenPath[],
): OpenPath[] {
  const entering = unproven(paths);
  const first = place.block(place, body, entering);
  const isEachSettling =
    entering.every(({ isSettled }) => !isSettled) &&
    first.every(({ isSettled, exit }) => isSettled && !exit);
  const isStraight = (path: OpenPath): boolean =>
    (body.holds & (Holds.flag | Holds.choice)) === 0 &&
    (isEachSettling || entering.some(({ branch }) => branch === path.branch));
  const passedBy = (path: OpenPath): OpenPath =>
    decides(body) ? { ...path, branch: place.walker.branchAt(body.at, 'no round') } : path;
  const after = first
    .flatMap((path) =>
      !path.exit && path.isSettled && isStraight(path) ? place.block(place, body, [path]) : [path],
    )
    .filter(({ exit }) => !isEndless || (exit !== undefined && exit !== 'continue'))
    // A later round may do what this one passed by.
    .map((path) => (path.exit === undefined || path.exit === 'continue' ? passedBy(path) : path))
    .map((path) => resumed(path, 'break', 'continue'));
  return isEndless ? after : [...after, ...entering.map(passedBy)];
}

export function caughtBy(
  { walker }: Place,
  { at }: Placed,
  paths: OpenPath[],
  isBranch = true,
): OpenPath[] {
  for (const { failure } of paths) if (failure) walker.caught.add(failure.id);
  const caught = paths.map((path) => ({ ...path, exit: undefined, failure: undefined }));
  return walker.merge(isBranch ? taking(caught, walker.branchAt(at, 'catch', 'author')) : caught);
}

export function walkTry(
  place: Place,
  { block, handler, finalizer }: EventOf<'try'>,
  paths: OpenPath[],
): OpenPath[] {
  const { latePauses } = place.walker;
  let after = place.block(place, block, paths);
  if (handler) {
    // A catch may be there for the work that follows the reply, and not for the plain calls before it.
    const hasLateWork = place.walker.latePauses > latePauses;
    const thrown = after
      .filter(({ exit }) => exit === 'throw')
      .map((path) => (hasLateWork && path.failure?.by === 'call' ? inDoubt(path) : path));
    const rest = after.filter(({ exit }) => exit !== 'throw');
    const isBranch = decides(block) || decides(handler) || (handler.holds & Holds.exit) !== 0;
    after = [...rest, ...place.block(place, handler, caughtBy(place, handler, thrown, isBranch))];
  }
  if (finalizer.events.length === 0) return after;
  return after.flatMap((path) =>
    place
      .block(place, finalizer, [{ ...path, exit: undefined, failure: undefined }])
      .map((ended) => (ended.exit ? ended : { ...ended, exit: path.exit, failure: path.failure })),
  );
}
