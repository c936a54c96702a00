// What the rules about code paths share: whose paths they judge, and how they ask about them.
import { groupBy } from '../../../base/lists';
import { sourceOf } from '../../../inspector/peek';
import type { Action, CodePath } from '../../../analysis/code-paths/code-path';
import { isInPackage, keyOfSite } from '../../../analysis/sites';
import type { Site, Summary } from '../../../analysis/summary';
import { oncePerApp } from '../../audited-app';
import type { Evidence } from '../../evidence';

/** The paths that a request can take as the app is set up now. */
export const livePaths = ({ codePaths }: Summary): CodePath[] =>
  codePaths.filter(({ isDisabled }) => !isDisabled);

export const hasAction = ({ actions }: CodePath, { id }: Action): boolean =>
  actions.some((one) => one.id === id);

/** Whether `holds` is true of every path that has this action. */
export const onEveryPathWith = (
  { codePaths, isPartial }: Summary,
  action: Action,
  holds: (path: CodePath) => boolean,
): boolean => !isPartial && codePaths.every((path) => !hasAction(path, action) || holds(path));

/** A package keeps to protocols of its own, such as a socket's upgrade, so its paths are not judged. */
export const isAuthorsCode = ({ fn }: Site): boolean => !isInPackage(fn);

/** The handlers in which `isAuthorsCode` may hold, each with its first placement. */
export const judgedHandlers = oncePerApp((app) =>
  [...app.handlers(), ...app.paramCallbacks()].filter(
    ([fn]) => !app.summaryOf(fn).standsFor && app.runsOwnCode(fn),
  ),
);

/** Keeps the best shown of the problems at each place: a shared helper or wrapper is mended once. */
export function* firmestAtEach<Found extends { at: Site; evidence?: Evidence }>(
  steps: Iterable<Found | undefined>,
): Generator<Found | undefined> {
  const problems: Found[] = [];
  for (const problem of steps) {
    if (problem) problems.push(problem);
    yield;
  }
  const isFirm = ({ evidence }: Found): boolean => evidence?.kind !== 'doubtful';
  // To place a function takes the inspector, and only one that has another's source needs it.
  const alike = groupBy(problems, ({ at }) => `${at.offset} ${sourceOf(at.fn)}`);
  const byPlace = [...alike.values()].flatMap((some) =>
    some.length === 1 ? [some] : [...groupBy(some, ({ at }) => keyOfSite(at)).values()],
  );
  yield* byPlace.flatMap((some) => some.find(isFirm) ?? some.slice(0, 1));
}
