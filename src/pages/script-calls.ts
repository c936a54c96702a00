// Calls and tests in a view's JavaScript, or in Nunjucks, whose calls read the same.
import type * as acorn from 'acorn';
import { type Code, defines, parser, SYNTAX } from './expressions';
import type { Call, Scan } from './scan';

function literalOf(node: acorn.Expression | acorn.SpreadElement | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  return node?.type === 'TemplateLiteral' && node.expressions.length === 0
    ? (node.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}

function keysOf(args: readonly (acorn.Expression | acorn.SpreadElement)[]): string[] | undefined {
  const [first] = args;
  const keys =
    first?.type === 'ObjectExpression' && args.every((arg) => arg.type !== 'AssignmentExpression')
      ? first.properties.map((property) => {
          if (property.type !== 'Property' || property.computed) return undefined;
          return property.key.type === 'Identifier'
            ? property.key.name
            : property.key.type === 'Literal'
              ? String(property.key.value)
              : undefined;
        })
      : // Nunjucks' keywords parse as assignments.
        args.map((arg) =>
          arg.type === 'AssignmentExpression' && arg.left.type === 'Identifier'
            ? arg.left.name
            : undefined,
        );
  return keys.every((key) => key !== undefined) ? keys : undefined;
}

function argumentsIn(source: string): Pick<Call, 'target' | 'keys'> | undefined {
  try {
    const node = parser().parseExpressionAt(source, 0, SYNTAX);
    const [first, ...rest] = node.type === 'CallExpression' ? node.arguments : [];
    const target = literalOf(first);
    return target === undefined ? undefined : { target, keys: keysOf(rest) };
  } catch {
    // The engine's own operators are in its arguments. The target may still be plain.
    const target = /^[\w$]+\s*\(\s*(?:'([^'\\]*)'|"([^"\\]*)")\s*[,)]/
      .exec(source)
      ?.slice(1)
      .find(Boolean);
    return target === undefined ? undefined : { target, keys: undefined };
  }
}

/** A place where code names one of the view's values. */
interface Mention {
  offset: number;
  /** The few tokens on each side of it, or of its call, nearest first. */
  before: string[];
  behind: string[];
  /** The source of the call, if it is called. */
  call: string | undefined;
}

function mentionsOf(name: string, { text, offset }: Code): Mention[] {
  if (!text.includes(name)) return [];
  const tokens: acorn.Token[] = [];
  try {
    for (const token of parser().tokenizer(text, SYNTAX)) tokens.push(token);
  } catch {
    // What came before the fault is still good.
  }
  const words = tokens.map(({ start, end }) => text.slice(start, end));
  const closers = new Map<number | undefined, number>();
  const open: number[] = [];
  words.forEach((word, index) => {
    if (word === '(') open.push(index);
    else if (word === ')') closers.set(open.pop(), index);
  });
  return tokens.flatMap(({ start, type }, index) => {
    if (words[index] !== name || type.label !== 'name') return [];
    const isMember = /^\??\.$/.test(words[index - 1] ?? '');
    // After a bar it is a Nunjucks filter.
    if ((isMember && words[index - 2] !== 'locals') || words[index - 1] === '|') return [];
    const first = isMember ? index - 2 : index;
    const last = closers.get(index + 1) ?? index;
    return {
      offset: offset + start,
      before: words.slice(Math.max(0, first - 2), first).reverse(),
      behind: words.slice(last + 1, last + 4),
      call: last > index ? text.slice(start, tokens[last]?.end) : undefined,
    };
  });
}

/** Each call of `name`, with its first argument where that is a literal. */
export const firstArguments = (
  name: string,
  code: readonly Code[],
): { name: string | undefined; offset: number }[] =>
  code
    .flatMap((piece) => mentionsOf(name, piece))
    .flatMap(({ call, offset }) => (call ? { name: argumentsIn(call)?.target, offset } : []));

function isTest({ before: [last = '', earlier], behind: [next = ''], call }: Mention): boolean {
  if (call !== undefined || /^(\??\.|\[)$/.test(next)) return false;
  const followsTester = /^(!|not|typeof|if|elif|unless|&&|and)$/.test(last);
  const leadsToChoice = /^(\?|&&|\|\||\?\?|and|or)$/.test(next);
  return followsTester || leadsToChoice || (last === '(' && earlier === 'if');
}

/** What a view's code does with the helper's name, unless the view has that name for itself. */
export function helperUses(
  view: string,
  code: readonly Code[],
  helper: string,
): Pick<Scan, 'calls' | 'helperTests'> {
  const found = code.flatMap((piece) => mentionsOf(helper, piece));
  const mentions = found.length > 0 && defines(view, helper) ? [] : found;
  const calls = mentions.flatMap(({ call, offset, before, behind }) => {
    const given = call === undefined ? undefined : argumentsIn(call);
    const isJoined = [before[0], behind[0]].some((word) => /^[+~.]$/.test(word ?? ''));
    return given ? { ...given, offset, isWhole: !isJoined } : [];
  });
  // A view that also calls it only asks whether the helper is there.
  const isCalled = mentions.some(({ call }) => call !== undefined);
  return {
    calls,
    helperTests: isCalled ? [] : mentions.filter(isTest).map(({ offset }) => offset),
  };
}

/** The targets that the code asks `url.has()` about, and so knows may not be there. */
export const askedTargets = (text: string): Set<string | undefined> =>
  new Set([...text.matchAll(/\.has\s*\(?\s*(['"`])(.{0,200}?)\1/g)].map((found) => found[2]));
