// The comments of JavaScript, TypeScript and YAML, told from text in strings by each one's lexer.
import type * as acorn from 'acorn';
import type * as yaml from 'yaml';
import { shifted, type Span } from './spans';

/** TypeScript has JavaScript's tokens, but for a decorator's `@` and the `!` before a division. */
const asJavaScript = (text: string): string => text.replace(/@|(?<=[\w)\]])!(?= *\/)/g, ' ');

export function commentsInCode(text: string): Span[] {
  const { tokenizer } = require('acorn') as typeof acorn;
  const code = asJavaScript(text);
  const spans: Span[] = [];
  for (let from = 0; from < code.length;) {
    const onComment: acorn.Comment[] = [];
    let read = code.length;
    try {
      Array.from(tokenizer(code.slice(from), { ecmaVersion: 'latest', onComment }), () => null);
    } catch (error) {
      // JSX has text that is no token. Go on after the character that was refused.
      read = ((error as { pos?: number }).pos ?? code.length) + 1;
    }
    for (const span of shifted(onComment, from)) spans.push(span);
    from += Math.max(read, onComment.at(-1)?.end ?? 0);
  }
  return spans;
}

/** A comment above one of these is for its first line, since its block may hold anything. */
const OPENS_BLOCK =
  /^\s*(?:[})\]]|(?:export\s+(?:default\s+)?)?(?:if|else|for|while|do|switch|try|class)\b)/;
const OPENERS = ['(', '[', '{', '${'];
const CLOSERS = [')', ']', '}'];

/** The route, function or other statement that `code` starts with, as far as its brackets and dots lead. */
export function statementIn(code: string): string {
  if (OPENS_BLOCK.test(code)) return '';
  const { tokenizer } = require('acorn') as typeof acorn;
  let [depth, end, last] = [0, 0, ''];
  try {
    for (const token of tokenizer(asJavaScript(code), { ecmaVersion: 'latest' })) {
      const { label } = token.type;
      const goesOn = depth > 0 || ['.', '?.'].includes(label) || ['=', '=>', '.'].includes(last);
      if (!goesOn && code.slice(end, token.start).includes('\n')) break;
      depth += Number(OPENERS.includes(label)) - Number(CLOSERS.includes(label));
      if (depth < 0) break;
      [end, last] = [token.end, label];
    }
  } catch {
    // JSX has text that is no token. What came before it is covered.
  }
  return code.slice(0, end);
}

export function commentsInYaml(text: string): Span[] {
  const { CST, Lexer } = require('yaml') as typeof yaml;
  /** These stand for no text of the file. */
  const marks: string[] = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR];
  const spans: Span[] = [];
  let [offset, previous] = [0, ''];
  for (const token of new Lexer().lex(text)) {
    const isComment = token.startsWith('#') && previous !== CST.SCALAR;
    if (isComment) spans.push({ start: offset, end: offset + token.length });
    if (!marks.includes(token)) offset += token.length;
    previous = token;
  }
  return spans;
}
