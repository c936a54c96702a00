import { inspect } from 'node:util';
import { groupBy } from '../collections/lists';
import { registry } from '../registry/registry';
import { capturesOfPlacement, labelOf } from '../table/levels';
import type { RoutePlacement } from '../table/placements';
import { routeName, type Rule } from './shared/subject';

/** All that url() has to go by when it picks among the routes of one name. */
function signatureOf(placement: RoutePlacement): string {
  const captures = capturesOfPlacement(placement).map(
    ({ name, optional, source }) =>
      `${name} ${optional} ${source.replace(/^\[\^[\\/#?]+\]\+\??$/, '')}`,
  );
  const defaults = Object.entries(labelOf(placement).defaults).map(
    ([key, value]) => `${key}=${inspect(value, { customInspect: false })}`,
  );
  return JSON.stringify([captures.sort(), defaults.sort()]);
}

/** One declaration with several paths, or in a router with several mounts. Koa copies a route for each mount. */
function isOneDeclaration(one: RoutePlacement, other: RoutePlacement): boolean {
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
  for (const [name, named] of groupBy(subject.routes, (placement) => labelOf(placement).name)) {
    for (const [first, ...others] of named.length > 1 ? groupBy(named, signatureOf).values() : []) {
      // A form and its POST share a path, and so a URL.
      const paths = new Set([first?.path]);
      for (const placement of others) {
        const isNewPath = !paths.has(placement.path);
        paths.add(placement.path);
        if (!first || !isNewPath || isOneDeclaration(first, placement)) continue;
        const message = `${routeName(first)} has the name '${name}' too, and takes the same values, so url('${name}') cannot tell them apart. Rename one.`;
        yield {
          placement,
          message,
          related: [
            { message: `${routeName(first)} has the name first`, site: subject.siteOf(first) },
          ],
        };
      }
    }
  }
};
