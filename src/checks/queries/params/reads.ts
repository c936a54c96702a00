// Which params does a handler count on, and what care does it take over them?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { groupBy } from '../../../base/lists';
import { keyOfSite } from '../../../analysis/sites';
import type { Read, Site, Summary } from '../../../analysis/summary';
import { capturesOf } from '../../../routes/patterns/captures';
import { isNumbered } from '../../../routes/patterns/compiled';
import { capturesOfPlacement, type PathCapture } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { type Given, givenTo } from './given';

export interface UncapturedRead {
  handler: Fn;
  read: Read;
  /** The handler tests for it, or has a fallback. */
  isChecked: boolean;
  /** What the path does give. */
  given: PathCapture[];
}

export const readsParam = ({ reads }: Summary, name: string): boolean =>
  reads.some((read) => read.name === name);

/** The usual read, which needs no look at the mounts. */
const isOwnCapture = ({ pattern }: Placement, name: string): boolean =>
  pattern.fillsParams && !isNumbered(name) && capturesOf(pattern).some((one) => one.name === name);

/** Where the params are kept there are none before the first router, and code that asks knows it. */
function expectsNoParams(app: AuditedApp, { kind }: Placement, { accesses }: Summary): boolean {
  const asksForParams = accesses.some(({ on, how }) => on === 'params' && how === 'test');
  return app.framework.keepsParams && kind === 'use' && asksForParams;
}

/** The reads of a param which no capture of the placement's path gives. */
export function* uncapturedReads(app: AuditedApp, placement: Placement): Generator<UncapturedRead> {
  let given: Given | undefined;
  for (const handler of placement.handlers) {
    const summary = app.summaryOf(handler);
    for (const read of summary.reads) {
      // A library asks any object for keys such as `@@iterator`, which no path could capture.
      if (isOwnCapture(placement, read.name) || read.name.startsWith('@@')) continue;
      given ??= givenTo(app, placement);
      const isGiven = given.isOpen || given.captures.some(({ name }) => name === read.name);
      const isWritten = !read.isBeforeWrite && summary.writes.includes(read.name);
      if (isGiven || !read.sure || isWritten) continue;
      if (expectsNoParams(app, placement, summary)) continue;
      const isChecked = summary.reads.some(({ name, checked }) => checked && name === read.name);
      yield { handler, read, isChecked, given: given.captures };
    }
  }
}

/** What the functions that get the value do: check that it is there, or at least compare it. */
export function careTakenOver(
  app: AuditedApp,
  handler: Fn,
  name: string,
): 'checked' | 'compared' | undefined {
  const reads = app.tree.summarizer
    .summaryWithCaptures(handler)
    .reads.filter((read) => read.name === name);
  if (reads.some(({ checked }) => checked)) return 'checked';
  return reads.some(({ vetted }) => vetted) ? 'compared' : undefined;
}

/** The places where `name` is read on a route that does give it. */
function satisfiedReads(app: AuditedApp, name: string): Site[] {
  return app.placements.flatMap((placement) => {
    const summaries = app.summariesOf(placement);
    const isGiven = (reader: Summary, { isBeforeWrite }: Read): boolean =>
      givenTo(app, placement).captures.some((capture) => capture.name === name) ||
      summaries.some((one) => one.writes.includes(name) && (one !== reader || !isBeforeWrite));
    return summaries.flatMap((summary) =>
      summary.reads.flatMap((read) =>
        read.name === name && isGiven(summary, read) ? read.site : [],
      ),
    );
  });
}

/** Grouped by source first, since telling two places apart takes the inspector. */
const satisfiedBySource = oncePerApp(() => new Map<string, Map<string, Site[]>>());
const siteKeys = new WeakMap<Site[], Set<string>>();

/** Whether the same line of code also serves a route that does give the param. */
export function isGivenOnAnotherRoute(app: AuditedApp, { name, site }: Read): boolean {
  const sites = cached(satisfiedBySource(app), name, () =>
    groupBy(satisfiedReads(app, name), ({ fn }) => sourceOf(fn)),
  ).get(sourceOf(site.fn));
  if (!sites) return false;
  return cached(siteKeys, sites, () => new Set(sites.map(keyOfSite))).has(keyOfSite(site));
}

const namesReadWithoutCaptures = oncePerApp((app) => {
  const plain = app.routes.filter((route) => capturesOfPlacement(route).length === 0);
  const reads = plain.flatMap((route) =>
    app.summariesOf(route).flatMap((summary) => summary.reads),
  );
  return new Set(reads.map(({ name }) => name));
});

/** Whether a route that captures nothing looks for the param too, and so does without it. */
export const isReadWithoutCaptures = (app: AuditedApp, { name }: Read): boolean =>
  namesReadWithoutCaptures(app).has(name);
