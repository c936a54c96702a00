// Of all the app's links, which work, which are broken, and which cannot be checked?
import { groupBy, unique } from '../../../base/lists';
import { locate } from '../../../analysis/sites';
import { hasHole, isEmptied } from '../../../base/text/holes';
import { inDependency, type Location, locatorOf } from '../../../base/text/location';
import type { Origin } from '../../../evaluator/values';
import { basePathOf } from '../../../settings/check';
import { pagePathOf } from '../../../settings/options';
import { withoutBase } from '../../../routes/table/table';
import type { Steps } from '../../../base/steps';
import type { AuditedApp } from '../../audited-app';
import { stepwisePerApp } from '../../stepwise';
import { presumed, SHOWN, weakest } from '../../evidence';
import {
  faultOfCall,
  faultOfName,
  faultOfPage,
  faultOfPath,
  type LinkFault,
} from '../../rules/broken-link/link-faults';
import { ownFiles } from '../own-code';
import { viewsOf } from '../views/views';
import { addressOf, isPath, type Skip } from './addresses';
import { isCatchAll, nothingAnswers } from './answers';
import { linksInHandlers } from './in-handlers';
import { linksInViews } from './in-views';
import type { Link, Place, Reading } from './link';
import { servedPaths } from './static-files';
import { atTheirOptions } from './option-places';
import { type Target, targetsOf } from './targets';

export interface Verdicts {
  /** `usedAt` is where a link stands whose text is written elsewhere. */
  broken: (LinkFault & Place & { usedAt?: Place })[];
  skipped: ({ why: Skip } & Place)[];
  checked: number;
  /** The expressions that stand for the site's own base. */
  bases: ReadonlySet<string | undefined>;
  /** The requests that the checked links make, or the names that they give to the helper. */
  reached: { place: Place; method: string; path?: string; target?: string }[];
}

type Fault = LinkFault & { origin?: Origin; isGuessed?: boolean; from?: Reading['from'] };
type Verdict = Fault[] | Skip | 'elsewhere';

/** A path that `/:slug` takes would work with any word, so it says nothing of what comes before it. */
const isTelling = (app: AuditedApp, path: string): boolean =>
  nothingAnswers(app, 'ALL', path.replace(/^\/[^/]*/, '/no-such-word')) !== undefined ||
  (path.split('/').length > 2 && app.routes.some((route) => route.path === path)) ||
  servedPaths(app).includes(path);

/** The expressions that stand for the site's own base: most links that start with them work. */
function siteBasesAmong(app: AuditedApp, readings: readonly Reading[]): Set<string | undefined> {
  const led = readings
    .flatMap((one) =>
      one.kind === 'address' ? one.spellings.map((text) => addressOf(text, one.base)) : [],
    )
    .filter(isPath)
    .filter(({ lead }) => lead !== undefined);
  const bases = [...groupBy(led, ({ lead }) => lead)].filter(([, group]) => {
    // A file that a build has yet to make is no vote either way.
    const paths = unique(group.map(({ path }) => path)).filter(
      (path) => nothingAnswers(app, 'ALL', path)?.kind !== 'doubtful',
    );
    const working = paths.filter((path) => !nothingAnswers(app, 'ALL', path));
    return working.length > paths.length / 2 && working.some((path) => isTelling(app, path));
  });
  return new Set([undefined, ...bases.map(([lead]) => lead)]);
}

class Judge {
  readonly verdicts: Omit<Verdicts, 'bases'> = { broken: [], skipped: [], checked: 0, reached: [] };
  readonly inOptions: Verdicts['broken'] = [];
  private readonly reported = new Set<string>();

  constructor(
    private readonly app: AuditedApp,
    readonly bases: Set<string | undefined>,
  ) {}

  add(link: Link): void {
    const { place, readings, alone } = link;
    const all = distinct(readings).map((reading) => this.verdictOf(reading, place));
    const decided = all.filter((one) => typeof one !== 'string');
    const isSettled = decided.length > 0 && decided.flat().length === 0;
    // A link that is broken whatever its values are is one mistake, and is shown as it is written.
    const own = alone && !isSettled ? this.verdictOf(alone, place) : undefined;
    const ownFaults = typeof own === 'object' ? own : [];
    if (decided.length === 0 && typeof own !== 'object')
      return this.skip(place, own ?? all.find((one) => one !== 'elsewhere'), all);
    this.verdicts.checked += 1;
    if (ownFaults.length > 0)
      return ownFaults.forEach((fault) =>
        this.report(link, { ...fault, origin: fault.isGuessed ? fault.origin : undefined }, false),
      );
    // A link that only some pages show may be on just those where it works.
    const worksSomewhere = decided.some(({ length }) => length === 0);
    const faults = decided
      .flat()
      .filter(
        ({ is, isByPage }) =>
          !(isByPage && is !== 'missing-values' && link.isConditional && worksSomewhere),
      );
    const byPage = faults.find(({ isByPage }) => isByPage);
    for (const fault of faults)
      if (!fault.isByPage || fault === byPage)
        this.report(link, fault, alone !== undefined && fault.is !== 'no-action');
  }

  private skip(place: Place, why: Verdict | undefined, all: readonly Verdict[]): void {
    const location = 'at' in place ? undefined : place.location;
    const isElsewhere =
      why === 'elsewhere' || (all.length > 0 && all.every((one) => one === 'elsewhere'));
    if (typeof why !== 'string' || why === 'elsewhere' || isElsewhere) return;
    if (!inDependency('at' in place ? locate(place.at) : location))
      this.verdicts.skipped.push({ why, ...place });
  }

  private report(link: Link, { origin, from, ...fault }: Fault, isByValues: boolean): void {
    const usedAt = 'at' in link.place && from ? { ...link.place, placement: from } : link.place;
    const location = origin && this.locationOf(origin, usedAt);
    const place = location ? { location } : usedAt;
    const evidence = weakest(fault.evidence, link.isFollowed(), isByValues ? presumed() : SHOWN);
    if (link.isOption) return void this.inOptions.push({ ...fault, ...place, evidence });
    const where = 'at' in place ? locate(place.at) : place.location;
    const key = JSON.stringify([where, fault.is, fault.link, evidence.kind === 'doubtful']);
    if (
      this.reported.has(key) ||
      ('location' in place && inDependency(place.location) && isByValues)
    )
      return;
    this.reported.add(key);
    this.verdicts.broken.push({ ...fault, ...place, evidence, usedAt: location && usedAt });
  }

  /** Where the text is written, if that is not where the link stands. */
  private locationOf({ source, offset }: Origin, usedAt: Place): Location | undefined {
    if (typeof source !== 'string')
      return 'at' in usedAt && usedAt.at.fn === source ? undefined : locate({ fn: source, offset });
    const view = viewsOf(this.app).read.get(source);
    const code = view ? undefined : ownFiles(this.app).find(({ file }) => file === source);
    const location =
      view?.locate(view.program.offsetOf(offset)) ?? (code && locatorOf(source, code.text)(offset));
    const isSameLine =
      'location' in usedAt &&
      usedAt.location.file === source &&
      usedAt.location.line === location?.line;
    return isSameLine ? undefined : location;
  }

  private verdictOf(reading: Reading, place: Place): Verdict {
    const { app } = this;
    const { method, from } = reading;
    const asList = (fault: LinkFault | undefined): Fault[] => (fault ? [{ ...fault, from }] : []);
    if (reading.kind === 'name') return asList(faultOfName(reading));
    if (reading.kind === 'call') {
      this.verdicts.reached.push({ place, method, target: reading.target });
      return asList(faultOfCall(app, reading));
    }
    if (reading.kind === 'page')
      return from?.method === 'GET' && !isCatchAll(from)
        ? asList(faultOfPage(app, reading, from))
        : 'page';
    // Of `?` and `&`, the code picks the one that fits. An empty segment only stands in for a value.
    const texts = reading.spellings.map(({ text }) => text);
    const fitting = reading.spellings.filter(
      ({ text }) =>
        !/^[^?]*&[\w-]+=/.test(text) && !(/.\/($|[/?#])/.test(text) && isEmptied(text, texts)),
    );
    const all = (fitting.length > 0 ? fitting : reading.spellings).flatMap((spelling) =>
      targetsOf(app, spelling, reading, this.bases),
    );
    const targets = all.filter((one) => typeof one !== 'string');
    if (targets.length === 0)
      return all.find((one): one is Skip => one !== 'elsewhere') ?? 'elsewhere';
    if (app.isPartOfSite) return 'mounted';
    return targets.flatMap((target) => this.faultsOf(reading, target, place));
  }

  private faultsOf(
    reading: Extract<Reading, { kind: 'address' }>,
    target: Target,
    place: Place,
  ): Fault[] {
    const { app } = this;
    const faults = target.paths.map(({ path: whole, query, lead }) => {
      // The site's base already holds the prefix that a proxy strips.
      const path = lead === undefined ? withoutBase(whole, basePathOf(app.options)) : whole;
      if (path === undefined || path === pagePathOf(app.options)) return undefined;
      this.verdicts.reached.push({ place, method: reading.method, path });
      // The words of a getter or a presenter are written out too, only not in the view.
      const written = target.isGuessed || hasHole(path) ? path : reading.written;
      return faultOfPath(app, { ...reading, written }, path, query, target.hasOnlyIds);
    });
    const [fault] = faults;
    const { origin, isByPage, isGuessed } = target;
    if (!fault || !faults.every(Boolean)) return [];
    const evidence = weakest(fault.evidence, isByPage || isGuessed ? presumed() : SHOWN);
    return [{ ...fault, evidence, origin, isByPage, isGuessed, from: reading.from }];
  }
}

/** Most pages have a layout's link alike. */
function distinct(readings: readonly Reading[]): Reading[] {
  const keyOf = (one: Reading): unknown => {
    const isSame =
      one.kind === 'address' && one.spellings.every(({ text }) => /^([/\0#]|\w+:)/.test(text));
    return isSame
      ? JSON.stringify([
          one.method,
          one.override,
          one.base?.text,
          one.spellings.map(({ text, lead, origin }) => [text, lead, origin?.offset]),
        ])
      : one;
  };
  return [...groupBy(readings, keyOf).values()].map(([first]) => first as Reading);
}

export const verdictsOf = stepwisePerApp(function* (app): Steps<Verdicts> {
  const inHandlers = linksInHandlers(app);
  yield;
  const links = [...inHandlers, ...linksInViews(app)];
  yield;
  const readings = links.flatMap((link) =>
    link.readings.length > 0
      ? [...distinct(link.readings), ...(link.alone ? [link.alone] : [])]
      : [],
  );
  const judge = new Judge(app, siteBasesAmong(app, readings));
  for (const link of links) {
    judge.add(link);
    yield;
  }
  const { verdicts, inOptions, bases } = judge;
  return { ...verdicts, bases, broken: [...verdicts.broken, ...atTheirOptions(inOptions)] };
});
