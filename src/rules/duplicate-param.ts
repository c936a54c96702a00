import { repeatedCaptures } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import { capturesOfLevels, levelsOf } from '../table/levels';
import { firstVisible } from './shared/params';
import { paramsName, type Rule } from './shared/subject';

export const duplicateParam: Rule = function* (subject) {
  for (const placement of subject.routes) {
    // A name that is captured twice is written twice.
    if (!/[:*<]"?([\w$]+)\b.*[:*<]"?\1\b/.test(placement.path)) continue;
    const levels = levelsOf(placement);
    const captures = capturesOfLevels(levels);
    const inOneLayer = levels
      .flatMap(({ pattern }) => repeatedCaptures(pattern))
      .filter((name) => !isNumbered(name));
    const outer = captures.filter(({ name, level }) =>
      captures.some((other) => other.name === name && other.level > level),
    );
    for (const name of new Set([...inOneLayer, ...outer.map((capture) => capture.name)])) {
      const hidden = outer.find((capture) => capture.name === name);
      const { scope } = levels[(hidden?.level ?? 0) + 1] ?? placement;
      // The mount's value is not lost if something reads it before the route's own takes its place.
      const mountPlacements =
        scope.mount?.scope.entries.filter(
          (entry) => entry.kind === 'use' && entry.path === scope.path,
        ) ?? [];
      const early = [...mountPlacements, ...scope.entries].flatMap((entry) =>
        entry.kind === 'use' && entry.order < placement.order ? [entry] : [],
      );
      const isReadEarly = (): boolean =>
        scope.mount?.scope.router.paramCallbacks.has(name) === true ||
        early.some((entry) =>
          entry.handlers.some((fn) => subject.trace(fn).reads.some((read) => read.name === name)),
        );
      const isLost =
        (inOneLayer.includes(name) && captures.some((one) => one.name === name && !one.optional)) ||
        (hidden !== undefined &&
          (hidden.level >= firstVisible(levels) || early.length === 0) &&
          !isReadEarly());
      const message = `The path captures :${name} twice, so ${paramsName(subject.app, name)} holds only the last value, and url() cannot tell the two apart. Rename one.`;
      yield { placement, param: name, message, atMost: isLost ? undefined : 'hint' };
    }
  }
};
