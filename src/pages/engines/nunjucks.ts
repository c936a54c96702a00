// Nunjucks, and the engines that share its marks, such as Swig, Twig and Liquid.
import { escapeRegExp } from '../../base/text/regex-syntax';
import { anyOf, computed, type Spelling } from '../../base/text/holes';
import { BlockStack, type Condition, UNKNOWN_CONDITION } from '../blocks';
import { type Code, conditionOf, parseExpression, Speller } from '../expressions';
import { type Hole, readMarkup } from '../markup';
import { after, type Include, type Scanner } from '../scan';
import { helperUses } from '../script-calls';

const STRING = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/.source;
const OPERATORS: Record<string, string> = { '~': '+', and: '&&', or: '||', not: '!' };
const OPERATOR = new RegExp(String.raw`${STRING}|\|\s*(\w+)|~|\b(?:and|or|not)\b`, 'g');
const INLINE_IF = new RegExp(String.raw`${STRING}|\s(if|else)\s`, 'g');
const REPEATS = /^(for|asyncEach|asyncAll|macro|call|filter)$/;
const NAMED_FILE = /^\s*(['"])([^'"]*)\1\s*(?:$|(?:ignore|as|import|with|without|only)\b)/;

/** A filter binds as tightly as a member does, and its result is as little known. */
const asJavaScript = (source: string): string =>
  source.replace(OPERATOR, (word, filter?: string) => {
    if (filter !== undefined) return /^(safe|escape|e|trim)$/.test(filter) ? '' : `.${filter}`;
    return OPERATORS[word] ?? word;
  });

function spell(speller: Speller, source: string): Spelling[] {
  const words = [...source.matchAll(INLINE_IF)];
  const test = words.find((word) => word[1] === 'if');
  if (!test) return speller.spell(asJavaScript(source));
  const otherwise = words.find((word) => word[1] === 'else');
  return anyOf([
    speller.spell(asJavaScript(source.slice(0, test.index))),
    spell(speller, otherwise ? source.slice(otherwise.index + otherwise[0].length) : "''"),
  ]);
}

/** Where the code that starts at `from` ends. A string or an object in it may hold the closing mark. */
function endOfCode(text: string, from: number, closer: string): number {
  const token = new RegExp(`${STRING}|[{}]|${escapeRegExp(closer)}`, 'g');
  let depth = 0;
  token.lastIndex = from;
  for (let found = token.exec(text); found; found = token.exec(text)) {
    if (depth <= 0 && text.startsWith(closer, found.index)) return found.index;
    depth += found[0] === '{' ? 1 : found[0] === '}' ? -1 : 0;
  }
  return text.length;
}

function follow(stack: BlockStack, keyword: string, rest: string, { start, end }: Hole): void {
  const condition = (): Condition => conditionOf(parseExpression(asJavaScript(rest)));
  if (keyword === 'if') stack.open(start, condition());
  else if (/^(unless|switch)$/.test(keyword)) stack.open(start, UNKNOWN_CONDITION);
  else if (REPEATS.test(keyword)) stack.open(start);
  else if (/^(elif|elseif|elsif)$/.test(keyword)) stack.otherwise(start, condition());
  else if (keyword === 'else') stack.otherwise(start);
  else if (/^end(if|unless|switch|for|each|all|macro|call|filter)$/.test(keyword)) stack.close(end);
}

export const scanNunjucks: Scanner = (text, { helper, delimiters }) => {
  const { blockStart = '{%', variableStart = '{{', commentStart = '{#' } = delimiters;
  const { blockEnd = '%}', variableEnd = '}}', commentEnd = '#}' } = delimiters;
  const holes: Hole[] = [];
  const code: Code[] = [];
  const settings: Code[] = [];
  const includes: Include[] = [];
  const stack = new BlockStack();
  const speller = new Speller(text, settings);
  const marks = [blockStart, variableStart, commentStart].sort((a, b) => b.length - a.length);
  const opening = new RegExp(marks.map(escapeRegExp).join('|'), 'g');
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const { 0: mark, index: start } = found;
    if (mark === commentStart) {
      holes.push({ start, end: (opening.lastIndex = after(text, commentEnd, opening.lastIndex)) });
      continue;
    }
    const closer = mark === blockStart ? blockEnd : variableEnd;
    const offset = opening.lastIndex + (text[opening.lastIndex] === '-' ? 1 : 0);
    const codeEnd = endOfCode(text, offset, closer);
    const source = text.slice(offset, codeEnd).replace(/-$/, '');
    const hole: Hole = { start, end: Math.min(codeEnd + closer.length, text.length) };
    const [, keyword = '', rest = ''] =
      (mark === blockStart && /^\s*(\w+)([^]*)/.exec(source)) || [];
    if (mark === variableStart) hole.output = () => spell(speller, source);
    else if (!/^(end\w+|if|el\w+|set|for)$/.test(keyword)) hole.output = computed;
    if (/^(raw|verbatim|comment)$/.test(keyword))
      hole.end = after(text, blockEnd, after(text, `end${keyword}`, hole.end));
    if (keyword === 'set' && !/\sif\s/.test(source))
      settings.push({ text: asJavaScript(source), offset });
    if (/^(extends|include|import|from)$/.test(keyword)) {
      const kind = keyword === 'extends' ? 'layout' : 'include';
      const isOptional = /\bignore\s+missing\b/.test(rest);
      includes.push({ kind, name: NAMED_FILE.exec(rest)?.[2], offset: start, isOptional });
    }
    follow(stack, keyword, rest, hole);
    holes.push(hole);
    code.push({ text: source, offset });
    opening.lastIndex = hole.end;
  }
  const blocks = stack.finish(text.length);
  return {
    ...readMarkup(text, holes, blocks),
    ...helperUses(text, code, helper),
    blocks,
    includes,
  };
};
