// What gives a member of the request, and may something that could not be read give it?
import { cached } from '../../../base/cache';
import { unique } from '../../../base/lists';
import type { Supply } from '../../../routes/frameworks/framework';
import { isRouter } from '../../../routes/frameworks/read-app';
import { extendsWith } from '../../../routes/frameworks/settings';
import type { App } from '../../../routes/frameworks/tree';
import type { Site, Trace } from '../../../analysis/trace';
import type { Member } from '../../../models/packages/behaviour';
import { wrapsRouter } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { allSteps, type Step } from '../chain/steps';
import { doubtful, type Evidence } from '../../evidence';
import { noSignIn, settingOf } from '../handlers/signs';
import { giftsOf, keyOf, roleOf } from './needs';

/** What Node, the frameworks and their routers put on each request, and not on a prototype. */
const SET_FOR_EACH_REQUEST =
  /^(_.*|url|method|originalUrl|baseUrl|query|params|route|re[qs]|request|response|ctx|next|app|socket|client|connection|headers|trailers|raw(Headers|Trailers)|httpVersion\w*|complete|aborted|finished|destroyed|readable|writable|upgrade|statusCode|statusMessage|sendDate|shouldKeepAlive|chunkedEncoding|locals|state|respond|captures|matched|router\w*|newRouterPath|mountPath)$/;

const suppliesByMember = oncePerApp(
  ({ framework }) =>
    new Map(
      framework.supplies.flatMap((supply) => supply.members.map((member) => [member, supply])),
    ),
);

export const supplyOf = (app: AuditedApp, member: Member): Supply | undefined =>
  suppliesByMember(app).get(member);

/** The steps that may set each member, in the order of dispatch. */
export const giversIn = oncePerApp((app): ReadonlyMap<Member, Step[]> => {
  const givers = new Map<Member, Step[]>();
  for (const step of allSteps(app))
    for (const member of giftsOf(step.trace).keys()) cached(givers, member, () => []).push(step);
  return givers;
});

/** The app and its sub-apps, each of which has prototypes of its own. */
export const appsIn = oncePerApp(({ tree, scopes }): App[] => {
  const owners = unique([tree.native, ...scopes.flatMap(({ router }) => router.owner ?? [])]);
  return owners.map((native) => ({ ...tree, native }));
});

export const isOnPrototypes = (app: AuditedApp, role: string, key: string): boolean =>
  appsIn(app).some((one) => extendsWith(one, role, key));

/** Every request has it: from the framework, or from a prototype that the app or a package added it to. */
export function isAlwaysThere(app: AuditedApp, member: Member): boolean {
  const [role, key] = [roleOf(member), keyOf(member)];
  return (role !== 'locals' && SET_FOR_EACH_REQUEST.test(key)) || isOnPrototypes(app, role, key);
}

const isSameSite = (one: Site, other: Site | undefined): boolean =>
  one.fn === other?.fn && one.offset === other.offset;

/** To call a method that is not there also loses the request, and gives nothing. */
const isLostToSupply = (app: AuditedApp, { touches, unread }: Trace): boolean =>
  touches.some(
    ({ on, key, how, site }) =>
      how === 'call' && isSameSite(site, unread?.site) && supplyOf(app, `${on}.${key}` as Member),
  );

const setsUnknownKey = ({ touches }: Trace, role: string): boolean =>
  touches.some(({ on, key, how }) => on === role && key === '' && how === 'set');

function maySetUnseen(app: AuditedApp, { placement, trace }: Step, role: string): boolean {
  const { lost, standsFor } = trace;
  if (setsUnknownKey(trace, role)) return true;
  // A wrapper loses the request to its router, and a static server the response to its stream.
  if (wrapsRouter(placement) || (standsFor && !trace.unread)) return false;
  const isOfResponse = role === 'response' || role === 'locals';
  return (isOfResponse && lost.response) || (lost.request && !isLostToSupply(app, trace));
}

/** Whether a handler has lost the request by the time that it gets to `at`. */
export function hasLostBefore({ unread }: Trace, at: Site): boolean {
  if (!unread) return false;
  return unread.site.fn !== at.fn || (unread.site.offset ?? 0) < (at.offset ?? 0);
}

/** Those of the steps that may have set the member where the analysis could not see. */
export const unreadAmong = (app: AuditedApp, steps: readonly Step[], member: Member): Step[] =>
  steps.filter((step) => maySetUnseen(app, step, roleOf(member)));

/** The evidence that none of these unread steps gives the member. */
export function noneGives(app: AuditedApp, unread: readonly Step[], member: Member): Evidence {
  const supply = supplyOf(app, member);
  // An app's own helpers are often copied onto the request from an object.
  const copier = supply
    ? undefined
    : unread.find(({ trace }) => setsUnknownKey(trace, roleOf(member)));
  if (copier)
    return doubtful('a middleware sets members whose names are not known', { fn: copier.fn });
  const router = unread.find(({ fn, trace }) => isRouter(fn) || trace.handovers.length > 0);
  if (router) return doubtful("a router among the route's handlers may give it");
  return noSignIn(unread, { code: settingOf(keyOf(member)), name: supply?.sign, may: 'give it' });
}
