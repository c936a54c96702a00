// Where does a handler call a guard: the guard itself, its equal, or what its factory made?
import { closureOf, mentionedValues } from '../../../inspector/closure';
import { type Likeness, likenessOf } from '../../../inspector/likeness';
import { type Fn, isFn, nameOf, sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { unique } from '../../../base/lists';
import { callsNext } from '../../../analysis/outcomes';
import { isWrittenIn, type Product, productsOf } from '../../../analysis/factories';
import type { Entry, Summary } from '../../../analysis/summary';
import type { KnownPackage } from '../../../models/packages/behaviour';
import { knownPackageOf } from '../../../models/packages/known';
import { valuesOf } from '../../../models/packages/row';
import { unlessOf } from '../../../models/packages/unless';
import { type AuditedApp, oncePerApp } from '../../audited-app';

export interface GuardCall {
  isSure: boolean;
  /** The functions that the request goes through on its way to the guard. */
  wrappers: Entry[];
}

const DEEPEST_HELD = 3;
const MOST_HELD = 500;

function wrappersOf(entry: Entry, summary: Summary): Entry[] {
  // A known package is not walked, so what it wraps has no `from`.
  const before = summary.entries.slice(0, summary.entries.indexOf(entry));
  const outer = entry.from ?? before.findLast(({ fn }) => unlessOf(fn)?.wrapped === entry.calledAs);
  return outer ? [outer, ...wrappersOf(outer, summary)] : [];
}

/** One value of `use`, and what counts as it. */
export class Wanted {
  private readonly products: Product[];
  private readonly known: KnownPackage | undefined;
  private readonly likenesses = new Map<Fn, Likeness>();
  private readonly guardCalls = new Map<Summary, GuardCall[]>();
  private readonly holders = new Map<Fn, boolean>();

  constructor(
    private readonly use: Fn,
    isFactory: boolean,
  ) {
    this.products = isFactory ? productsOf(use) : [];
    this.known = knownPackageOf(use);
  }

  private likenessOf(fn: Fn): Likeness {
    if (fn === this.use) return 'same';
    return cached(this.likenesses, fn, () => {
      const source = this.products.find((one) =>
        one.kind === 'inside' ? isWrittenIn(fn, one.fn) : one.kind === 'itself' && one.fn === fn,
      );
      if (source) return source.kind === 'inside' && source.isNarrowed ? 'unsure' : 'same';
      return sourceOf(fn) === sourceOf(this.use) ? likenessOf(fn, this.use) : 'different';
    });
  }

  /** `passport.authenticate` makes the row `passport authenticate`, through code that is elsewhere. */
  private makes({ row, answers }: KnownPackage): boolean {
    const isMaker = (one: Product): boolean =>
      one.kind === 'method' && row.endsWith(` ${one.name}`);
    return answers !== 'never' && this.products.some(isMaker);
  }

  /** Middleware that a handler makes as it runs has no live function to compare. */
  private madeOnTheWay(summary: Summary): Likeness {
    const isLive = (row: string): boolean =>
      summary.entries.some(({ fn }) => knownPackageOf(fn)?.row === row);
    const sites = [...summary.accesses, ...summary.packages].map(({ site }) => site.fn);
    const isFactoryRun = this.products.length > 0 && sites.includes(this.use);
    if (isFactoryRun || summary.packages.some(({ known }) => this.makes(known))) return 'same';
    const row = this.known?.row;
    const isOfItsKind = summary.packages.some(({ known }) => known.row === row && !isLive(row));
    return isOfItsKind ? 'unsure' : 'different';
  }

  in(summary: Summary): GuardCall[] {
    return cached(this.guardCalls, summary, () => {
      const called = summary.entries.flatMap((entry) => {
        const likenesses = [entry.calledAs, entry.fn].map((fn) => this.likenessOf(fn));
        if (likenesses.every((likeness) => likeness === 'different')) return [];
        return [{ isSure: likenesses.includes('same'), wrappers: wrappersOf(entry, summary) }];
      });
      const made = called.length > 0 ? 'different' : this.madeOnTheWay(summary);
      if (made === 'different') return called;
      return [{ isSure: made === 'same', wrappers: summary.entries.slice(0, 1) }];
    });
  }

  is(fn: Fn): boolean {
    return this.likenessOf(fn) === 'same';
  }

  /** Whether a function names the guard, or has it within reach. */
  isHeldBy(fn: Fn): boolean {
    return cached(this.holders, fn, () => {
      const name = this.known ? '' : nameOf(this.use);
      if (
        name.length > 2 &&
        sourceOf(fn)
          .split(/[^\w$]+/)
          .includes(name)
      )
        return true;
      const partsOf = (value: unknown): unknown[] =>
        isFn(value)
          ? [...mentionedValues(value), closureOf(value)?.target, closureOf(value)?.bound]
          : valuesOf(value);
      let held = partsOf(fn);
      for (let depth = 0; depth < DEEPEST_HELD; depth++) {
        if (held.some((value) => isFn(value) && this.likenessOf(value) !== 'different'))
          return true;
        // Only wrappers near the surface are opened, since each costs a call of the inspector.
        const opened = held.filter((value) => depth === 0 || !isFn(value));
        held = unique(opened.flatMap(partsOf)).slice(0, MOST_HELD);
      }
      return false;
    });
  }
}

const wanted = oncePerApp(() => new Map<Fn, Wanted>());

/** What takes `next`, or is seen to pass on, is a middleware, whatever it returns. */
function mayBeFactory(app: AuditedApp, use: Fn): boolean {
  const summary = app.summaryOf(use);
  const { returnsFunction, standsFor, entries } = summary;
  const takesNext = entries[0]?.names.includes('next') === true;
  return returnsFunction || !(standsFor ?? (takesNext || callsNext(summary)));
}

export const wantedFor = (app: AuditedApp, use: Fn): Wanted =>
  cached(wanted(app), use, () => new Wanted(use, mayBeFactory(app, use)));
