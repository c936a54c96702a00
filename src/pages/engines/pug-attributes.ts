// Splits the brackets of a Pug tag into attributes, by the rules of Pug's lexer.
import { isExpression } from '../program';
import type { Span } from '../spans';

export interface PugAttribute extends Span {
  name: string;
  /** The value is escaped, so a character reference in it stays as it is typed. */
  isEscaped: boolean;
}

const STRING = /"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|`(?:[^`\\]|\\[^])*`/.source;
/** A slash starts a RegExp only where a value can start. */
const REGEXP = /(?<=[(,=]\s?)\/(?:[^/\\\n]|\\.)+\//.source;
const BRACKET = new RegExp(`${STRING}|${REGEXP}|[(){}[\\]]`, 'g');
const NAME = /[\s,]*(?:"([^"]*)"|'([^']*)'|([^\s!=,]+))(\s*!?=\s*)?/y;
const STEP = new RegExp(`${STRING}|\\s+|[^]`, 'y');
const ONE_VALUE = new RegExp(`^(?:${STRING}|[\\w$]+(?:\\.[\\w$]+)*)$`);
/** After a space, these carry a value on. A colon or a spread may start the next name. */
const CONTINUES = /^(?!\.\.\.)[.();,{}[\]?~%&*+\-/<>^|!=]/;

/** The index after the bracket that closes the one at `start`. */
export function afterBracket(text: string, start: number): number {
  let depth = 0;
  BRACKET.lastIndex = start;
  for (let found = BRACKET.exec(text); found; found = BRACKET.exec(text)) {
    depth += /^[({[]$/.test(found[0]) ? 1 : /^[)}\]]$/.test(found[0]) ? -1 : 0;
    if (depth === 0) return BRACKET.lastIndex;
  }
  return text.length;
}

/** A value ends at the first comma or space at which it is a whole expression. */
function endOfValue(list: string, start: number): number {
  for (let at = start; at < list.length;) {
    STEP.lastIndex = at;
    const step = STEP.exec(list)?.[0] ?? ' ';
    const next = at + step.length;
    const mayEnd =
      step === ',' || (/^\s/.test(step) && !CONTINUES.test(list.slice(next, next + 3)));
    const value = mayEnd ? list.slice(start, at) : '';
    if (mayEnd && (ONE_VALUE.test(value) || isExpression(value))) return at;
    at = /^[({[]$/.test(step) ? afterBracket(list, at) : next;
  }
  return list.length;
}

/** `list` is what stands between the brackets, from `offset` on. A bare name gets an empty span. */
export function attributesIn(list: string, offset: number): PugAttribute[] {
  const attributes: PugAttribute[] = [];
  NAME.lastIndex = 0;
  for (let found = NAME.exec(list); found; found = NAME.exec(list)) {
    const [, double, single, bare, operator] = found;
    const start = NAME.lastIndex;
    const end = (NAME.lastIndex = operator ? endOfValue(list, start) : start);
    const name = (double ?? single ?? bare ?? '').toLowerCase();
    const isEscaped = !operator?.includes('!');
    attributes.push({ name, start: offset + start, end: offset + end, isEscaped });
  }
  return attributes;
}
