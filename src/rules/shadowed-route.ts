import { groupBy } from '../collections/lists';
import { doubtfulIf, weakest } from '../facts/evidence';
import { type Shadow, shadowOver } from '../facts/paths/shadowing';
import type { RoutePlacement } from '../table/placements';
import { listed } from '../text/phrases';
import type { Rule } from './rule';

interface Shadowed extends Shadow {
  placement: RoutePlacement;
}

export const rule: Rule<Shadowed> = {
  name: 'shadowed-route',
  level: 'error',
  description:
    'No request can reach a route, since earlier routes or middleware take all its URLs and never pass on.',
  yieldsTo: ['uncalled-factory', 'handler-signature', 'handler-arity'],

  *check(app, isExplained) {
    const shadowed = app.routes.flatMap((placement) => {
      const shadow = shadowOver(app, placement, isExplained);
      return shadow ? [{ ...shadow, placement }] : [];
    });
    for (const [{ patterns }, paths] of groupBy(shadowed, ({ placement }) => placement.layer)) {
      const isWhole = patterns.every((pattern) =>
        paths.some(({ placement }) => placement.pattern === pattern),
      );
      const isDead = doubtfulIf(!isWhole, "another path in the route's list is still open");
      for (const path of paths) yield { ...path, evidence: weakest(path.evidence, isDead) };
    }
  },

  explain({ placement, takers, example }, words) {
    const names = listed(takers.map(words.route));
    const [comes, passes] = takers.length > 1 ? ['come', 'pass'] : ['comes', 'passes'];
    const goesThere = `For example, ${example} goes there.`;
    if (takers.some(({ order }) => order > placement.order))
      return `No request reaches this route: this exclusive router always picks ${names}. ${goesThere} Change their order.`;
    const orElse =
      placement.layer.patterns.length > 1 ? 'take this path out of its list' : 'remove it';
    return `No request reaches this route: ${names} ${comes} first and never ${passes} on. ${goesThere} Move this route up, or ${orElse}.`;
  },

  related: ({ takers }, words) =>
    takers.map((taker) => words.pointAt(taker, `${words.route(taker)} answers first`)),
};
