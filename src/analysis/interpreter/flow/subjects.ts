// Spells the values and conditions that code tests, so that two tests of one thing can be matched.
import type * as ast from 'acorn';
import { cached } from '../../../base/cache';
import type { Primitive } from '../../site';
import type { Condition } from '../../ways/flow';
import { bindingOf } from '../state/bindings';
import type { Machine } from '../state/machine';
import type { Scope } from '../state/values';

type Node = ast.Expression | ast.SpreadElement | ast.Super | ast.PrivateIdentifier;

const DEEPEST = 12;

/** The brackets keep `<1>` from being found in `<12>`. */
const idOf = ({ recorder: { ids } }: Machine, thing: object): string =>
  `<${cached(ids, thing, () => ids.size)}>`;

function constantOf(node: Node): { value: Primitive } | undefined {
  if (node.type === 'Identifier' && node.name === 'undefined') return { value: undefined };
  if (
    node.type === 'UnaryExpression' &&
    node.argument.type === 'Literal' &&
    node.operator === 'void'
  )
    return { value: undefined };
  if (node.type !== 'Literal' || node.regex) return undefined;
  return { value: node.value as Primitive };
}

export function subjectOf(machine: Machine, node: Node, scope: Scope, depth = 0): string {
  const inner = (part: Node, from = scope): string => subjectOf(machine, part, from, depth + 1);
  if (depth > DEEPEST) return idOf(machine, {});
  switch (node.type) {
    case 'Identifier': {
      const binding = bindingOf(scope, node.name);
      if (!binding) return node.name;
      const { value, definition } = binding;
      if (value?.kind === 'tracked')
        return value.key === undefined ? value.role : `${value.role}.${value.key}`;
      if (!definition) return idOf(machine, binding);
      return inner(definition.node, definition.scope) + definition.path;
    }
    case 'ThisExpression':
      return idOf(machine, scope.frame.self);
    case 'MemberExpression': {
      const { object, property, computed } = node;
      if (!computed) return `${inner(object)}.${(property as ast.Identifier).name}`;
      const key = constantOf(property);
      return key ? `${inner(object)}.${key.value}` : `${inner(object)}[${inner(property)}]`;
    }
    case 'CallExpression':
      return `${inner(node.callee)}(${node.arguments.map((arg) => inner(arg)).join()})`;
    case 'AwaitExpression':
    case 'YieldExpression':
      return node.argument ? inner(node.argument) : idOf(machine, {});
    case 'ChainExpression':
      return inner(node.expression);
    case 'SequenceExpression':
      return inner(node.expressions.at(-1) as Node);
    case 'UnaryExpression':
    case 'UpdateExpression':
      return `${node.operator} ${inner(node.argument)}`;
    case 'AssignmentExpression':
      return node.left.type === 'Identifier' || node.left.type === 'MemberExpression'
        ? inner(node.left)
        : idOf(machine, node);
    case 'BinaryExpression':
      return `(${inner(node.left)}${node.operator}${inner(node.right)})`;
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return `function${idOf(machine, node)}`;
    case 'Literal':
      return node.regex ? String(node.raw) : `"${constantOf(node)?.value}"`;
    default:
      return idOf(machine, node);
  }
}

const not = (of: Condition): Condition => ({ is: 'not', of });
const truthy = (subject: string): Condition => ({ is: 'truthy', subject });

/** `left === right`, or `left == right` if not `isStrict`. */
export function equalityOf(
  machine: Machine,
  left: Node,
  right: Node,
  scope: Scope,
  isStrict = true,
): Condition {
  const leading = constantOf(left);
  const constant = leading ?? constantOf(right);
  const subject = subjectOf(machine, leading ? right : left, scope);
  if (!constant)
    return truthy(`(${[subject, subjectOf(machine, right, scope)].sort().join('==')})`);
  const to = constant.value;
  if (!isStrict && (to === undefined || to === null)) return { is: 'nullish', subject };
  if (to === 0 && subject.endsWith('.length')) return not(truthy(subject));
  // What a client sends is text, which only a loose test finds equal to a number.
  return {
    is: 'equal',
    subject,
    to: !isStrict && typeof to === 'number' && to !== 0 ? String(to) : to,
  };
}

/** Every order of two values is spelled with `<`, so that a test and its opposite meet. */
function orderOf(
  machine: Machine,
  { operator, left, right }: ast.BinaryExpression,
  scope: Scope,
): Condition {
  const [a, b] = [subjectOf(machine, left, scope), subjectOf(machine, right, scope)];
  const [less, more] = operator === '<' || operator === '>=' ? [a, b] : [b, a];
  let isLess = truthy(`(${less}<${more})`);
  if (less === '"0"' && more.endsWith('.length')) isLess = truthy(more);
  if (more === '"1"' && less.endsWith('.length')) isLess = not(truthy(less));
  return operator.endsWith('=') ? not(isLess) : isLess;
}

export function conditionOf(
  machine: Machine,
  node: ast.Expression,
  scope: Scope,
  depth = 0,
): Condition {
  const inner = (part: ast.Expression, from = scope): Condition =>
    conditionOf(machine, part, from, depth + 1);
  const constant = constantOf(node);
  if (constant) return { is: 'constant', value: constant.value };
  if (depth > DEEPEST) return truthy(idOf(machine, node));
  if (node.type === 'Identifier') {
    const definition = bindingOf(scope, node.name)?.definition;
    if (definition?.path === '') return inner(definition.node, definition.scope);
  } else if (node.type === 'UnaryExpression' && node.operator === '!')
    return not(inner(node.argument));
  else if (node.type === 'LogicalExpression' && node.operator !== '??')
    return {
      is: node.operator === '&&' ? 'and' : 'or',
      left: inner(node.left),
      right: inner(node.right),
    };
  else if (node.type === 'BinaryExpression' && /^[=!]==?$/.test(node.operator)) {
    const equality = equalityOf(machine, node.left, node.right, scope, node.operator.length === 3);
    return node.operator.startsWith('!') ? not(equality) : equality;
  } else if (node.type === 'BinaryExpression' && /^[<>]=?$/.test(node.operator))
    return orderOf(machine, node, scope);
  else if (/^(Object|Array|New|Function|ArrowFunction)Expression$/.test(node.type)) return ALWAYS;
  return truthy(subjectOf(machine, node, scope));
}

/** Truthy, and equal to no constant in particular. */
export const ALWAYS: Condition = not({ is: 'constant', value: false });
