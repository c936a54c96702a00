import { once } from '../collections/cache';
import { mayPassOn, rewritesUrl } from '../handlers/questions';
import { matchLinks, spellingsOf } from '../table/samples';
import { linksOf } from '../table/shape';
import type { RouteStep, Scope, Step } from '../table/steps';
import { patternProblem, type Problem, sure, unless } from './shared/path-problems';
import type { Rule, Subject } from './shared/subject';

/** What is wrong with a route's place, though each of its layers is sound. */
function placeProblem(
  subject: Subject,
  step: RouteStep,
  gated: ReadonlyMap<unknown, Scope[]>,
): Problem | undefined {
  const scopes = gated.get(step.layer);
  if (
    scopes?.every(
      (scope) => !hasRoute(scope) && scope.router.layers.some(({ kind }) => kind !== 'use'),
    )
  ) {
    return sure(
      `A router is given to ${step.method.toLowerCase()}(), which does not take the path off the URL, so none of its routes can match. Mount it with use().`,
    );
  }
  const { prefix } = step.layer;
  if (
    prefix &&
    /\w$/.test(prefix) &&
    step.pattern.text.startsWith(prefix) &&
    /^[A-Za-z]/.test(step.pattern.text.slice(prefix.length))
  ) {
    return sure(
      `The path does not start with a slash, so it runs into the router's prefix ${prefix}. Write /${step.pattern.text.slice(prefix.length)}.`,
    );
  }
  const links = linksOf(step);
  const mount = links
    .slice(0, -1)
    .find(
      ({ pattern }) =>
        /\*\w*\}?$|\$\/[a-z]*$/.test(pattern.text) ||
        (pattern.syntax === 'literal' && /.\/$/.test(pattern.text)),
    );
  const spellings = mount ? spellingsOf(links) : [];
  if (!mount || spellings.length === 0 || spellings.some((path) => matchLinks(links, path)))
    return undefined;
  const isPassedOn = subject.running(step).every((fn) => mayPassOn(subject.trace(fn)));
  const cause =
    mount.pattern.syntax === 'literal'
      ? 'takes the slash that this route starts with'
      : 'takes the whole path and leaves its router only /';
  return unless(
    !isPassedOn,
    `The mount ${mount.pattern.text} ${cause}, so ${spellings[0]} does not match. End the mount's path at its last fixed segment.`,
  );
}

const firstStepIn = (scope: Scope): Step | undefined =>
  scope.entries
    .map((entry) =>
      entry.kind === 'scope' ? firstStepIn(entry) : entry.kind === 'route' ? entry : undefined,
    )
    .find(Boolean);
const hasRoute = (scope: Scope): boolean => firstStepIn(scope) !== undefined;
const stepsIn = (scope: Scope): Step[] =>
  scope.entries.flatMap((entry) => (entry.kind === 'scope' ? stepsIn(entry) : [entry]));

export const invalidPath: Rule = function* (subject) {
  const isDecoded = once(() =>
    subject.middleware.some(({ handlers }) =>
      handlers.some((fn) => rewritesUrl(subject.trace(fn))),
    ),
  );
  const readBy =
    (steps: () => Step[]) =>
    (name: string): boolean =>
      steps().some(({ handlers }) =>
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
    const link = { pattern: mount.pattern, siblings: mount.layer.patterns, scope: mount.scope };
    const problem = patternProblem({ link, isRead: readBy(() => stepsIn(scope)) }, isDecoded);
    if (problem) seen.add(scope.path);
    if (problem)
      yield { ...problem, step: firstStepIn(scope), route: { method: 'USE', path: scope.path } };
  }
  for (const step of subject.steps) {
    // One use() makes a layer for each of its arguments, and Koa copies a bad prefix into each middleware's path.
    if (
      step.kind === 'use' &&
      (seen.has(step.path) || (step.scope.router.runs && step.path.includes('//')))
    )
      continue;
    const link = { pattern: step.pattern, siblings: step.layer.patterns, scope: step.scope };
    const problem =
      patternProblem({ link, isRead: readBy(() => [step]) }, isDecoded) ??
      (step.kind === 'route' ? placeProblem(subject, step, gated) : undefined);
    if (problem && step.kind === 'use') seen.add(step.path);
    if (problem) yield { ...problem, step };
  }
};
