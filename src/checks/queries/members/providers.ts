// What gives a member of the request, and may something that could not be read give it?
import { cached } from '../../../base/cache';
import { unique } from '../../../base/lists';
import type { Provision } from '../../../routes/frameworks/framework';
import { isRouter } from '../../../routes/frameworks/read-app';
import { extendsWith } from '../../../routes/frameworks/settings';
import type { App } from '../../../routes/frameworks/tree';
import type { Invocation } from '../../../models/controllers/dispatch';
import { dispatchOf } from '../../../models/controllers/read-dispatch';
import { mayPassOn } from '../../../analysis/outcomes';
import type { Access, Site, Summary } from '../../../analysis/summary';
import type { Member } from '../../../models/packages/behaviour';
import { wrapsRouter } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { allSteps, type Step } from '../chain/steps';
import { doubtful, type Evidence } from '../../evidence';
import { noSignIn, settingOf } from '../handlers/signs';
import { membersProvidedBy, keyOf, roleOf } from './requirements';

/** What Node, the frameworks and their routers put on each request, and not on a prototype. */
const SET_FOR_EACH_REQUEST =
  /^(_.*|url|method|originalUrl|baseUrl|query|params|route|re[qs]|request|response|ctx|next|app|socket|client|connection|headers|trailers|raw(Headers|Trailers)|httpVersion\w*|complete|aborted|finished|destroyed|readable|writable|upgrade|statusCode|statusMessage|sendDate|shouldKeepAlive|chunkedEncoding|locals|state|respond|captures|matched|router\w*|newRouterPath|mountPath)$/;

const provisionsByMember = oncePerApp(
  ({ framework }) =>
    new Map(
      framework.provisions.flatMap((provision) =>
        provision.members.map((member) => [member, provision]),
      ),
    ),
);

export const provisionOf = (app: AuditedApp, member: Member): Provision | undefined =>
  provisionsByMember(app).get(member);

/** The app's own code provides such a member, and many routes do without it. */
export const isAppsOwn = (provision: Provision | undefined): boolean =>
  provision === undefined || provision.isOftenOwn === true;

const passportsUser = oncePerApp((app): Member | undefined => {
  const packages = allSteps(app).flatMap(({ summary }) => summary.packages);
  const property = packages.find(({ known }) => known.userProperty)?.known.userProperty;
  return property === undefined ? undefined : `request.${property}`;
});

const provided = oncePerApp(() => new Map<Summary, ReadonlyMap<Member, Access>>());

/** What a handler provides in this app, where passport may keep the user under another name. */
export function providedBy(app: AuditedApp, summary: Summary): ReadonlyMap<Member, Access> {
  const [members, renamed] = [membersProvidedBy(summary), passportsUser(app)];
  const user = members.get('request.user');
  if (!renamed || !user) return members;
  const isPassports =
    user.how === 'call' ||
    summary.packages.some(
      ({ known, site }) => known.name === 'passport' && isSameSite(site, user.site),
    );
  if (!isPassports) return members;
  const others = [...members].filter(([member]) => member !== 'request.user');
  return cached(provided(app), summary, () => new Map([...others, [renamed, user]]));
}

/** The steps that may set each member, in the order of dispatch. */
export const providersIn = oncePerApp((app): ReadonlyMap<Member, Step[]> => {
  const providers = new Map<Member, Step[]>();
  for (const step of allSteps(app))
    for (const member of providedBy(app, step.summary).keys())
      cached(providers, member, () => []).push(step);
  return providers;
});

/** The guards, interceptors and param decorators that a decorator framework runs before a method. */
export function decoratorsOf({ entries, isDispatched }: Summary): Invocation[] {
  return (isDispatched ? entries : []).flatMap(({ fn }) => {
    const dispatch = dispatchOf(fn);
    if (dispatch?.kind !== 'method') return [];
    const calls = dispatch.method.args.flatMap((arg) => (arg.from === 'call' ? arg.call : []));
    return [...dispatch.before, ...calls];
  });
}

/** It sets the member for what follows it, and not only for itself. */
export function handsOn(app: AuditedApp, { summary }: Step, member: Member): boolean {
  const setting = providedBy(app, summary).get(member);
  return setting?.sure === true && (mayPassOn(summary) || decoratorsOf(summary).length > 0);
}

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
const escapesToProvidedMethod = (app: AuditedApp, { accesses, unread }: Summary): boolean =>
  accesses.some(
    ({ on, key, how, site }) =>
      how === 'call' &&
      isSameSite(site, unread?.site) &&
      provisionOf(app, `${on}.${key}` as Member),
  );

/** `res.locals = { ... }` and `ctx.state = { ... }` set any of the locals. */
const setsUnknownKey = ({ accesses }: Summary, role: string): boolean =>
  accesses.some(
    ({ on, key, how }) =>
      how === 'set' &&
      (on === role ? key === '' : role === 'locals' && /^(locals|state)$/.test(key)),
  );

function maySetUnseen(app: AuditedApp, { placement, summary }: Step, role: string): boolean {
  const { escaped, standsFor } = summary;
  if (setsUnknownKey(summary, role)) return true;
  // A wrapper loses the request to its router, and a static server the response to its stream.
  if (wrapsRouter(placement) || (standsFor && !summary.unread)) return false;
  const isOfResponse = role === 'response' || role === 'locals';
  return (
    (isOfResponse && escaped.response) ||
    (escaped.request && !escapesToProvidedMethod(app, summary))
  );
}

/** Whether a handler has lost the request by the time that it gets to `at`. */
export function hasEscapedBefore({ unread }: Summary, at: Site): boolean {
  if (!unread) return false;
  return unread.site.fn !== at.fn || (unread.site.offset ?? 0) < (at.offset ?? 0);
}

/** Those of the steps that may have set the member where the analysis could not see. */
export const unreadAmong = (app: AuditedApp, steps: readonly Step[], member: Member): Step[] =>
  steps.filter((step) => maySetUnseen(app, step, roleOf(member)));

/** The evidence that none of these unread steps gives the member. */
export function noneProvides(app: AuditedApp, unread: readonly Step[], member: Member): Evidence {
  const provision = provisionOf(app, member);
  // An app's own helpers are often copied onto the request from an object.
  const copier = provision
    ? undefined
    : unread.find(({ summary }) => setsUnknownKey(summary, roleOf(member)));
  if (copier)
    return doubtful('a middleware sets members whose names are not known', { fn: copier.fn });
  const router = unread.find(({ fn, summary }) => isRouter(fn) || summary.handovers.length > 0);
  if (router) return doubtful("a router among the route's handlers may give it");
  return noSignIn(unread, {
    code: settingOf(keyOf(member)),
    name: provision?.sign,
    may: 'give it',
  });
}
