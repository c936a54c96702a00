import type * as acorn from 'acorn';
import { LIMITS } from '../base/errors/limits';

export interface Parsed {
  node: acorn.Function | acorn.ClassExpression;
  /** How much was put before the source to make it parse. */
  shift: number;
  /** Where in the source V8 says that the function is: its parameter list, or the start of an arrow or a class. */
  anchor: number;
}

/** A function's source is cut out of its module and class, so it may use what only they allow. */
const OPTIONS: acorn.Options = {
  ecmaVersion: 'latest',
  allowSuperOutsideMethod: true,
  allowImportExportEverywhere: true,
  checkPrivateFields: false,
};
const METHOD =
  /^(?!(?:async\s+)?function\b|async\s*\()(?:(?:async|get|set)\s+)?\*?\s*(?:[\w$#]+\s*\(|['"[])/;

const parser = (): typeof acorn => require('acorn') as typeof acorn;

function asExpression(source: string): Parsed | undefined {
  const node = parser().parseExpressionAt(source, 0, OPTIONS);
  if (node.end < source.length) return undefined;
  if (node.type === 'FunctionExpression')
    return { node, shift: 0, anchor: source.indexOf('(', node.id?.end) };
  const isCode = node.type === 'ArrowFunctionExpression' || node.type === 'ClassExpression';
  return isCode ? { node, shift: 0, anchor: 0 } : undefined;
}

function asMethod(source: string): Parsed | undefined {
  const head = /^[^(]*#/.test(source) ? 'class{' : '{';
  const holder = parser().parseExpressionAt(`${head}${source}}`, 0, OPTIONS);
  const [member] =
    holder.type === 'ClassExpression'
      ? holder.body.body
      : holder.type === 'ObjectExpression'
        ? holder.properties
        : [];
  const node = member && 'value' in member ? member.value : undefined;
  return node?.type === 'FunctionExpression'
    ? { node, shift: head.length, anchor: node.start - head.length }
    : undefined;
}

function parseAfresh(source: string): Parsed | undefined {
  for (const attempt of METHOD.test(source) ? [asMethod, asExpression] : [asExpression, asMethod]) {
    try {
      const parsed = attempt(source);
      if (parsed) return parsed;
    } catch {
      // Not of this form, or nested too deep for the parser.
    }
  }
  return undefined;
}

/** Two generations: shared helpers stay parsed, while ten thousand handlers do not pile up. */
const GENERATION = 128;
let young = new Map<string, Parsed | undefined>();
let old = new Map<string, Parsed | undefined>();
/** A short source is kept only once it comes again. Most never do, and trees that linger slow the collector. */
const SHORT = 600;

/** The syntax tree of a function's source, or `undefined` if it is too long or does not parse. */
export function parseFunction(source: string): Parsed | undefined {
  if (source.length > LIMITS.sourceLength) return undefined;
  const isRepeat = young.has(source) || old.has(source);
  const parsed = young.get(source) ?? old.get(source) ?? parseAfresh(source);
  if (young.size >= GENERATION) [old, young] = [young, new Map<string, Parsed | undefined>()];
  young.set(source, isRepeat || source.length > SHORT ? parsed : undefined);
  return parsed;
}

const PLAIN_HEAD = /^(?:async )?function\b[\w$* ]*(?=\()|^(?=(?:async )?\([\w$, ]*\) =>)/;

/** `Parsed.anchor`, with no parse for the usual ways to write a function. */
export const anchorOf = (source: string): number | undefined =>
  PLAIN_HEAD.exec(source)?.[0].length ?? parseFunction(source)?.anchor;
