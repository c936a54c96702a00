import { repeatedCaptures } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import { capturesOfLinks, linksOf } from '../table/shape';
import { firstVisible } from './shared/params';
import { paramsName, type Rule } from './shared/subject';

export const duplicateParam: Rule = function* (subject) {
  for (const step of subject.routes) {
    // A name that is captured twice is written twice.
    if (!/[:*<]"?([\w$]+)\b.*[:*<]"?\1\b/.test(step.path)) continue;
    const links = linksOf(step);
    const captures = capturesOfLinks(links);
    const inOneLayer = links
      .flatMap(({ pattern }) => repeatedCaptures(pattern))
      .filter((name) => !isNumbered(name));
    const outer = captures.filter(({ name, link }) =>
      captures.some((other) => other.name === name && other.link > link),
    );
    for (const name of new Set([...inOneLayer, ...outer.map((capture) => capture.name)])) {
      const hidden = outer.find((capture) => capture.name === name);
      const { scope } = links[(hidden?.link ?? 0) + 1] ?? step;
      // The mount's value is not lost if something reads it before the route's own takes its place.
      const mountSteps =
        scope.mount?.scope.entries.filter(
          (entry) => entry.kind === 'use' && entry.path === scope.path,
        ) ?? [];
      const early = [...mountSteps, ...scope.entries].flatMap((entry) =>
        entry.kind === 'use' && entry.order < step.order ? [entry] : [],
      );
      const isReadEarly = (): boolean =>
        scope.mount?.scope.router.paramCallbacks.has(name) === true ||
        early.some((entry) =>
          entry.handlers.some((fn) => subject.trace(fn).reads.some((read) => read.name === name)),
        );
      const isLost =
        (inOneLayer.includes(name) && captures.some((one) => one.name === name && !one.optional)) ||
        (hidden !== undefined &&
          (hidden.link >= firstVisible(links) || early.length === 0) &&
          !isReadEarly());
      const message = `The path captures :${name} twice, so ${paramsName(subject.app, name)} holds only the last value, and url() cannot tell the two apart. Rename one.`;
      yield { step, param: name, message, atMost: isLost ? undefined : 'hint' };
    }
  }
};
