import { inspect } from 'node:util';
import { groupBy } from '../collections/lists';
import { registry } from '../registry/registry';
import { capturesOfStep, labelOf } from '../table/shape';
import type { RouteStep } from '../table/steps';
import { routeName, type Rule } from './shared/subject';

/** All that url() has to go by when it picks among the routes of one name. */
function signatureOf(step: RouteStep): string {
  const captures = capturesOfStep(step).map(
    ({ name, optional, source }) =>
      `${name} ${optional} ${source.replace(/^\[\^[\\/#?]+\]\+\??$/, '')}`,
  );
  const defaults = Object.entries(labelOf(step).defaults).map(
    ([key, value]) => `${key}=${inspect(value, { customInspect: false })}`,
  );
  return JSON.stringify([captures.sort(), defaults.sort()]);
}

/** One declaration with several paths, or in a router with several mounts. Koa copies a route for each mount. */
function isOneDeclaration(one: RouteStep, other: RouteStep): boolean {
  if (one.layer === other.layer || one.handlers === other.handlers) return true;
  const isCopy =
    one.handlers.length === other.handlers.length &&
    one.handlers.every((fn, index) => fn === other.handlers[index]);
  const endsAlike =
    one.path.split('/').at(-1) === other.path.split('/').at(-1) &&
    one.layer.prefix === other.layer.prefix;
  return (
    isCopy &&
    (one.handlers.some((fn) => registry.namings.has(fn)) ||
      (one.scope.router.runs !== undefined && endsAlike))
  );
}

export const duplicateName: Rule = function* (subject) {
  for (const [name, named] of groupBy(subject.routes, (step) => labelOf(step).name)) {
    for (const [first, ...others] of named.length > 1 ? groupBy(named, signatureOf).values() : []) {
      // A form and its POST share a path, and so a URL.
      const paths = new Set([first?.path]);
      for (const step of others) {
        const isNewPath = !paths.has(step.path);
        paths.add(step.path);
        if (!first || !isNewPath || isOneDeclaration(first, step)) continue;
        const message = `${routeName(first)} has the name '${name}' too, and takes the same values, so url('${name}') cannot tell them apart. Rename one.`;
        yield {
          step,
          message,
          related: [
            { message: `${routeName(first)} has the name first`, site: subject.siteOf(first) },
          ],
        };
      }
    }
  }
};
