// Of all the app's links, which work, which are broken, and which cannot be checked?
import { groupBy, unique } from '../../../base/lists';
import { keyOfSite, locate } from '../../../analysis/sites';
import { basePathOf } from '../../../settings/check';
import { pagePathOf } from '../../../settings/options';
import { withoutBase } from '../../../routes/table/table';
import { inDependency } from '../../../base/text/location';
import { counted } from '../../../base/text/phrases';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { weakest } from '../../evidence';
import { rendersOf } from '../views/renders';
import { viewsOf } from '../views/views';
import { type Address, addressOf, type Skip } from './addresses';
import { nothingAnswers } from './answers';
import {
  faultOfCall,
  faultOfPage,
  faultOfPath,
  type LinkFault,
  pagesOf,
} from '../../rules/broken-link/link-faults';
import { atTheirOptions } from './option-places';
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

/** A path that `/:slug` takes would work with any word, so it says nothing of what comes before it. */
const isTelling = (app: AuditedApp, path: string): boolean =>
  nothingAnswers(app, 'ALL', path.replace(/^\/[^/]*/, '/no-such-word')) !== undefined;

/** The expressions that stand for the site's own base: most links that start with them work. */
function siteBasesAmong(app: AuditedApp, addresses: readonly Address[]): Set<string | undefined> {
  const led = addresses.filter(isPath).filter(({ lead }) => lead !== undefined);
  const bases = [...groupBy(led, ({ lead }) => lead)].filter(([, group]) => {
    const paths = unique(group.map(({ path }) => path));
    const working = paths.filter((path) => !nothingAnswers(app, 'ALL', path));
    return working.length > paths.length / 2 && working.some((path) => isTelling(app, path));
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
  const inOptions: Verdicts['broken'] = [];
  // A redirect in a shared function is one link, however many routes lead to it.
  const seen = new Set<string>();
  const isNew = (place: Place, what = ''): boolean => {
    if (!('at' in place)) return true;
    const key = keyOfSite(place.at) + what;
    return !seen.has(key) && !!seen.add(key);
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
    if (link.isOption || isNew(place)) verdicts.checked += 1;
    for (const fault of verdict) {
      const evidence = weakest(fault.evidence, link.isFollowed());
      if (link.isOption) inOptions.push({ ...fault, ...place, evidence });
      else if (isNew(place, `${fault.is} ${fault.link} ${evidence.kind}`))
        verdicts.broken.push({ ...fault, ...place, evidence });
    }
  }
  verdicts.broken.push(...atTheirOptions(inOptions));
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
