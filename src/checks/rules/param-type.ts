import type { Fn } from '../../inspector/peek';
import type { AuditedApp } from '../audited-app';
import { endsAt } from '../queries/chain/endings';
import { nothingConverts } from '../queries/params/filling';
import { givenTo } from '../queries/params/given';
import type { Read, Summary, Use } from '../../analysis/summary';
import { levelsOf, type PathCapture } from '../../routes/table/levels';
import type { Placement } from '../../routes/table/placements';
import { matchLevels, samplesOf } from '../../routes/table/samples';
import type { Problem, Rule } from '../rule';

interface WrongType extends Problem {
  param: string;
  use: Use;
  /** What the value really is. */
  is: 'string' | 'array' | 'absent';
}

const hasMethod = (type: { prototype: object }, name: string): boolean => name in type.prototype;

/** Whether a use is wrong for the capture's type, whether or not the value is there. */
function isWrongFor({ split }: PathCapture, { how, what }: Use): boolean {
  switch (how) {
    case 'compared':
      return split === true || what !== 'string';
    case 'added':
      return !split;
    case 'method': {
      const isOfAnotherType = [String, Array, Number].some((other) => hasMethod(other, what));
      return isOfAnotherType && !hasMethod(split ? Array : String, what);
    }
    case 'argument': {
      const takesAnything = /^res\.(?!sendFile|download|render)/.test(what);
      return what.startsWith('Number.') || (split === true && !takesAnything);
    }
    default:
      return false;
  }
}

/** Code that asks what type the value is, or also compares it as text, knows what it may get. */
function isAwareOfType({ name, split }: PathCapture, summaries: Summary[]): boolean {
  return summaries
    .flatMap(({ reads }) => reads.flatMap((read) => (read.name === name ? read.uses : [])))
    .some(
      ({ how, what }) => how === 'typed' || (how === 'compared' && what === 'string' && !split),
    );
}

/** Captures of one optional group come and go together, so a check of any may cover this one. */
function checksPresence(given: PathCapture[], { reads, readsAll, accesses }: Summary): boolean {
  const isOptional = (name: string): boolean =>
    given.some((one) => one.optional && one.name === name);
  const goesByPath = accesses.some(({ key }) => /^(path|url|route)$/.test(key));
  return readsAll || goesByPath || reads.some(({ name, vetted }) => vetted && isOptional(name));
}

/** Whether a request can get here without the capture; an earlier route may take all such URLs. */
function canBeAbsent(
  app: AuditedApp,
  placement: Placement,
  { level, ownName }: PathCapture,
): boolean {
  const isTaken = (path: string): boolean =>
    app
      .metBefore(placement, path)
      .some((hit) => hit.placement.kind === 'route' && endsAt(app, hit.placement));
  return samplesOf(placement)
    .filter((path) => matchLevels(levelsOf(placement), path)?.[level]?.[ownName] === undefined)
    .some((path) => !isTaken(path));
}

function wrongTypeOf(
  app: AuditedApp,
  placement: Placement,
  read: Read,
  summaries: Summary[],
): WrongType | undefined {
  const { name: param, uses } = read;
  const given = givenTo(app, placement).captures;
  const capture = given.findLast(({ name }) => name === param);
  if (!capture) return undefined;
  const wrong = isAwareOfType(capture, summaries)
    ? undefined
    : uses.find((use) => isWrongFor(capture, use));
  if (wrong) return { param, use: wrong, is: capture.split ? 'array' : 'string' };
  const needsValue = uses.find(
    ({ how, isCaught }) => !isCaught && (how === 'method' || how === 'property'),
  );
  if (!needsValue || !capture.optional || capture.source === '') return undefined;
  if (summaries.some((summary) => checksPresence(given, summary))) return undefined;
  return canBeAbsent(app, placement, capture)
    ? { param, use: needsValue, is: 'absent' }
    : undefined;
}

/** Only a capture that may be an array or absent is worth following into other functions. */
function summaryFor(app: AuditedApp, { pattern, path }: Placement, fn: Fn): Summary {
  const mayBeOdd = !pattern.segments || /[*?{]/.test(path);
  const goesDeeper = mayBeOdd && app.summaryOf(fn).reads.length > 0 && !app.isErrorHandler(fn);
  return goesDeeper ? app.tree.summarizer.summaryWithCaptures(fn) : app.summaryOf(fn);
}

function mistakeIn({ use: { how, what }, is }: WrongType): string {
  if (is === 'absent')
    return `${how === 'method' ? `calls ${what}() on it` : `reads its ${what}`} with no check, but the capture is optional, so a URL without it throws. Check it, or give it a default.`;
  const isArray = is === 'array';
  const but = isArray ? 'but a wildcard gives an array of segments' : 'but a capture is a string';
  if (how === 'compared')
    return `compares it strictly with a ${what}, ${but}, so they are never equal. ${isArray ? "Compare its join('/')." : 'Convert it first.'}`;
  if (how === 'added')
    return `adds a number to it, ${but}, so the two are joined as text. Convert it with Number().`;
  if (how === 'method')
    return `calls ${what}() on it, ${but}, so that throws. ${isArray ? "Call join('/') first." : 'Convert it first.'}`;
  return what.startsWith('Number.')
    ? `gives it to ${what}(), ${but}, so that is always false. Convert it with Number().`
    : `gives it to ${what}(), which needs a string, ${but}, so that throws. Call join('/') first.`;
}

export const rule: Rule<WrongType> = {
  name: 'param-type',
  level: 'warning',
  description:
    'A capture is used as what it is not: a number, a string when it is an array, or present when it is optional.',
  yieldsTo: [],

  *check(app) {
    for (const placement of app.placements) {
      yield;
      const reported: string[] = [];
      for (const [index, fn] of placement.handlers.entries()) {
        const summary = summaryFor(app, placement, fn);
        for (const read of summary.reads) {
          if (read.uses.length === 0 || reported.includes(read.name)) continue;
          const earlier = app.summariesOf(placement).slice(0, index);
          const wrong = wrongTypeOf(app, placement, read, [...earlier, summary]);
          const evidence = wrong && nothingConverts(app, placement, fn, read);
          if (!evidence) continue;
          reported.push(read.name);
          yield { ...wrong, placement, at: wrong.use.site, evidence };
        }
      }
    }
  },

  explain: (problem, words) =>
    `${words.handler(problem.use.site.fn)} takes ${words.param(problem.param)} and ${mistakeIn(problem)}`,
};
