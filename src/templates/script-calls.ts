// Calls of the helper in a piece of JavaScript, or of Nunjucks, whose calls read the same.
import type * as acorn from 'acorn';
import type { CallLink } from './links';

const OPTIONS: acorn.Options = { ecmaVersion: 'latest' };
const parser = (): typeof acorn => require('acorn') as typeof acorn;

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

function callIn(source: string): Pick<CallLink, 'target' | 'keys'> | undefined {
  try {
    const node = parser().parseExpressionAt(source, 0, OPTIONS);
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

/** `code` need not be whole: a view's tag may open a block that a later tag closes. */
export function callsInScript(
  code: string,
  offset: number,
  helper: string | undefined,
): CallLink[] {
  if (helper === undefined || !code.includes(helper)) return [];
  const tokens: acorn.Token[] = [];
  try {
    for (const token of parser().tokenizer(code, OPTIONS)) tokens.push(token);
  } catch {
    // What came before the fault is still good.
  }
  const textAt = (index: number): string =>
    code.slice(tokens[index]?.start ?? 0, tokens[index]?.end ?? 0);
  const links: CallLink[] = [];
  const open: number[] = [];
  for (const [index, { end }] of tokens.entries()) {
    if (textAt(index) === '(') open.push(index);
    const name = textAt(index) === ')' ? (open.pop() ?? 0) - 1 : -1;
    const isMember = /^\??\.$/.test(textAt(name - 1)) && textAt(name - 2) !== 'locals';
    // After a bar it is a Nunjucks filter.
    if (name < 0 || textAt(name) !== helper || isMember || textAt(name - 1) === '|') continue;
    const start = tokens[name]?.start ?? 0;
    const call = callIn(code.slice(start, end));
    if (call)
      links.push({
        kind: 'call',
        ...call,
        offset: offset + start,
        isWhole: ![textAt(name - 1), textAt(index + 1)].some((text) => /^[+~.]$/.test(text)),
      });
  }
  return links;
}
