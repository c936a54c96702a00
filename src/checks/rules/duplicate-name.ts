import { inspect } from 'node:util';
import { groupBy } from '../../base/lists';
import { registry } from '../../base/registry';
import { capturesOfPlacement, labelOf } from '../../routes/table/levels';
import type { RoutePlacement } from '../../routes/table/placements';
import type { Problem, Rule } from '../rule';

interface DuplicateName extends Problem {
  name: string;
  /** The route that has the name first. */
  first: RoutePlacement;
}

/** All that url() has to go by when it picks among the routes of one name. */
function signatureOf(route: RoutePlacement): string {
  const captures = capturesOfPlacement(route).map(
    ({ name, optional, source }) =>
      `${name} ${optional} ${source.replace(/^\[\^[\\/#?]+\]\+\??$/, '')}`,
  );
  const defaults = Object.entries(labelOf(route).defaults).map(
    ([key, value]) => `${key}=${inspect(value, { customInspect: false })}`,
  );
  return JSON.stringify([captures.sort(), defaults.sort()]);
}

/** One declaration with several paths, or in a router that is mounted or copied several times. */
function isOneDeclaration(one: RoutePlacement, other: RoutePlacement): boolean {
  const { handlers } = one;
  if (one.layer === other.layer || handlers === other.handlers) return true;
  const isCopy =
    handlers.length === other.handlers.length &&
    handlers.every((fn, at) => fn === other.handlers[at]);
  const endsAlike = one.path.split('/').at(-1) === other.path.split('/').at(-1);
  const isCopiedByRouter =
    one.scope.router.runs !== undefined && endsAlike && one.layer.prefix === other.layer.prefix;
  return isCopy && (isCopiedByRouter || handlers.some((fn) => registry.namings.has(fn)));
}

export const rule: Rule<DuplicateName> = {
  name: 'duplicate-name',
  level: 'warning',
  description:
    'Routes on different paths have one name and take the same values, so `url()` cannot tell them apart.',
  yieldsTo: [],

  *check(app) {
    for (const [name, named] of groupBy(app.routes, (route) => labelOf(route).name)) {
      if (named.length < 2) continue;
      for (const alike of groupBy(named, signatureOf).values()) {
        // A form and its POST share a path, and so a URL.
        const [first, ...others] = [...groupBy(alike, ({ path }) => path).values()].map(
          ([one]) => one,
        );
        for (const placement of others)
          if (first && placement && !isOneDeclaration(first, placement))
            yield { placement, name, first };
      }
    }
  },

  explain: ({ name, first }, words) =>
    `${words.route(first)} has the name '${name}' too, and takes the same values, so url('${name}') cannot tell them apart. Rename one.`,

  related: ({ first }, words) => [words.pointAt(first, `${words.route(first)} has the name first`)],
};
