// What does a function return?
import type { Expression, Function as FunctionNode } from 'acorn';
import { type Fn, sourceOf } from '../../../inspector/peek';
import { parseFunction } from '../../../inspector/parse';

function resultOf({ body }: FunctionNode): Expression | undefined {
  if (body.type !== 'BlockStatement') return body;
  const last = body.body.at(-1);
  const result = last?.type === 'ReturnStatement' ? last.argument : undefined;
  return result ?? undefined;
}

function endsInValue(node: FunctionNode): boolean {
  const result = resultOf(node);
  // A chain, or a compiler's helper, gives what its last function does.
  const inner = result?.type === 'CallExpression' ? result.arguments.at(-1) : undefined;
  const isFunction =
    inner?.type === 'FunctionExpression' || inner?.type === 'ArrowFunctionExpression';
  return isFunction ? endsInValue(inner) : result !== undefined;
}

export function returnsValue(fn: Fn): boolean {
  const node = parseFunction(sourceOf(fn))?.node;
  return node !== undefined && 'params' in node && endsInValue(node);
}
