// What can be wrong with one declared path, taken by itself.
import { capturesOf } from '../../patterns/captures';
import { execAfresh, type Pattern } from '../../patterns/pattern';
import { NO_MEMBER } from '../../patterns/pieces';
import { unsendableIn } from '../../reverse/encoding';
import type { PathLevel } from '../../table/levels';
import type { Scope } from '../../table/placements';
import { isTooSlow, probeMatch } from '../../table/probe';
import { spellingsOf } from '../../table/samples';
import type { Draft } from './subject';

export type Problem = Pick<Draft, 'message' | 'atMost' | 'example'>;

interface Declared {
  level: PathLevel;
  /** Whether a handler under this path reads a param of this name. */
  isRead: (name: string) => boolean;
}

export const sure = (message: string): Problem => ({ message });
export const unless = (isSure: boolean, message: string): Problem => ({
  message,
  atMost: isSure ? undefined : 'hint',
});
const looksLikeId = (name: string): boolean => /^(id|slug|uuid)$|[a-z]Id$|_id$/.test(name);

/** A path in a grammar other than its router's. */
function foreignSyntax({ level: { pattern }, isRead }: Declared): Problem | undefined {
  const { text, syntax } = pattern;
  const [placeholder, name = ''] = /(?<=^|[/.-])\$?\{([A-Za-z_]\w*)\}(?![?*+])/.exec(text) ?? [];
  if (placeholder && name) {
    const isWholeSegment = text.includes(`/${placeholder}/`);
    return unless(
      syntax !== 'v8' || isRead(name) || looksLikeId(name) || isWholeSegment,
      `${placeholder} is not a capture here, but text, so no value matches it. Write :${name}.`,
    );
  }
  const [bracketed, inside = ''] =
    /(?<=\/)(?:<(?:\w+:)?|\[)([A-Za-z_]\w+)[>\]](?=\/|$)/.exec(text) ?? [];
  if (bracketed && (bracketed.startsWith('<') || isRead(inside) || looksLikeId(inside)))
    return sure(`${bracketed} is not a capture here, so no value matches it. Write :${inside}.`);
  const [, unescaped] = /:\w+\(([dw])[+{]/.exec(text) ?? [];
  if (unescaped)
    return sure(
      `The capture's pattern matches only the letter ${unescaped}: its backslash was lost in the string. Write \\\\${unescaped}.`,
    );
  if (syntax === 'v0' && /(?<![\\[])\$[A-Za-z]/.test(text))
    return sure(
      'Express 4 takes $ in a path for the end of the URL, so this one never matches. Write \\\\$.',
    );
  const [dashed, head = '', tail = ''] = /:(\w+)-([A-Za-z][\w-]*)/.exec(text) ?? [];
  if (dashed && (isRead(`${head}-${tail}`) || (tail === 'id' && !isRead(head)))) {
    return sure(
      `A capture's name ends at a hyphen, so ${dashed} captures ${head} and then needs the text -${tail}. Write :${head}_${tail.replaceAll('-', '_')}.`,
    );
  }
  if (syntax === 'v8') {
    return /^\^|\$$|\|\//.test(text)
      ? sure(
          'This router takes ^, $ and | in a string for text, so the path matches no such URL. Use a RegExp, or an array of paths.',
        )
      : undefined;
  }
  const group = /\{[/.]?[:*]\w*[^}]*\}(?![?*+])/.exec(text)?.[0];
  if (group && syntax !== 'literal')
    return sure(
      `${group} is an optional part only in Express 5 and @koa/router 14 on; here it is not, so URLs without it do not match. Write /:name? instead.`,
    );
  const splat = syntax === 'v0' ? /\/\*([A-Za-z]\w*)(?=\/|$)/.exec(text)?.[1] : undefined;
  if (splat === undefined) return undefined;
  return unless(
    isRead(splat) || /^(splat|path|rest|wildcard|all|any)$/i.test(splat),
    `*${splat} is a named wildcard only in Express 5; here it matches only URLs that end in ${splat}. Write * and read req.params[0].`,
  );
}

function textProblem(declared: Declared): Problem | undefined {
  const { level } = declared;
  const { text, syntax } = level.pattern;
  if (/^\/?undefined\//.test(text))
    return sure(
      'The path starts with the word undefined, so its prefix was not set when it was built. Set it before this line runs.',
    );
  if (
    /^[\w.]|^:\w+(\/|$)/.test(text) &&
    !(
      level.scope.mount?.pattern.syntax === 'literal' &&
      level.scope.path.endsWith('/') &&
      level.scope.path !== '/'
    )
  ) {
    return sure(
      `The path does not start with a slash, and every URL does, so it never matches. Write /${text.replace(/^\.\/|^https?:\/\/[^/]*\/?/, '')}.`,
    );
  }
  if (syntax !== 'v8' && /\?[\w[\]]+=/.test(text.replace(/\(.*\)/, ''))) {
    return sure(
      'The path holds a query string, but routers match only what comes before the ?, so it never matches. Take the query out, and read it in the handler.',
    );
  }
  const outsideGroups = text.replace(/\(.*\)/, '()');
  if (outsideGroups.includes('//')) {
    return sure(
      `The path holds two slashes in a row, so ${text.replace(/\/{2,}/g, '/')} does not match it. Take the slash off the end of its prefix.`,
    );
  }
  if (syntax === 'literal' && text.includes('/:'))
    return sure(
      'koa-mount takes its prefix as text and captures nothing, so no value matches it. Use a router with this prefix.',
    );
  return foreignSyntax(declared);
}

/** Whether the framework numbers a RegExp's groups as the RegExp does. It counts them by looking for brackets. */
function groupProblem(pattern: Pattern, path: string): Problem | undefined {
  const { regexp, keys } = pattern.compiled;
  const match = probeMatch(pattern, path);
  const groups = isTooSlow(pattern) ? null : execAfresh(regexp, path);
  if (!groups || path.includes('%')) return undefined;
  if (!match && keys.length < groups.length - 1) {
    return {
      example: path,
      message:
        'Express before 4.20 does not know named groups, and throws on each URL that this RegExp matches. Use plain groups, or upgrade.',
    };
  }
  const lost = keys.find(
    (key, index) =>
      match &&
      key &&
      groups[index + 1] &&
      match.params[key.name] !== groups[index + 1] &&
      keys.findLastIndex((other) => other?.name === key.name) === index,
  );
  return (
    lost && {
      example: path,
      message: `The router takes an escaped bracket or a lookbehind in this RegExp for a group, so ${lost.name} does not get its own value. Write \\x28 for a literal bracket.`,
    }
  );
}

export function patternProblem(declared: Declared, isDecoded: () => boolean): Problem | undefined {
  const { level } = declared;
  const { pattern, siblings, scope } = level;
  if (pattern.unknown !== undefined) return undefined;
  const isKoaMount = pattern.syntax === 'literal';
  if (pattern.segments && !isKoaMount && !pattern.text.includes('-')) return undefined;
  const spellings = spellingsOf([level]);
  const problem =
    pattern.syntax === 'regexp' ? regExpProblem(pattern, spellings, scope) : textProblem(declared);
  if (problem) return problem;
  const [char] = spellings.map(unsendableIn);
  if (
    char === undefined ||
    char === NO_MEMBER ||
    !spellings.every(unsendableIn) ||
    siblings.some(({ text }) => text.includes('%')) ||
    isDecoded()
  )
    return undefined;
  if (char === '#' || char === '?')
    return sure(
      `Browsers never send ${char} or what follows it as part of a path, so this one never matches. Take it out.`,
    );
  if (/\s$|^\s/.test(pattern.text))
    return sure(
      'The path starts or ends with a space, so the URL that you mean does not match it. Take the space out.',
    );
  const encoded = pattern.text.replace(/[^!-~]+/gu, (run) =>
    /\p{Surrogate}/u.test(run) ? run : encodeURIComponent(run),
  );
  return sure(
    `Browsers encode ${JSON.stringify(char)}, and routers match the encoded path, so this one never matches. Write ${encoded === pattern.text ? encodeURIComponent(char) : encoded}.`,
  );
}

function regExpProblem(pattern: Pattern, [path]: string[], { app }: Scope): Problem | undefined {
  const { global, sticky, source } = pattern.compiled.regexp;
  if (/^\^\w[^|?*{][^|]*$|^\^\w$/.test(source))
    return sure(
      'The RegExp is anchored at a letter, but every path starts with a slash, so it never matches. Start it with ^\\/.',
    );
  // Koa's second look at the path happens to put a global RegExp back, at the price of its captures.
  if (sticky || (global && (app.style === 'express' || capturesOf(pattern).length > 0))) {
    const effect =
      app.style === 'express' || sticky
        ? 'remembers where it last matched, so it fails on every other request'
        : 'gives Koa no captures';
    return sure(`A RegExp with the ${global ? 'g' : 'y'} flag ${effect}. Take the flag off.`);
  }
  return app.style === 'express' && path !== undefined ? groupProblem(pattern, path) : undefined;
}
