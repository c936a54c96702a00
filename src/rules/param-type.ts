import type { Fn } from '../closures/peek';
import type { Read, Trace, Use } from '../handlers/trace';
import { levelsOf, type PathCapture } from '../table/levels';
import type { Placement } from '../table/placements';
import { matchLevels, samplesOf } from '../table/samples';
import { endOf } from './shared/endings';
import { givenTo, mayFill, tracesBefore } from './shared/params';
import { paramsName, type Rule, type Subject, subjectName } from './shared/subject';

const hasMethod = (type: { prototype: object }, name: string): boolean => name in type.prototype;

/** What is wrong with a use, whether or not the value is there. */
function misuse({ split }: PathCapture, { how, what }: Use): string | undefined {
  const type = split ? Array : String;
  const is = split ? 'a wildcard gives an array of segments' : 'a capture is a string';
  if (how === 'compared' && (split || what !== 'string')) {
    return `compares it strictly with a ${what}, but ${is}, so they are never equal. ${split ? "Compare its join('/')." : 'Convert it first.'}`;
  }
  if (how === 'added' && !split)
    return `adds a number to it, but ${is}, so the two are joined as text. Convert it with Number().`;
  if (
    how === 'method' &&
    !hasMethod(type, what) &&
    [String, Array, Number].some((other) => hasMethod(other, what))
  ) {
    return `calls ${what}() on it, but ${is}, so that throws. ${split ? "Call join('/') first." : 'Convert it first.'}`;
  }
  if (how !== 'argument') return undefined;
  if (what.startsWith('Number.'))
    return `gives it to ${what}(), but ${is}, so that is always false. Convert it with Number().`;
  return split && !/^res\.(?!sendFile|download|render)/.test(what)
    ? `gives it to ${what}(), which needs a string, but ${is}, so that throws. Call join('/') first.`
    : undefined;
}

/** Whether a request can get here without the capture; an earlier route may take all such URLs. */
function canBeAbsent(
  subject: Subject,
  placement: Placement,
  { level, ownName }: PathCapture,
): boolean {
  const without = samplesOf(placement).filter(
    (path) => matchLevels(levelsOf(placement), path)?.[level]?.[ownName] === undefined,
  );
  return without.some(
    (path) =>
      !subject
        .wayTo(placement, path)
        .some(
          (hit) => hit.placement.kind === 'route' && endOf(subject, hit.placement) !== 'passes',
        ),
  );
}

function problemOf(
  subject: Subject,
  placement: Placement,
  capture: PathCapture,
  read: Read,
  traces: Trace[],
): { use: Use; message: string } | undefined {
  // Code that asks what type the value is, or also compares it as text, knows what it may get.
  const uses = traces.flatMap(({ reads }) =>
    reads.flatMap((other) => (other.name === read.name ? other.uses : [])),
  );
  const isAware = uses.some(
    ({ how, what }) =>
      how === 'typed' || (how === 'compared' && what === 'string' && !capture.split),
  );
  for (const use of isAware ? [] : read.uses) {
    const message = misuse(capture, use);
    if (message !== undefined) return { use, message };
  }
  const use =
    capture.optional && capture.source !== ''
      ? read.uses.find(({ how }) => how === 'method' || how === 'property')
      : undefined;
  if (!use) return undefined;
  // Captures of one optional group come and go together, so a check of any optional one may cover this one.
  const optional = givenTo(placement).captures.flatMap((other) =>
    other.optional ? [other.name] : [],
  );
  const isChecked = traces.some(
    ({ reads, readsAll, touches }) =>
      readsAll ||
      reads.some(({ name, vetted }) => vetted && optional.includes(name)) ||
      touches.some(({ key }) => /^(path|url|route)$/.test(key)),
  );
  if (isChecked || !canBeAbsent(subject, placement, capture)) return undefined;
  return {
    use,
    message: `${use.how === 'method' ? `calls ${use.what}() on it` : `reads its ${use.what}`} with no check, but the capture is optional, so a URL without it throws. Check it, or give it a default.`,
  };
}

export const paramType: Rule = function* (subject) {
  for (const placement of subject.placements) {
    // Most routes have only required strings and do nothing odd with them; they need no second look.
    const mayBeOdd = !placement.pattern.segments || /[*?{]/.test(placement.path);
    const traceOf = (fn: Fn): Trace =>
      mayBeOdd && subject.trace(fn).reads.length > 0 && !subject.isErrorHandler(fn)
        ? subject.app.tracer.traceCaptures(fn)
        : subject.trace(fn);
    const reported = new Set<string>();
    for (const [index, fn] of placement.handlers.entries()) {
      const trace = traceOf(fn);
      for (const read of trace.reads) {
        const { name } = read;
        if (
          read.uses.length === 0 ||
          read.afterLoss ||
          reported.has(name) ||
          trace.writesAny ||
          trace.writes.includes(name)
        )
          continue;
        const capture = givenTo(placement).captures.findLast((one) => one.name === name);
        const earlier = placement.handlers.slice(0, index).map((other) => subject.trace(other));
        const problem =
          capture && problemOf(subject, placement, capture, read, [...earlier, trace]);
        if (
          !problem ||
          [...tracesBefore(subject, placement), ...earlier].some((other) => mayFill(other, name))
        )
          continue;
        reported.add(name);
        const { site } = problem.use;
        yield {
          placement,
          site,
          param: name,
          message: `${subjectName(site.fn)} takes ${paramsName(subject.app, name)} and ${problem.message}`,
        };
      }
    }
  }
};
