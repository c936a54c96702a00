import type { Fn } from '../../inspector/peek';
import { groupBy } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { cutShort, stallerIn } from '../queries/chain/endings';
import { doubtfulIf, weakest } from '../evidence';
import { registrationOf } from './shadowed-route/registration';
import { shadowOver } from './shadowed-route/shadowing';
import { knownPackageOf } from '../../models/packages/known';
import { locate } from '../../analysis/sites';
import type { Site } from '../../analysis/summary';
import type { Placement, RoutePlacement } from '../../routes/table/placements';
import type { Location } from '../../base/text/location';
import { listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';

type Cause =
  /** `places` has where each of them is registered, if its handler is elsewhere. */
  | { is: 'taken' | 'twice' | 'outranked'; covering: Placement[]; places: (Location | undefined)[] }
  /** A middleware neither answers nor passes on. */
  | { is: 'stalled'; earlier: Placement; staller: Site }
  /** The route is reached, and one of its handlers is not. */
  | { is: 'cut-short'; by: Site; lost: Site; answers: boolean };

interface Shadowed extends Problem {
  placement: RoutePlacement;
  cause: Cause;
  registered?: Location;
}

/** The same but for what its captures are called. */
const shapeOf = ({ method, path }: Placement): string =>
  `${method} ${path.replaceAll(/([:*])\w+/g, '$1')}`;

function causeOf(app: AuditedApp, route: RoutePlacement, covering: Placement[]): Cause {
  const [earlier] = covering;
  const staller: Fn | undefined =
    earlier && covering.length === 1 ? stallerIn(app, earlier) : undefined;
  if (earlier && staller) return { is: 'stalled', earlier, staller: app.siteOfHandler(staller) };
  const places = covering.map((one) => registrationOf(app, one));
  if (covering.some(({ order }) => order > route.order))
    return { is: 'outranked', covering, places };
  const isTwin = (one: Placement): boolean => shapeOf(one) === shapeOf(route);
  return { is: covering.every(isTwin) ? 'twice' : 'taken', covering, places };
}

function unreachedHandler(app: AuditedApp, placement: RoutePlacement): Shadowed | undefined {
  const cut = cutShort(app, placement);
  if (!cut) return undefined;
  const [by, lost] = [app.siteOfHandler(cut.by), app.siteOfHandler(cut.lost)];
  const answers = stallerIn(app, placement) === undefined;
  return {
    placement,
    at: answers ? lost : by,
    evidence: cut.evidence,
    cause: { is: 'cut-short', by, lost, answers },
  };
}

export const rule: Rule<Shadowed> = {
  name: 'shadowed-route',
  level: 'error',
  description:
    'No request can reach a route, since earlier routes or middleware take all its URLs and never pass on.',
  yieldsTo: ['uncalled-factory', 'handler-signature', 'handler-arity'],

  *check(app, isExplained) {
    const shadows = app.routes.map((placement) => ({
      placement,
      shadow: shadowOver(app, placement, isExplained),
    }));
    const shadowed = shadows.flatMap(({ placement, shadow }) =>
      shadow ? [{ ...shadow, placement }] : [],
    );
    for (const [{ patterns }, paths] of groupBy(shadowed, ({ placement }) => placement.layer)) {
      const isWhole = patterns.every((pattern) =>
        paths.some(({ placement }) => placement.pattern === pattern),
      );
      const isDead = doubtfulIf(!isWhole, "another path in the route's list is still open");
      for (const { placement, covering, example, evidence } of paths) {
        const cause = causeOf(app, placement, covering);
        const registered = cause.is === 'stalled' ? undefined : registrationOf(app, placement);
        // In the handler's own file, the finding stays where an ignore comment for it stands.
        const site = app.siteOf(placement);
        const location = registered?.file === (site && locate(site))?.file ? undefined : registered;
        const at = cause.is === 'stalled' ? cause.staller : undefined;
        yield {
          placement,
          example,
          cause,
          at,
          location,
          registered,
          evidence: weakest(evidence, isDead),
        };
      }
    }
    for (const { placement, shadow } of shadows) {
      const problem = shadow ? undefined : unreachedHandler(app, placement);
      if (problem) yield problem;
    }
  },

  explain({ placement, cause, example }, words) {
    if (cause.is === 'cut-short') {
      const [by, lost] = [
        words.handler(cause.by.fn, 'an earlier handler'),
        words.handler(cause.lost.fn, 'This handler'),
      ];
      const fix = knownPackageOf(cause.by.fn)
        ? 'Take out the option that makes it answer, such as a redirect on success, or remove this handler.'
        : 'Remove one of them, or give it the method or path that was meant.';
      return cause.answers
        ? `${lost} never runs: ${by} comes first in the same route, answers, and never passes on. ${fix}`
        : `${words.handler(cause.by.fn, 'This middleware')} never passes on, even where it sends no answer, so the rest of the route never runs. Call next() when it is done.`;
    }
    if (cause.is === 'stalled')
      return `No request reaches this route: ${words.route(cause.earlier)} comes first and never passes on, even where it sends no answer. Call next() in it when it is done.`;
    const { covering } = cause;
    const names = listed(covering.map(words.route));
    const [comes, passes] = covering.length > 1 ? ['come', 'pass'] : ['comes', 'passes'];
    const goesThere = `For example, ${example} goes there.`;
    if (cause.is === 'outranked')
      return `No request reaches this route: this exclusive router always picks ${names}. ${goesThere} Change their order.`;
    if (cause.is === 'twice')
      return `This route is registered twice, and no request reaches the second: ${names} comes first and never passes on. Remove one of them, or give it the method or path that was meant.`;
    const orElse =
      placement.layer.patterns.length > 1 ? 'take this path out of its list' : 'remove it';
    return `No request reaches this route: ${names} ${comes} first and never ${passes} on. ${goesThere} Move this route up, or ${orElse}.`;
  },

  related({ placement, cause, location, registered }, words) {
    if (cause.is === 'cut-short')
      return [
        cause.answers
          ? { message: 'this answers first', at: cause.by }
          : { message: 'this never runs', at: cause.lost },
      ];
    if (cause.is === 'stalled')
      return [words.pointAt(placement, `${words.route(placement)} never runs`)];
    const firsts = cause.covering.map((earlier, index) => ({
      ...words.pointAt(earlier, `${words.route(earlier)} answers first`),
      location: cause.places[index],
    }));
    const isShown = location || !registered;
    return isShown
      ? firsts
      : [...firsts, { message: 'this route is registered here', location: registered }];
  },
};
