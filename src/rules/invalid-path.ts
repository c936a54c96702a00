import { once } from '../collections/cache';
import { mayPassOn, rewritesUrl } from '../handlers/questions';
import { levelsOf } from '../table/levels';
import type { Placement, RoutePlacement, Scope } from '../table/placements';
import { matchLevels, spellingsOf } from '../table/samples';
import { patternProblem, type Problem, sure, unless } from './shared/path-problems';
import type { Rule, Subject } from './shared/subject';

/** What is wrong with a route's place, though each of its layers is sound. */
function placeProblem(
  subject: Subject,
  placement: RoutePlacement,
  gated: ReadonlyMap<unknown, Scope[]>,
): Problem | undefined {
  const scopes = gated.get(placement.layer);
  if (
    scopes?.every(
      (scope) => !hasRoute(scope) && scope.router.layers.some(({ kind }) => kind !== 'use'),
    )
  ) {
    return sure(
      `A router is given to ${placement.method.toLowerCase()}(), which does not take the path off the URL, so none of its routes can match. Mount it with use().`,
    );
  }
  const { prefix } = placement.layer;
  if (
    prefix &&
    /\w$/.test(prefix) &&
    placement.pattern.text.startsWith(prefix) &&
    /^[A-Za-z]/.test(placement.pattern.text.slice(prefix.length))
  ) {
    return sure(
      `The path does not start with a slash, so it runs into the router's prefix ${prefix}. Write /${placement.pattern.text.slice(prefix.length)}.`,
    );
  }
  const levels = levelsOf(placement);
  const mount = levels
    .slice(0, -1)
    .find(
      ({ pattern }) =>
        /\*\w*\}?$|\$\/[a-z]*$/.test(pattern.text) ||
        (pattern.syntax === 'literal' && /.\/$/.test(pattern.text)),
    );
  const spellings = mount ? spellingsOf(levels) : [];
  if (!mount || spellings.length === 0 || spellings.some((path) => matchLevels(levels, path)))
    return undefined;
  const isPassedOn = subject.running(placement).every((fn) => mayPassOn(subject.trace(fn)));
  const cause =
    mount.pattern.syntax === 'literal'
      ? 'takes the slash that this route starts with'
      : 'takes the whole path and leaves its router only /';
  return unless(
    !isPassedOn,
    `The mount ${mount.pattern.text} ${cause}, so ${spellings[0]} does not match. End the mount's path at its last fixed segment.`,
  );
}

const firstPlacementIn = (scope: Scope): Placement | undefined =>
  scope.entries
    .map((entry) =>
      entry.kind === 'scope' ? firstPlacementIn(entry) : entry.kind === 'route' ? entry : undefined,
    )
    .find(Boolean);
const hasRoute = (scope: Scope): boolean => firstPlacementIn(scope) !== undefined;
const placementsIn = (scope: Scope): Placement[] =>
  scope.entries.flatMap((entry) => (entry.kind === 'scope' ? placementsIn(entry) : [entry]));

export const invalidPath: Rule = function* (subject) {
  const isDecoded = once(() =>
    subject.middleware.some(({ handlers }) =>
      handlers.some((fn) => rewritesUrl(subject.trace(fn))),
    ),
  );
  const readBy =
    (placements: () => Placement[]) =>
    (name: string): boolean =>
      placements().some(({ handlers }) =>
        handlers.some((fn) => subject.trace(fn).reads.some((read) => read.name === name)),
      );
  const gated = new Map<unknown, Scope[]>();
  const seen = new Set<string>();

  for (const scope of subject.scopes) {
    const { mount } = scope;
    if (!mount) continue;
    const layers = mount.scope.router.layers;
    const owner =
      mount.layer.gate === undefined
        ? undefined
        : layers.slice(0, layers.indexOf(mount.layer)).findLast(({ kind }) => kind === 'route');
    if (owner) gated.set(owner, [...(gated.get(owner) ?? []), scope]);
    const level = { pattern: mount.pattern, siblings: mount.layer.patterns, scope: mount.scope };
    const problem = patternProblem({ level, isRead: readBy(() => placementsIn(scope)) }, isDecoded);
    if (problem) seen.add(scope.path);
    if (problem)
      yield {
        ...problem,
        placement: firstPlacementIn(scope),
        route: { method: 'USE', path: scope.path },
      };
  }
  for (const placement of subject.placements) {
    // One use() makes a layer for each of its arguments, and Koa copies a bad prefix into each middleware's path.
    if (
      placement.kind === 'use' &&
      (seen.has(placement.path) || (placement.scope.router.runs && placement.path.includes('//')))
    )
      continue;
    const level = {
      pattern: placement.pattern,
      siblings: placement.layer.patterns,
      scope: placement.scope,
    };
    const problem =
      patternProblem({ level, isRead: readBy(() => [placement]) }, isDecoded) ??
      (placement.kind === 'route' ? placeProblem(subject, placement, gated) : undefined);
    if (problem && placement.kind === 'use') seen.add(placement.path);
    if (problem) yield { ...problem, placement };
  }
};
