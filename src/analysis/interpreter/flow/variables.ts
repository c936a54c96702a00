// Writes down what later tests need to know of a variable: what it stands for, and when it changes.
import type * as ast from 'acorn';
import { bindingOf } from '../state/bindings';
import type { Machine } from '../state/machine';
import type { Scope } from '../state/values';
import { conditionOf, subjectOf } from './subjects';

const isConstant = (node: ast.Expression): boolean =>
  node.type === 'Literal' || (node.type === 'UnaryExpression' && node.argument.type === 'Literal');

function define(pattern: ast.Pattern, node: ast.Expression, scope: Scope, path: string): void {
  const binding = pattern.type === 'Identifier' ? bindingOf(scope, pattern.name) : undefined;
  if (binding) binding.definition = { node, scope, path };
  if (pattern.type !== 'ObjectPattern') return;
  for (const property of pattern.properties) {
    if (property.type === 'Property' && property.key.type === 'Identifier' && !property.computed)
      define(property.value, node, scope, `${path}.${property.key.name}`);
  }
}

export function recordDeclaration(
  machine: Machine,
  { id, init }: ast.VariableDeclarator,
  isFixed: boolean,
  scope: Scope,
): void {
  const isFlagToBe = !isFixed && id.type === 'Identifier' && (!init || isConstant(init));
  if (!isFlagToBe) return init ? define(id, init, scope, '') : undefined;
  const value = init
    ? conditionOf(machine, init, scope)
    : ({ is: 'constant', value: undefined } as const);
  machine.recorder.add({
    kind: 'assign',
    subject: subjectOf(machine, id, scope),
    value,
    isFlag: false,
  });
}

function recordChange(
  machine: Machine,
  target: ast.Pattern,
  scope: Scope,
  isFlag: boolean,
  given?: ast.Expression,
): void {
  const { recorder } = machine;
  if (target.type === 'ObjectPattern' || target.type === 'ArrayPattern') {
    for (const part of target.type === 'ArrayPattern' ? target.elements : target.properties)
      if (part) recordChange(machine, part.type === 'Property' ? part.value : part, scope, false);
  }
  if (target.type !== 'Identifier' && target.type !== 'MemberExpression') return;
  const binding = target.type === 'Identifier' ? bindingOf(scope, target.name) : undefined;
  // A member may have been copied to a variable before, so its new value is not kept.
  const value = binding && given && recorder.tested(conditionOf(machine, given, scope));
  if (binding) binding.definition = undefined;
  const subject = subjectOf(machine, target, scope);
  const steers = isFlag && !/^(response|context|locals)\b/.test(subject);
  if (steers) recorder.flag(subject);
  recorder.add({ kind: 'assign', subject, value, isFlag: steers });
}

/** A variable that is given a constant, or is counted up or down, is taken for a flag. */
export function recordAssignment(
  machine: Machine,
  node: ast.AssignmentExpression | ast.UpdateExpression,
  scope: Scope,
): void {
  if (node.type === 'UpdateExpression')
    return recordChange(machine, node.argument as ast.Pattern, scope, true);
  const { operator, left, right } = node;
  recordChange(machine, left, scope, isConstant(right), operator === '=' ? right : undefined);
}
