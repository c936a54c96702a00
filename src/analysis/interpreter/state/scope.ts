// Scopes, and the names that the walked code declares in them.
import type { Expression, Pattern, Statement } from 'acorn';
import type { Machine } from './machine';
import type { Scope, Value } from './values';

export const childOf = (parent: Scope): Scope => ({
  bindings: new Map(),
  parent,
  args: undefined,
  frame: parent.frame,
});

function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    default:
      return [];
  }
}

export function declare(scope: Scope, pattern: Pattern): void {
  if (pattern.type === 'Identifier') {
    if (!scope.bindings.has(pattern.name)) scope.bindings.set(pattern.name, { value: undefined });
  } else
    for (const name of namesIn(pattern))
      if (!scope.bindings.has(name)) scope.bindings.set(name, { value: undefined });
}

/** Declares each `var` of a function body, however deep in its statements. */
export function hoistVars(
  scope: Scope,
  node: Statement | Expression | Pattern | null | undefined,
): void {
  switch (node?.type) {
    case 'VariableDeclaration':
      if (node.kind === 'var') for (const { id } of node.declarations) declare(scope, id);
      return;
    case 'BlockStatement':
      for (const statement of node.body) hoistVars(scope, statement);
      return;
    case 'IfStatement':
      hoistVars(scope, node.consequent);
      return hoistVars(scope, node.alternate);
    case 'TryStatement':
      for (const block of [node.block, node.handler?.body, node.finalizer]) hoistVars(scope, block);
      return;
    case 'SwitchStatement':
      for (const { consequent } of node.cases)
        for (const statement of consequent) hoistVars(scope, statement);
      return;
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
      hoistVars(scope, node.type === 'ForStatement' ? node.init : node.left);
      return hoistVars(scope, node.body);
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'LabeledStatement':
    case 'WithStatement':
      return hoistVars(scope, node.body);
    default:
  }
}

/** The scope of a block, with its own names declared. A block that declares nothing shares its parent's. */
export function blockScope(
  machine: Machine,
  parent: Scope,
  statements: readonly Statement[],
): Scope {
  let scope = parent;
  for (const statement of statements) {
    const isLexical = statement.type === 'VariableDeclaration' && statement.kind !== 'var';
    if (
      !isLexical &&
      statement.type !== 'FunctionDeclaration' &&
      statement.type !== 'ClassDeclaration'
    )
      continue;
    if (scope === parent) scope = childOf(parent);
    if (statement.type === 'VariableDeclaration')
      for (const { id } of statement.declarations) declare(scope, id);
    else if (statement.type === 'ClassDeclaration') declare(scope, statement.id);
    else scope.bindings.set(statement.id.name, { value: closureOver(machine, statement, scope) });
  }
  return scope;
}

export function closureOver(
  machine: Machine,
  node: Extract<Value, { kind: 'closure' }>['node'],
  scope: Scope,
): Value {
  const closure = { kind: 'closure' as const, node, scope, ran: false };
  machine.closures.push(closure);
  return closure;
}
