import { type Fn, sourceOf } from '../closures/peek';
import { cached } from '../collections/cache';
import { groupBy } from '../collections/lists';
import { mayPassOn } from '../handlers/questions';
import { keyOfSite } from '../handlers/sites';
import type { Read, Site, Trace } from '../handlers/trace';
import { capturesOf } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import { capturesOfPlacement, labelOf, levelsOf, type PathCapture } from '../table/levels';
import type { Placement } from '../table/placements';
import { alike, closest, didYouMean } from '../text/nearest';
import { listed } from '../text/phrases';
import { handlerArity } from './handler-arity';
import { handlerSignature } from './handler-signature';
import { invalidPath } from './invalid-path';
import { useOf } from './shared/capture-use';
import { firstVisible, givenTo, mayFill, placementsBefore, tracesBefore } from './shared/params';
import { type Draft, paramsName, type Rule, type Subject, subjectName } from './shared/subject';

const isUnguarded = ({ reads, writes, writesAny }: Trace, read: Read): boolean =>
  read.sure &&
  !writesAny &&
  !writes.includes(read.name) &&
  !reads.some(({ name, checked }) => checked && name === read.name);

/** Koa adds each layer's captures to those of the layers that ran before it. */
function isLeftByEarlierLayer(subject: Subject, placement: Placement, name: string): boolean {
  return placementsBefore(subject, placement).some(
    ({ pattern, handlers }) =>
      pattern.fillsParams &&
      capturesOf(pattern).some((capture) => capture.name === name) &&
      handlers.every((fn) => mayPassOn(subject.trace(fn))),
  );
}

/** For each name, the places where it is read on a route that does give it. */
function satisfiedReads(subject: Subject, name: string): Site[] {
  return subject.placements.flatMap((placement) => {
    const sites = placement.handlers.flatMap((fn) =>
      subject.trace(fn).reads.flatMap((read) => (read.name === name ? [read.site] : [])),
    );
    const isGiven = (): boolean =>
      givenTo(placement).captures.some((capture) => capture.name === name) ||
      placement.handlers.some((fn) => subject.trace(fn).writes.includes(name));
    return sites.length > 0 && isGiven() ? sites : [];
  });
}

function explain(
  subject: Subject,
  placement: Placement,
  { name, site }: Read,
  given: PathCapture[],
  spare: PathCapture[],
): string {
  const { app } = subject;
  const reads = `${subjectName(site.fn, placement.kind === 'use' ? 'The middleware' : undefined)} reads ${paramsName(app, name)}`;
  const levels = levelsOf(placement);
  const hidden = capturesOfPlacement(placement).find((capture) => capture.ownName === name);
  if (hidden && hidden.level < firstVisible(levels)) {
    const mount = levels[hidden.level]?.pattern.text;
    return `${reads}, which the mount ${mount} captures, but Express does not hand a mount's params down, so it is always undefined. Create each router below that mount with express.Router({ mergeParams: true }); a sub-app cannot inherit them.`;
  }
  if (hidden)
    return `${reads}, but the router puts no capture of this layer there, so it is always undefined. ${placement.kind === 'use' ? 'Give use() the path.' : 'Read ctx.captures.'}`;
  if (placement.kind === 'route' && Object.hasOwn(labelOf(placement).defaults, name)) {
    return `${reads}, but its default is bound on a mount or after this handler, so it is undefined here. Put named() with that default first on the route.`;
  }
  const names = given.map((capture) => capture.name);
  if (names.length === 0 && placement.kind === 'use') {
    return `${reads}, but a middleware sees only the captures of its own path, and this one has none, so it is always undefined. Mount it on a path that captures :${name}, or put it on the route.`;
  }
  const wildcard = isNumbered(name) ? given.find((capture) => capture.wildcard) : undefined;
  const meant =
    wildcard?.name ??
    closest(
      name,
      spare.map((capture) => capture.name),
    ) ??
    names.find((other) => alike(other, name));
  const fix =
    meant === undefined
      ? ` Add :${name} to the path, or read the value from where it is sent.`
      : didYouMean(paramsName(app, meant));
  const gives = names.length > 0 ? `gives only ${listed(names)}` : 'captures nothing';
  return `${reads}, but this ${placement.kind === 'use' ? 'mount' : 'route'} ${gives}, so it is always undefined.${fix}`;
}

export const missingParam: Rule = function* (subject) {
  const explained = subject.explainedBy(invalidPath, handlerArity, handlerSignature);
  const satisfied = new Map<string, Map<string, Site[]>>();

  const siteKeys = new Map<Site[], Set<string>>();

  function judge(
    placement: Placement,
    fn: Fn,
    read: Read,
    given: PathCapture[],
  ): Draft | undefined {
    const { name, site } = read;
    const trace = subject.trace(fn);
    const earlier = [
      ...tracesBefore(subject, placement),
      ...placement.handlers
        .slice(0, placement.handlers.indexOf(fn))
        .map((other) => subject.trace(other)),
    ];
    const fills = earlier.map((other) => mayFill(other, name));
    if (fills.includes('yes')) return undefined;
    if (subject.app.style === 'koa') {
      // Before any router has run there are no params, and code that asks for them first knows that.
      if (
        placement.kind === 'use' &&
        trace.touches.some(({ on, how }) => on === 'params' && how === 'test')
      )
        return undefined;
      if (isLeftByEarlierLayer(subject, placement, name)) return undefined;
    }
    const spare = given
      .map((capture) => ({ capture, use: useOf(subject, placement, capture) }))
      .filter(({ use }) => use !== 'read');
    // A capture that nothing is seen to read, spelled nearly as the read is, marks a rename whatever else goes on.
    const isRenamed = spare.some(({ capture }) => alike(capture.name, name));
    const hasUnread = spare.some(
      ({ use, capture }) => use === 'unread' && !capture.wildcard && !capture.name.startsWith('_'),
    );
    const isShared = (): boolean => {
      const bySource = cached(satisfied, name, () =>
        groupBy(satisfiedReads(subject, name), ({ fn }) => sourceOf(fn)),
      );
      const sites = bySource.get(sourceOf(site.fn));
      return (
        sites !== undefined &&
        cached(siteKeys, sites, () => new Set(sites.map(keyOfSite))).has(keyOfSite(site))
      );
    };
    if (!isRenamed && !hasUnread && isShared()) return undefined;
    const deeper = subject.app.tracer.traceCaptures(fn);
    if (deeper.reads.some((other) => other.name === name && other.checked)) return undefined;
    const message = explain(
      subject,
      placement,
      read,
      given,
      spare.map(({ capture }) => capture),
    );
    const isInMount = capturesOfPlacement(placement).some(({ ownName }) => ownName === name);
    // With no capture left over to have been meant, a value that is tested at all may be meant to be absent.
    const isTolerated =
      !isRenamed &&
      !hasUnread &&
      !isInMount &&
      deeper.reads.some((other) => other.name === name && other.vetted);
    const mayBeFilled = !isRenamed && (fills.includes('unread') || read.afterLoss);
    const doubt = mayBeFilled ? ' unless code that could not be read fills it' : '';
    return {
      placement,
      site,
      param: name,
      message: message.replace(' always undefined', doubt ? ` undefined${doubt}` : '$&'),
      atMost: mayBeFilled || isTolerated ? 'hint' : undefined,
    };
  }

  for (const placement of subject.placements) {
    let given: ReturnType<typeof givenTo> | undefined;
    const reported = new Set<string>();
    for (const fn of explained.has(placement) ? [] : placement.handlers) {
      const trace = subject.trace(fn);
      for (const read of trace.reads) {
        if (
          placement.pattern.fillsParams &&
          !isNumbered(read.name) &&
          capturesOf(placement.pattern).some(({ name }) => name === read.name)
        )
          continue;
        const { captures, isOpen } = (given ??= givenTo(placement));
        if (
          isOpen ||
          reported.has(read.name) ||
          captures.some(({ name }) => name === read.name) ||
          !isUnguarded(trace, read)
        )
          continue;
        const draft = judge(placement, fn, read, captures);
        if (!draft) continue;
        reported.add(read.name);
        yield draft;
      }
    }
  }
};
