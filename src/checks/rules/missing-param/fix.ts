// Is there one right new name for a param that is missing, and which reads must then change?
import { keyOfSite } from '../../../analysis/sites';
import type { Site } from '../../../analysis/site';
import { readInFull } from '../../../analysis/questions';
import { groupBy } from '../../../base/lists';
import { alike, bare } from '../../../base/text/nearest';
import { capturesOfPlacement, levelsOf, type PathCapture } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { useOf } from '../../queries/params/capture-use';
import { nothingWrites } from '../../queries/params/filling';
import { givenTo } from '../../queries/params/given';
import { uncapturedReads } from '../../queries/params/reads';
import type { ParamRename } from '../../rule';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/** Each place where the placement's handlers read the param. */
export function readsOf(app: AuditedApp, placement: Placement, param: string): Site[] {
  const reads = app.summariesOf(placement).flatMap((summary) => summary.reads);
  const sites = reads.filter(({ name }) => name === param).map(({ site }) => site);
  return sites.length < 2 ? sites : [...new Map(sites.map((at) => [keyOfSite(at), at])).values()];
}

/** As `id` and `toolId` are, or `tool` and `toolId`. */
const areKin = (one: string, other: string): boolean =>
  alike(one, other) || bare(one).endsWith(bare(other)) || bare(other).endsWith(bare(one));

const theOne = <Item>(items: Item[]): Item | undefined =>
  items.length === 1 ? items[0] : undefined;

function newNameOn(app: AuditedApp, placement: Placement, param: string): string | undefined {
  const uncaptured = [...uncapturedReads(app, placement)];
  const first = uncaptured.find(({ read }) => read.name === param);
  const evidence = first && nothingWrites(app, placement, first.handler, first.read);
  if (!evidence || evidence.kind === 'doubtful') return undefined;
  // A wildcard's value has another type than a capture's.
  const given = first.given.filter(({ wildcard, name }) => !wildcard && IDENTIFIER.test(name));
  const respelt = theOne(given.filter(({ name }) => bare(name) === bare(param)));
  if (respelt) return respelt.name;

  const use = (capture: PathCapture): string => useOf(app, placement, capture).is;
  const spare = given.filter((capture) => use(capture) !== 'used');
  const rivals = uncaptured.map(({ read }) => read.name).filter((name) => name !== param);
  const kin = theOne(spare.filter(({ name }) => areKin(name, param)));
  if (kin) return rivals.some((rival) => areKin(rival, kin.name)) ? undefined : kin.name;

  // With no likeness of names, nothing else may explain the read or the capture.
  const only = theOne(spare);
  const isLastOfOwnPath = only === given.at(-1) && only?.level === levelsOf(placement).length - 1;
  const isSure = isLastOfOwnPath && evidence.kind === 'shown' && rivals.length === 0;
  return isSure && !only.name.startsWith('_') && use(only) === 'unused' ? only.name : undefined;
}

const readersByParam = oncePerApp((app) =>
  groupBy(
    app.placements.flatMap((placement) =>
      app.summariesOf(placement).flatMap(({ reads }) => reads.map((read) => ({ placement, read }))),
    ),
    ({ read }) => read.name,
  ),
);

/** Behind unread code, a route that still has the old name may reach the same handler. */
const mayBeReadUnseen = (app: AuditedApp, name: string): boolean =>
  app.routes.some(
    (route) =>
      capturesOfPlacement(route).some((capture) => capture.name === name) &&
      readsOf(app, route, name).length === 0 &&
      !app.summariesOf(route).every(readInFull),
  );

/**
 * Routes that share a read change together, or not at all. Half a rename would hide the other half,
 * since a read that another route satisfies is not reported.
 */
export function renameFor(
  app: AuditedApp,
  placement: Placement,
  from: string,
): ParamRename | undefined {
  const to = newNameOn(app, placement, from);
  if (to === undefined || mayBeReadUnseen(app, from)) return undefined;
  const readers = groupBy(readersByParam(app).get(from) ?? [], ({ read }) => keyOfSite(read.site));
  const [renamed, reads] = [new Set([placement]), new Map<string, Site>()];
  for (const one of renamed) {
    if (app.summariesOf(one).some(({ writes }) => writes.includes(from))) return undefined;
    if (one !== placement && newNameOn(app, one, from) !== to) return undefined;
    for (const site of readsOf(app, one, from)) {
      reads.set(keyOfSite(site), site);
      for (const { placement: other } of readers.get(keyOfSite(site)) ?? [])
        if (!hasNoParams(app, other)) renamed.add(other);
    }
  }
  return { from, to, reads: [...reads.values()] };
}

/** There the read gives undefined under either name. */
function hasNoParams(app: AuditedApp, placement: Placement): boolean {
  const { captures, isOpen } = givenTo(app, placement);
  const isUnfilled = [...uncapturedReads(app, placement)].map(
    ({ handler, read }) => nothingWrites(app, placement, handler, read)?.kind === 'shown',
  );
  return captures.length === 0 && !isOpen && isUnfilled.length > 0 && isUnfilled.every(Boolean);
}
