// What is wrong with one declared path, taken by itself?
import { rewritesUrl } from '../../../analysis/questions';
import { capturesOf } from '../../../routes/patterns/captures';
import { execAfresh, type Pattern } from '../../../routes/patterns/pattern';
import { NO_MEMBER } from '../../../routes/patterns/pieces';
import { unsendableIn } from '../../../urls/encoding';
import type { PathLevel } from '../../../routes/table/levels';
import { isTooSlow, probeMatch } from '../../../routes/table/probe';
import { spellingsOf } from '../../../routes/table/samples';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence } from '../../evidence';

export type PathFaultCode =
  | 'undefined-prefix'
  | 'no-slash'
  | 'query-string'
  | 'two-slashes'
  | 'capture-in-text-mount'
  | 'braced-capture'
  | 'bracketed-capture'
  | 'lost-backslash'
  | 'dollar'
  | 'hyphenated-name'
  | 'regexp-in-text'
  | 'new-optional-part'
  | 'new-wildcard'
  | 'never-sent'
  | 'outer-space'
  | 'sent-encoded'
  | 'anchored-at-letter'
  | 'stateful-flag'
  | 'flag-drops-captures'
  | 'named-groups'
  | 'miscounted-groups'
  | 'router-as-handler'
  | 'runs-into-prefix'
  | 'mount-takes-slash'
  | 'mount-takes-all';

export interface PathFault {
  code: PathFaultCode;
  /** The part of the path that is at fault. */
  found?: string;
  /** What was likely meant. */
  meant?: string;
  example?: string;
  evidence?: Evidence;
}

/** Whether a handler under the path reads a param of this name. */
type IsRead = (name: string) => boolean;

const looksLikeId = (name: string): boolean => /^(id|slug|uuid)$|[a-z]Id$|_id$/.test(name);
const unlessText = (isMeant: boolean): Evidence => doubtfulIf(!isMeant, 'it may be meant as text');

/** A capture as another kind of router writes it. */
function foreignCapture({ text, syntax }: Pattern, isRead: IsRead): PathFault | undefined {
  const [braced, name = ''] = /(?<=^|[/.-])\$?\{([A-Za-z_]\w*)\}(?![?*+])/.exec(text) ?? [];
  if (braced) {
    const isMeant =
      syntax !== 'v8' || isRead(name) || looksLikeId(name) || text.includes(`/${braced}/`);
    return { code: 'braced-capture', found: braced, meant: name, evidence: unlessText(isMeant) };
  }
  const [found, meant = ''] =
    /(?<=\/)(?:<(?:\w+:)?|\[)([A-Za-z_]\w+)[>\]](?=\/|$)/.exec(text) ?? [];
  const isMeant =
    found !== undefined && (found.startsWith('<') || isRead(meant) || looksLikeId(meant));
  return isMeant ? { code: 'bracketed-capture', found, meant } : undefined;
}

function slipInCapture({ text, syntax }: Pattern, isRead: IsRead): PathFault | undefined {
  const [, letter] = /:\w+\(([dw])[+{]/.exec(text) ?? [];
  if (letter) return { code: 'lost-backslash', found: letter };
  if (syntax === 'v0' && /(?<![\\[])\$[A-Za-z]/.test(text)) return { code: 'dollar' };
  const [dashed, head = '', tail = ''] = /:(\w+)-([A-Za-z][\w-]*)/.exec(text) ?? [];
  const isOneName = dashed && (isRead(`${head}-${tail}`) || (tail === 'id' && !isRead(head)));
  if (!isOneName) return undefined;
  return { code: 'hyphenated-name', found: dashed, meant: dashed.replaceAll('-', '_') };
}

/** The grammar of another version of the router. */
function otherGrammar({ text, syntax }: Pattern, isRead: IsRead): PathFault | undefined {
  if (syntax === 'v8') return /^\^|\$$|\|\//.test(text) ? { code: 'regexp-in-text' } : undefined;
  const group = /\{[/.]?[:*]\w*[^}]*\}(?![?*+])/.exec(text)?.[0];
  if (group && syntax !== 'literal') return { code: 'new-optional-part', found: group };
  const splat = syntax === 'v0' ? /\/\*([A-Za-z]\w*)(?=\/|$)/.exec(text)?.[1] : undefined;
  if (splat === undefined) return undefined;
  const isMeant = isRead(splat) || /^(splat|path|rest|wildcard|all|any)$/i.test(splat);
  return { code: 'new-wildcard', found: splat, evidence: unlessText(isMeant) };
}

function textFault({ pattern, scope }: PathLevel, isRead: IsRead): PathFault | undefined {
  const { text, syntax } = pattern;
  if (/^\/?undefined\//.test(text)) return { code: 'undefined-prefix' };
  const mountTookSlash = scope.mount?.pattern.syntax === 'literal' && /.\/$/.test(scope.path);
  if (/^[\w.]|^:\w+(\/|$)/.test(text) && !mountTookSlash)
    return { code: 'no-slash', meant: `/${text.replace(/^\.\/|^https?:\/\/[^/]*\/?/, '')}` };
  if (syntax !== 'v8' && /\?[\w[\]]+=/.test(text.replace(/\(.*\)/, '')))
    return { code: 'query-string' };
  if (text.replace(/\(.*\)/, '()').includes('//'))
    return { code: 'two-slashes', meant: text.replace(/\/{2,}/g, '/') };
  if (syntax === 'literal' && text.includes('/:')) return { code: 'capture-in-text-mount' };
  return (
    foreignCapture(pattern, isRead) ??
    slipInCapture(pattern, isRead) ??
    otherGrammar(pattern, isRead)
  );
}

/** Whether a framework that looks for brackets numbers the groups as the RegExp itself does. */
function groupFault(pattern: Pattern, example: string): PathFault | undefined {
  const { regexp, keys } = pattern.compiled;
  const match = probeMatch(pattern, example);
  const groups = isTooSlow(pattern) ? null : execAfresh(regexp, example);
  if (!groups || example.includes('%')) return undefined;
  if (!match)
    return keys.length < groups.length - 1 ? { code: 'named-groups', example } : undefined;
  const lost = keys.find((key, index) => {
    const value = groups[index + 1];
    const isLastOfName = keys.findLastIndex((other) => other?.name === key?.name) === index;
    return key && value && isLastOfName && match.params[key.name] !== value;
  });
  return lost && { code: 'miscounted-groups', found: lost.name, example };
}

function regExpFault(
  app: AuditedApp,
  pattern: Pattern,
  [example]: string[],
): PathFault | undefined {
  const { global, sticky, source } = pattern.compiled.regexp;
  const { scansRegExps } = app.framework;
  const found = global ? 'g' : 'y';
  if (/^\^\w[^|?*{][^|]*$|^\^\w$/.test(source)) return { code: 'anchored-at-letter' };
  if (sticky || (global && scansRegExps)) return { code: 'stateful-flag', found };
  // A second look at the path happens to put a global RegExp back, at the price of its captures.
  if (global && capturesOf(pattern).length > 0) return { code: 'flag-drops-captures', found };
  return scansRegExps && example !== undefined ? groupFault(pattern, example) : undefined;
}

const mayDecodeUrls = oncePerApp((app) =>
  app.middleware.some((placement) => app.summariesOf(placement).some(rewritesUrl)),
);

/** A character that no browser sends as it stands. */
function unsendable(
  app: AuditedApp,
  { pattern, siblings }: PathLevel,
  spellings: string[],
): PathFault | undefined {
  const [found] = spellings.map(unsendableIn);
  if (found === undefined || found === NO_MEMBER || !spellings.every(unsendableIn))
    return undefined;
  if (siblings.some(({ text }) => text.includes('%')) || mayDecodeUrls(app)) return undefined;
  if (found === '#' || found === '?') return { code: 'never-sent', found };
  if (/\s$|^\s/.test(pattern.text)) return { code: 'outer-space' };
  const encoded = pattern.text.replace(/[^!-~]+/gu, (run) =>
    /\p{Surrogate}/u.test(run) ? run : encodeURIComponent(run),
  );
  const meant = encoded === pattern.text ? encodeURIComponent(found) : encoded;
  return { code: 'sent-encoded', found, meant };
}

export function faultOfPath(
  app: AuditedApp,
  level: PathLevel,
  isRead: IsRead,
): PathFault | undefined {
  const { pattern } = level;
  const isPlain = pattern.segments && pattern.syntax !== 'literal' && !pattern.text.includes('-');
  if (isPlain || pattern.unknown !== undefined) return undefined;
  const spellings = spellingsOf([level]);
  const fault =
    pattern.syntax === 'regexp' ? regExpFault(app, pattern, spellings) : textFault(level, isRead);
  return fault ?? unsendable(app, level, spellings);
}
