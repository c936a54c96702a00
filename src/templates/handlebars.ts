import type { CallLink, Scanner } from './links';
import { after, type Hole, linksInMarkup } from './markup';

const TOKEN = /"[^"]*"|'[^']*'|[()=]|[^\s()="'{}~&]+/g;

/** The hash keys after a helper's first argument, or `undefined` if it is also given a value by position. */
function keysOf(tokens: readonly string[], from: number): string[] | undefined {
  const keys: string[] = [];
  let depth = 0;
  for (let index = from; index < tokens.length && depth >= 0; index++) {
    const token = tokens[index] ?? '';
    if (depth === 0 && token !== ')' && token !== '=') {
      if (tokens[index + 1] === '=') keys.push(token);
      else if (tokens[index - 1] !== '=') return undefined;
    }
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
  }
  return keys;
}

function callsInMustache(code: string, offset: number, helper: string | undefined): CallLink[] {
  const matches = helper !== undefined && code.includes(helper) ? [...code.matchAll(TOKEN)] : [];
  const tokens = matches.map(([token]) => token);
  return matches.flatMap(({ 0: token, index: at }, index): CallLink[] => {
    const isCallee =
      (index === 0 || tokens[index - 1] === '(') &&
      token.replace(/^(@root[./]|(\.\.\/)+)/, '') === helper;
    const target = tokens[index + 1] ?? '';
    return isCallee && /^["']/.test(target)
      ? [
          {
            kind: 'call',
            target: target.slice(1, -1),
            keys: keysOf(tokens, index + 2),
            offset: offset + at,
            isWhole: index === 0,
          },
        ]
      : [];
  });
}

export const scanHandlebars: Scanner = (text, helper) => {
  const holes: Hole[] = [];
  for (let start = text.indexOf('{{'); start >= 0;) {
    const head = text.slice(start, start + 6);
    const isRawBlock = head.startsWith('{{{{');
    const closer = /^\{\{~?!--/.test(head)
      ? (/--~?\}\}/.exec(text.slice(start))?.[0] ?? '--}}')
      : head.startsWith('{{{')
        ? '}}}'
        : '}}';
    const end = isRawBlock
      ? after(text, '}}}}', after(text, '{{{{/', start))
      : after(text, closer, start + 2);
    const isCode = !isRawBlock && text[start - 1] !== '\\' && !/^\{\{~?!/.test(head);
    holes.push({
      start,
      end,
      links: isCode ? callsInMustache(text.slice(start, end), start, helper) : [],
    });
    start = text.indexOf('{{', end);
  }
  return linksInMarkup(text, holes);
};
