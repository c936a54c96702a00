// Of all the app's links, which work, which are broken, and which cannot be checked?
import { groupBy, unique } from '../../collections/lists';
import { locate } from '../../handlers/sites';
import { basePathOf } from '../../options/check';
import { pagePathOf } from '../../options/options';
import { withoutBase } from '../../table/table';
import { inDependency } from '../../text/location';
import { counted } from '../../text/phrases';
import { type AuditedApp, oncePerApp } from '../audited-app';
import { weakest } from '../evidence';
import { rendersOf } from '../views/renders';
import { viewsOf } from '../views/views';
import { type Address, addressOf, type Skip } from './addresses';
import { nothingAnswers } from './answers';
import { faultOfCall, faultOfPage, faultOfPath, type LinkFault, pagesOf } from './link-faults';
import { type Link, linksOf, type Place } from './sources';

export interface Verdicts {
  broken: (LinkFault & Place)[];
  skipped: ({ why: Skip } & Place)[];
  checked: number;
}

type Path = Extract<Address, { is: 'path' }>;
type Verdict = LinkFault[] | Skip | 'elsewhere';

const addressesOf = (link: Link): Address[] =>
  link.kind === 'address' ? link.spellings.map((one) => addressOf(one, link.base)) : [];

const isPath = (address: Address): address is Path => address.is === 'path';

/** The expressions that stand for the site's own base: most links that start with them work. */
function siteBasesAmong(app: AuditedApp, addresses: readonly Address[]): Set<string | undefined> {
  const groups = groupBy(addresses.filter(isPath), ({ lead }) => lead);
  const bases = [...groups].filter(([, group]) => {
    const paths = unique(group.map(({ path }) => path));
    return paths.filter((path) => !nothingAnswers(app, 'ALL', path)).length > paths.length / 2;
  });
  return new Set([undefined, ...bases.map(([lead]) => lead)]);
}

function verdictOf(
  app: AuditedApp,
  link: Link,
  addresses: Address[],
  bases: Set<string | undefined>,
): Verdict {
  const asList = (fault: LinkFault | undefined): LinkFault[] => (fault ? [fault] : []);
  if (link.kind === 'call') return asList(faultOfCall(app, link));
  if (link.kind === 'page')
    return pagesOf(app, link).length > 0 ? asList(faultOfPage(app, link)) : 'page';
  const paths = addresses.filter(isPath).filter(({ lead }) => bases.has(lead));
  if (paths.length === 0) {
    const [first] = addresses.filter(({ is }) => is !== 'elsewhere');
    return first?.is === 'skipped' ? first.why : first ? 'base' : 'elsewhere';
  }
  if (app.isPartOfSite) return 'mounted';
  return paths.flatMap(({ path: whole, query, lead }) => {
    // The site's base already holds the prefix that a proxy strips.
    const path = lead === undefined ? withoutBase(whole, basePathOf(app.options)) : whole;
    const isOurs = path !== undefined && path !== pagePathOf(app.options);
    return isOurs ? asList(faultOfPath(app, link, path, query)) : [];
  });
}

export const verdictsOf = oncePerApp((app): Verdicts => {
  const links = linksOf(app).map((link) => ({ link, addresses: addressesOf(link) }));
  const bases = siteBasesAmong(
    app,
    links.flatMap(({ addresses }) => addresses),
  );
  const verdicts: Verdicts = { broken: [], skipped: [], checked: 0 };
  // A redirect in a shared function is one link, however many routes lead to it.
  const seen = new Map<object, Set<number | undefined>>();
  const isNew = (place: Place): boolean => {
    if (!('at' in place)) return true;
    const offsets = seen.get(place.at.fn) ?? new Set();
    return !offsets.has(place.at.offset) && !!seen.set(place.at.fn, offsets.add(place.at.offset));
  };
  for (const { link, addresses } of links) {
    const { place } = link;
    const verdict = verdictOf(app, link, addresses, bases);
    if (verdict === 'elsewhere') continue;
    if (typeof verdict === 'string') {
      const isOwn = isNew(place) && !('at' in place && inDependency(locate(place.at)));
      if (isOwn) verdicts.skipped.push({ why: verdict, ...place });
      continue;
    }
    if (isNew(place)) verdicts.checked += 1;
    for (const fault of verdict)
      verdicts.broken.push({
        ...fault,
        ...place,
        evidence: weakest(fault.evidence, link.isFollowed()),
      });
  }
  return verdicts;
});

/** What keeps whole views from being checked. */
export function notesOnViews(app: AuditedApp): string[] {
  const { read, unread, foreign } = viewsOf(app);
  if (foreign.length > 0)
    return [
      `${counted(foreign.length, 'view')} of an engine other than EJS, Pug, Nunjucks and Handlebars, such as ${foreign[0]}, went unread, so the links there are not checked.`,
    ];
  const rendersOwn = (): boolean =>
    rendersOf(app).some(({ at, sure }) => sure && !inDependency(locate(at)));
  return read.size + unread.length === 0 && rendersOwn()
    ? [
        'Handlers render views, but no view was found, so the links in them are not checked. Name their folder in the views option.',
      ]
    : [];
}
