// Factories, generators and copying make many handlers that differ only in what the analysis never looks at. One
// reading serves them all. The answer is the same without this file, and a test holds it to that.
import { closureOf } from '../inspector/closure';
import { type Fn, isFn, isNativeSource, sourceOf } from '../inspector/peek';
import { cached, cachedUpTo } from '../base/cache';
import { isOwnHandler } from '../base/registry';
import { type Hole, moveOffset, type Outline, outlineOf } from './outline';
import type { Dependencies, Entry, Site, Summary, SummaryOptions } from './summary';

interface Reading {
  fn: Fn;
  summary: Summary;
  dependencies: Dependencies;
  /** Of the functions that others have been compared with: the outline, and which holes may differ. */
  patterns: Map<Fn, Outline & { isFree: boolean[] }>;
}

/** For each function of a reading, its counterpart and that one's holes. */
type Counterparts = Map<Fn, { fn: Fn; holes: Hole[] }>;

const READINGS_PER_OUTLINE = 8;
/** Look-alikes stand near one another, and most outlines never come again. */
const MOST_OUTLINES = 128;

function patternOf({ patterns, dependencies }: Reading, fn: Fn): Outline & { isFree: boolean[] } {
  return cached(patterns, fn, () => {
    const { key, holes } = outlineOf(fn);
    const isFree = holes.map(({ offset, text }) => {
      if (!/^['"\d]/.test(text)) return sourceOf(fn).split(text).length === 2; // a name that it does not call itself by
      const met = dependencies.literals.filter(
        (literal) => literal.fn === fn && literal.offset === offset,
      );
      return met.length > 0 && met.every(({ wasSeen }) => !wasSeen);
    });
    return { key, holes, isFree };
  });
}

function fits(reading: Reading, fn: Fn, { key, holes }: Outline): boolean {
  const pattern = patternOf(reading, fn);
  if (pattern.key !== key || reading.dependencies.examined.has(fn)) return false;
  return holes.every(
    ({ text }, index) => pattern.isFree[index] === true || pattern.holes[index]?.text === text,
  );
}

function counterpartsIn(
  reading: Reading,
  fn: Fn,
  outlineOfOther: (fn: Fn) => Outline,
  options: SummaryOptions,
): Counterparts | undefined {
  const outline = outlineOfOther(fn);
  if (!fits(reading, reading.fn, outline)) return undefined;
  const counterparts: Counterparts = new Map([[reading.fn, { fn, holes: outline.holes }]]);
  for (const { owner, name, value } of reading.dependencies.variables) {
    const otherOwner = counterparts.get(owner)?.fn;
    const other = otherOwner ? closureOf(otherOwner)?.variables.get(name) : value;
    const known = isFn(value) ? counterparts.get(value)?.fn : undefined;
    if (Object.is(other, known ?? value)) {
      // It now stands for itself, and so for no other.
      if (isFn(value) && !known) counterparts.set(value, { fn: value, holes: [] });
      continue;
    }
    if (known || !isFn(value) || !isFn(other) || isNativeSource(sourceOf(value))) return undefined;
    if ([value, other].some((one) => isOwnHandler(one) || options.routerOf(one))) return undefined;
    const otherOutline = outlineOfOther(other);
    if (!fits(reading, value, otherOutline)) return undefined;
    counterparts.set(value, { fn: other, holes: otherOutline.holes });
  }
  return counterparts;
}

function translate(reading: Reading, counterparts: Counterparts): Summary {
  const { summary } = reading;
  const fnOf = (fn: Fn): Fn => counterparts.get(fn)?.fn ?? fn;
  const siteOf = (site: Site): Site => {
    const other = counterparts.get(site.fn);
    if (!other || other.fn === site.fn) return site;
    return {
      fn: other.fn,
      offset:
        site.offset && moveOffset(site.offset, patternOf(reading, site.fn).holes, other.holes),
    };
  };
  const entries: Entry[] = [];
  for (const { fn, calledAs, from, roles, names } of summary.entries) {
    entries.push({
      fn: fnOf(fn),
      calledAs: fnOf(calledAs),
      from: from && entries[summary.entries.indexOf(from)],
      roles,
      names,
    });
  }
  return {
    ...summary,
    entries,
    reads: summary.reads.map((read) => ({
      ...read,
      site: siteOf(read.site),
      uses: read.uses.map((use) => ({ ...use, site: siteOf(use.site) })),
    })),
    accesses: summary.accesses.map((access) => ({ ...access, site: siteOf(access.site) })),
    packages: summary.packages.map((call) => ({ ...call, site: siteOf(call.site) })),
    mayFillParams: summary.mayFillParams && siteOf(summary.mayFillParams),
    flow: summary.flow && Object.assign({}, summary.flow, { move: siteOf }),
    registrations: summary.registrations?.map((one) => ({ ...one, site: siteOf(one.site) })),
    dropped: summary.dropped.map(siteOf),
    unread: summary.unread && { ...summary.unread, site: siteOf(summary.unread.site) },
  };
}

/** The readings that were made with one set of options. */
export class Readings {
  private readonly byOutline = new Map<string, Reading[]>();

  constructor(private readonly options: SummaryOptions) {}

  summaryOf(fn: Fn, read: () => { summary: Summary; dependencies: Dependencies }): Summary {
    if (isNativeSource(sourceOf(fn)) || this.options.routerOf(fn)) return read().summary;
    const outlines = new Map<Fn, Outline>();
    const outlineOnce = (one: Fn): Outline => cached(outlines, one, () => outlineOf(one));
    const readings = cachedUpTo(MOST_OUTLINES, this.byOutline, outlineOnce(fn).key, () => []);
    for (const reading of readings) {
      const counterparts = counterpartsIn(reading, fn, outlineOnce, this.options);
      if (counterparts) return translate(reading, counterparts);
    }
    const { summary, dependencies } = read();
    // The functions that it adds to the request belong to this one handler.
    if (summary.handovers.length === 0 && summary.additions.length === 0)
      readings.unshift({ fn, summary, dependencies, patterns: new Map() });
    readings.length = Math.min(readings.length, READINGS_PER_OUTLINE);
    return summary;
  }
}
