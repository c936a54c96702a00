// From an expression to its term. Tests that mean the same get one form: `a >= b` is `!(a < b)`.
import type * as ast from 'acorn';
import { NOTHING, type Term, type Terms } from './term';

/** What a name stands for. `this` is asked for as a name too. */
export type Resolve = (name: string) => Term;

const MOST_STATEMENTS = 12;

function binary(terms: Terms, operator: string, left: Term, right: Term): Term {
  const not = (term: Term): Term => terms.operation('!', term);
  switch (operator) {
    case '!=':
    case '!==':
      return not(binary(terms, `=${operator.slice(1)}`, left, right));
    case '==':
    case '===': {
      const isInOrder =
        right.kind === 'constant' || (left.kind !== 'constant' && left.id < right.id);
      return terms.operation(operator, ...(isInOrder ? [left, right] : [right, left]));
    }
    case '>':
      return terms.operation('<', right, left);
    case '<=':
      return not(terms.operation('<', right, left));
    case '>=':
      return not(terms.operation('<', left, right));
    default:
      return terms.operation(operator, left, right);
  }
}

export const equality = (terms: Terms, left: Term, right: Term): Term =>
  binary(terms, '===', left, right);

/** Calls `bind` for each name that a pattern takes out of a value, with the keys that lead to it. */
export function eachBinding(
  pattern: ast.Pattern,
  bind: (name: string, keys: readonly string[]) => void,
  keys: readonly string[] = [],
): void {
  if (pattern.type === 'Identifier') bind(pattern.name, keys);
  for (const one of pattern.type === 'ObjectPattern' ? pattern.properties : [])
    if (one.type === 'Property' && one.key.type === 'Identifier' && !one.computed)
      eachBinding(one.value, bind, [...keys, one.key.name]);
}

function binding(terms: Terms, pattern: ast.Pattern, value: Term, outer: Resolve): Resolve {
  const bound = new Map<string, Term>();
  eachBinding(pattern, (name, keys) =>
    bound.set(
      name,
      keys.reduce((term, key) => terms.member(term, key), value),
    ),
  );
  return (name) => bound.get(name) ?? outer(name);
}

/** Only of declarations, tests and returns, of which a helper that tests a path is made. */
function returned(terms: Terms, [first, ...rest]: ast.Statement[], resolve: Resolve): Term {
  if (!first) return NOTHING;
  const after = (...statements: ast.Statement[]): Term =>
    returned(terms, [...statements, ...rest], resolve);
  if (rest.length >= MOST_STATEMENTS) return terms.variable(first);
  switch (first.type) {
    case 'BlockStatement':
      return after(...first.body);
    case 'ReturnStatement':
      return termOf(terms, first.argument, resolve);
    case 'IfStatement': {
      const { test, consequent, alternate } = first;
      const otherwise = alternate ? after(alternate) : after();
      return terms.operation('?:', termOf(terms, test, resolve), after(consequent), otherwise);
    }
    case 'VariableDeclaration': {
      const inner = first.declarations.reduce(
        (outer, { id, init }) => binding(terms, id, termOf(terms, init, outer), outer),
        resolve,
      );
      return returned(terms, rest, inner);
    }
    default:
      return terms.variable(first);
  }
}

/** What a function returns for these arguments. */
export function resultOf(
  terms: Terms,
  { params, body }: ast.Function,
  args: readonly Term[],
  outer: Resolve,
): Term {
  const resolve = params.reduce(
    (before, param, at) => binding(terms, param, args[at] ?? NOTHING, before),
    outer,
  );
  return body.type === 'BlockStatement'
    ? returned(terms, body.body, resolve)
    : termOf(terms, body, resolve);
}

export function termOf(terms: Terms, node: ast.AnyNode | null | undefined, resolve: Resolve): Term {
  if (!node) return NOTHING;
  const inner = (part: ast.AnyNode | null | undefined): Term => termOf(terms, part, resolve);
  switch (node.type) {
    case 'Literal':
      return terms.constant(node.value, node.regex && node.raw);
    case 'Identifier':
      return node.name === 'undefined' ? NOTHING : resolve(node.name);
    case 'ThisExpression':
      return resolve('this');
    case 'MemberExpression': {
      const { object, property, computed } = node;
      return terms.member(
        inner(object),
        'name' in property && !computed ? property.name : inner(property),
      );
    }
    case 'CallExpression':
      return terms.compound('call', '', [node.callee, ...node.arguments].map(inner));
    case 'AwaitExpression':
    case 'YieldExpression':
      return inner(node.argument);
    case 'ChainExpression':
      return inner(node.expression);
    case 'SequenceExpression':
      return inner(node.expressions.at(-1));
    case 'AssignmentExpression':
      return inner(node.left);
    case 'UnaryExpression':
    case 'UpdateExpression':
      if (node.operator === 'void') return NOTHING;
      return terms.operation(node.operator, inner(node.argument));
    case 'BinaryExpression':
    case 'LogicalExpression':
      return binary(terms, node.operator, inner(node.left), inner(node.right));
    case 'ConditionalExpression':
      return terms.operation('?:', ...[node.test, node.consequent, node.alternate].map(inner));
    // Each object is another one, whatever it starts with.
    case 'ArrayExpression':
      return terms.operation('[]', terms.variable(node), ...node.elements.map(inner));
    case 'ObjectExpression':
    case 'NewExpression':
      return terms.operation('{}', terms.variable(node));
    case 'ArrowFunctionExpression':
    case 'FunctionExpression': {
      const params = node.params.map((param) =>
        terms.variable(param, 'name' in param ? param.name : ''),
      );
      return terms.compound('function', '', [resultOf(terms, node, params, resolve), ...params]);
    }
    default:
      return terms.variable(node);
  }
}
