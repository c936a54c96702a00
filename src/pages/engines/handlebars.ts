// Handlebars, and Mustache, which it extends.
import { computed } from '../../base/text/holes';
import { BlockStack, type Condition, negated, truthOf, UNKNOWN_CONDITION } from '../blocks';
import { defines } from '../expressions';
import { type Hole, readMarkup } from '../markup';
import { after, type Call, type Include, type Scanner } from '../scan';

const TOKEN = /"(?:\\"|[^"])*"|'(?:\\'|[^'])*'|\[[^\]]*\]|[()=]|[^\s()="'{}~&]+/g;
/** Braces in a string do not end a mustache. */
const MUSTACHE = /\{\{(?:"(?:\\"|[^"\n])*"|'(?:\\'|[^'\n])*'|[^}])*(?:\}~?\}\}|\}\}|\}|$)/y;
const COMMENT = /\{\{~?!(?:--[^]*?(?:--~?\}\}|$)|[^]*?(?:\}\}|$))/y;
const HEAD = /^\{\{~?\s*(#>|#\*|[#^/>*]|else(?![\w-])|)/;
const OUTER_CONTEXT = /^(@root[./]|(\.\.\/)+|this\.)/;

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

function callsIn(code: string, offset: number, helper: string): Call[] {
  const matches = code.includes(helper) ? [...code.matchAll(TOKEN)] : [];
  const tokens = matches.map(([token]) => token);
  return matches.flatMap(({ 0: token, index: at }, index) => {
    const isCallee = index === 0 || tokens[index - 1] === '(';
    const target = tokens[index + 1] ?? '';
    if (!isCallee || token.replace(OUTER_CONTEXT, '') !== helper || !/^["']/.test(target))
      return [];
    const keys = keysOf(tokens, index + 2);
    return { target: target.slice(1, -1), keys, offset: offset + at, isWhole: index === 0 };
  });
}

/** What a block's opening tests. A loop has no condition; any other helper may have one. */
function conditionOf([helper, subject]: readonly string[]): Condition | undefined {
  if (helper === 'each') return undefined;
  const name = subject === undefined ? helper : /^(if|unless|with)$/.test(helper ?? '') && subject;
  if (!name || name === '(') return UNKNOWN_CONDITION;
  const condition = truthOf(name.replace(OUTER_CONTEXT, '').split(/[./]/));
  return helper === 'unless' ? negated(condition) : condition;
}

function endOf(text: string, start: number): number {
  if (text.startsWith('{{{{', start)) return after(text, '}}}}', after(text, '{{{{/', start));
  const form = /^\{\{~?!/.test(text.slice(start, start + 4)) ? COMMENT : MUSTACHE;
  form.lastIndex = start;
  return form.test(text) ? form.lastIndex : text.length;
}

const unquoted = (name: string): string => name.replace(/^["'[](.*).$/, '$1');

export const scanHandlebars: Scanner = (text, { helper }) => {
  const holes: Hole[] = [];
  const stack = new BlockStack();
  const calls: Call[] = [];
  const includes: Include[] = [];
  for (let start = text.indexOf('{{'), end; start >= 0; start = text.indexOf('{{', end)) {
    end = endOf(text, start);
    const code = text.slice(start, end);
    const isEscaped = text[start - 1] === '\\' && text[start - 2] !== '\\';
    if (isEscaped || code.startsWith('{{{{')) {
      holes.push({ start: isEscaped ? start - 1 : start, end, output: computed });
      continue;
    }
    if (/^\{\{~?!/.test(code)) {
      // express-hbs names a view's layout in a comment.
      const layout = /^\{\{!<\s+(\S+?)\s*\}\}/.exec(code)?.[1];
      if (layout) includes.push({ kind: 'layout', name: layout, offset: start });
      holes.push({ start, end });
      continue;
    }
    const [head = '', sign = ''] = HEAD.exec(code) ?? [];
    const words = code.slice(head.length).match(TOKEN) ?? [];
    const [first] = words;
    calls.push(...callsIn(code, start, helper));
    const writes = sign === '' || sign === '>';
    holes.push({ start, end, output: writes ? () => computed(words.join(' ')) : undefined });
    if (sign === '/') stack.close(end);
    else if (sign === 'else' || (sign === '^' && first === undefined))
      stack.otherwise(start, first ? (conditionOf(words) ?? UNKNOWN_CONDITION) : undefined);
    else if (sign === '^') stack.open(start, negated(conditionOf(words) ?? UNKNOWN_CONDITION));
    else if (sign.startsWith('#')) stack.open(start, sign === '#' ? conditionOf(words) : undefined);
    if (sign.endsWith('>') && first !== undefined && !first.startsWith('@')) {
      const name = first === '(' ? undefined : unquoted(first);
      // A partial's block is what shows when the partial is not there.
      includes.push({ kind: 'partial', name, offset: start, isOptional: sign === '#>' });
    }
  }
  const blocks = stack.finish(text.length);
  return {
    ...readMarkup(text, holes, blocks),
    blocks,
    includes,
    calls: calls.length > 0 && defines(text, helper) ? [] : calls,
    // Handlebars calls a function that it is to test, and the helper then gives nothing.
    helperTests: [],
  };
};

/** The partials that a view defines for those that it includes or lays out. */
export const inlinePartialsIn = (text: string): string[] =>
  [...text.matchAll(/\{\{~?#\*\s*inline\s+["']([^"']+)/g)].map((found) => found[1] as string);
