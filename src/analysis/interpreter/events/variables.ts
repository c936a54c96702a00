// Writes down what later tests need to know of a variable: what it stands for, and when it changes.
import type * as ast from 'acorn';
import { isClientsInput } from '../../terms/inputs';
import { eachBinding } from '../../terms/syntax';
import { pathOf } from '../../terms/term';
import { bindingOf } from '../state/bindings';
import type { Machine } from '../state/machine';
import type { Scope } from '../state/values';
import { termAt, variableAt } from './terms';

const isConstant = (node: ast.Expression): boolean =>
  node.type === 'Literal' || (node.type === 'UnaryExpression' && node.argument.type === 'Literal');

export function recordDeclaration(
  machine: Machine,
  { id, init }: ast.VariableDeclarator,
  isFixed: boolean,
  scope: Scope,
): void {
  const { recorder } = machine;
  if (!isFixed && id.type === 'Identifier' && (!init || isConstant(init))) {
    const [term, value] = [variableAt(machine, id.name, scope), termAt(machine, init, scope)];
    recorder.add({ kind: 'assign', term, value, isFlag: false });
  } else if (init)
    eachBinding(id, (name, keys) => {
      const binding = bindingOf(scope, name);
      if (!binding) return;
      binding.definition = {
        node: init,
        scope,
        keys,
        since: recorder.changes.length,
        term: undefined,
      };
      binding.wasDefined = true;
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
  const term =
    target.type === 'Identifier'
      ? variableAt(machine, target.name, scope)
      : termAt(machine, target, scope);
  // Any code may change another member before it is tested, so its new value is not kept.
  const isKept = given && (binding || isClientsInput(term));
  const value = isKept ? recorder.given(termAt(machine, given, scope)) : undefined;
  if (binding) binding.definition = undefined;
  const steers = isFlag && !['response', 'context', 'locals'].includes(pathOf(term)[0] ?? '');
  if (steers) recorder.flags.add(term);
  recorder.changes.push(term);
  recorder.add({ kind: 'assign', term, value, isFlag: steers });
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
