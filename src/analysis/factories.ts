// Which functions can a factory of middleware give back?
import type { AnyNode, CallExpression } from 'acorn';
import { closureOf, unbind } from '../inspector/closure';
import { type Fn, isFn, peek, sourceOf } from '../inspector/peek';
import { parseFunction } from '../inspector/parse';
import { isFunctionNode } from '../inspector/syntax';

/** One way in which a factory comes by its result. */
export type Product =
  /** The result is written inside `fn`. With `isNarrowed`, only some of what `fn` makes is. */
  | { kind: 'inside'; fn: Fn; isNarrowed: boolean }
  /** It is `fn` itself, or a bound form of it. */
  | { kind: 'itself'; fn: Fn }
  /** It comes from a method of this name. */
  | { kind: 'method'; name: string };

const DEEPEST = 3;

/** Whether `inner` was defined by the source of `outer`. */
export function isWrittenIn(inner: Fn, outer: Fn): boolean {
  const source = sourceOf(outer);
  if (source === sourceOf(inner) || !source.includes(sourceOf(inner))) return false;
  const [at, start] = [inner, outer].map((fn) => closureOf(fn)?.position);
  if (!at || at.scriptId !== start?.scriptId) return false;
  const lines = at.lineNumber - start.lineNumber;
  const columns = (at.columnNumber ?? 0) - (start.columnNumber ?? 0);
  return lines === 0
    ? columns > 0 && columns < source.length
    : lines > 0 && lines < source.split('\n').length;
}

function returnedIn(node: AnyNode | null | undefined): AnyNode[] {
  if (node?.type === 'ReturnStatement') return node.argument ? [node.argument] : [];
  if (node?.type === 'BlockStatement') return node.body.flatMap(returnedIn);
  return node?.type === 'IfStatement' ? [node.consequent, node.alternate].flatMap(returnedIn) : [];
}

/** The live value of `name`, `a.b`, or the `(0, a.b)` that compilers write. */
function valueOf(node: AnyNode | undefined, owner: Fn): unknown {
  if (node?.type === 'Identifier') return closureOf(owner)?.variables.get(node.name);
  if (node?.type === 'SequenceExpression') return valueOf(node.expressions.at(-1), owner);
  return node?.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier'
    ? peek(valueOf(node.object, owner), node.property.name)
    : undefined;
}

function productsOfCall(node: CallExpression, owner: Fn, depth: number): Product[] {
  const { callee, arguments: args } = node;
  const isMethod = callee.type === 'MemberExpression' && callee.property.type === 'Identifier';
  const name = isMethod && 'name' in callee.property ? callee.property.name : undefined;
  if (isMethod && name === 'bind') return productsIn(callee.object, owner, depth);
  // What is given a function only wraps it, and wraps handlers that are no guards as well.
  const wrapped = args.flatMap((arg) => productsIn(arg, owner, depth));
  if (wrapped.length > 0 || args.some(isFunctionNode)) return wrapped;
  const delegate = valueOf(callee, owner);
  const isNarrowed = args.some(({ type }) => type === 'Literal');
  const delegated = isFn(delegate) && depth < DEEPEST ? productsOf(delegate, depth + 1) : [];
  return [
    ...(name === undefined ? [] : [{ kind: 'method', name } as const]),
    ...delegated.map((one) => (isNarrowed && one.kind === 'inside' ? { ...one, isNarrowed } : one)),
  ];
}

function productsIn(node: AnyNode, owner: Fn, depth: number): Product[] {
  const among = (parts: readonly (AnyNode | null)[]): Product[] =>
    parts.flatMap((part) => (part ? productsIn(part, owner, depth) : []));
  if (node.type === 'CallExpression') return productsOfCall(node, owner, depth);
  if (node.type === 'ConditionalExpression') return among([node.consequent, node.alternate]);
  // Of a list, the first are shared steps, and the last is what the factory is for.
  if (node.type === 'ArrayExpression') return among(node.elements.slice(-1));
  const value = valueOf(node, owner);
  return isFn(value) ? [{ kind: 'itself', fn: value }] : [];
}

export function productsOf(factory: Fn, depth = 0): Product[] {
  const { fn } = unbind(factory);
  const body = parseFunction(sourceOf(fn))?.node.body;
  const results = body?.type === 'BlockStatement' ? returnedIn(body) : body ? [body] : [];
  return [
    { kind: 'inside', fn, isNarrowed: false },
    ...results.flatMap((node) => productsIn(node, fn, depth)),
  ];
}
