import type * as ast from 'acorn';
import { LIMITS } from '../../../base/errors/limits';
import { construct } from '../calls/calls';
import { recordFork } from '../events/branches';
import { evaluateAwaited, recordCalled } from '../events/calls';
import { unreadCall } from '../events/terms';
import { recordAssignment } from '../events/variables';
import { markChecked, markVetted, noteUse } from '../objects/captures';
import { escapeAll } from '../objects/escape';
import { anyMember, get, getComputed } from '../objects/members';
import { goLater, type Machine, Overrun, siteOf, spend } from '../state/machine';
import { bindingOf } from '../state/bindings';
import { closureOver } from '../state/scope';
import { joinBranches, readVariable } from '../state/variables';
import {
  enabled,
  disabled,
  isNullish,
  constant,
  optionsOf,
  type Scope,
  TRUTHY,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import {
  binary,
  concatenate,
  evaluateTest,
  nullishnessOf,
  probe,
  side,
  truthOf,
  typeOf,
} from './conditions';
import { callExpression, callOf, objectOf } from './invocations';
import { arrayLiteral, classLiteral, copiesArguments, objectLiteral } from './literals';
import { assign, keyValue } from './patterns';

function logical(
  machine: Machine,
  operator: string,
  leftNode: ast.Expression,
  rightNode: ast.Expression,
  scope: Scope,
): Value {
  const isFallback = operator !== '&&';
  const left = machine.evaluate(leftNode, scope);
  probe(machine, left, { node: leftNode, scope }, isFallback);
  const nullish = operator === '??' ? nullishnessOf(left) : undefined;
  const truth = operator === '??' ? (nullish === undefined ? undefined : !nullish) : truthOf(left);
  const { mark } = machine.recorder;
  const taken = side(machine, { test: leftNode, scope, truth }, !isFallback, () =>
    machine.evaluate(rightNode, scope),
  );
  const { result: right, mode } = taken;
  joinBranches(machine, [taken, { given: new Map(), ends: false, isDisabled: false }]);
  const [walked, skipped] = [machine.recorder.cut(mark), machine.recorder.cut(mark)];
  const fork = { test: leftNode, scope, truth, isNullish: operator === '??' };
  recordFork(machine, fork, isFallback ? [skipped, walked] : [walked, skipped], [
    !isFallback,
    isFallback,
  ]);
  if (mode.later) goLater(machine);
  // The last of several places to look may be empty too.
  if (isFallback) markChecked(machine, right, true);
  if (truth === isFallback) return union([left, disabled(right)]);
  if (truth !== undefined) return right;
  if (operator === '||' && machine.testing && right.kind === 'constant' && right.value === true)
    return TRUTHY;
  return union([
    ...optionsOf(left).filter((option) =>
      isFallback ? !isNullish(option) : truthOf(option) !== true,
    ),
    right,
  ]);
}

function conditional(machine: Machine, node: ast.ConditionalExpression, scope: Scope): Value {
  const { paramTests } = machine;
  const fork = { test: node.test, scope, truth: evaluateTest(machine, node.test, scope) };
  const picksParam = machine.paramTests > paramTests;
  const { mark } = machine.recorder;
  const yes = side(machine, fork, true, () => machine.evaluate(node.consequent, scope));
  const yesBlock = machine.recorder.cut(mark);
  const no = side(machine, fork, false, () => machine.evaluate(node.alternate, scope));
  recordFork(machine, fork, [yesBlock, machine.recorder.cut(mark)], [true, true]);
  const sides = [yes, no];
  joinBranches(machine, sides);
  // `'a' in params ? params.a : params.b` looks in several places, as `params.a ?? params.b` does.
  for (const { result } of picksParam ? sides : []) markChecked(machine, result, true);
  if (sides.some(({ mode }) => mode.later)) goLater(machine);
  return union(
    sides.map(({ result }, index) => (fork.truth === (index === 1) ? disabled(result) : result)),
  );
}

function unary(machine: Machine, node: ast.UnaryExpression, scope: Scope): Value {
  const { operator, argument } = node;
  if (operator === 'delete' && argument.type === 'MemberExpression') {
    assign(machine, argument, UNDEFINED, scope, false);
    return UNKNOWN;
  }
  // `typeof` may ask about a name that nothing declares.
  const isAsked = operator === 'typeof' && argument.type === 'Identifier';
  const value = isAsked
    ? readVariable(machine, scope, argument.name)
    : machine.evaluate(argument, scope);
  if (operator === 'void') return UNDEFINED;
  if (operator === '-' && value.kind === 'constant' && typeof value.value === 'number')
    return constant(-value.value);
  if (operator === '+' && value.kind === 'capture') return { ...value, converted: true };
  if (operator !== '!' && operator !== 'typeof') return UNKNOWN;
  probe(machine, value, { node, scope });
  if (operator === 'typeof') noteUse(machine, value, 'typed', operator, { node, scope });
  const answer = operator === '!' ? truthOf(value) : typeOf(value);
  return answer === undefined ? UNKNOWN : constant(operator === '!' ? !answer : answer);
}

function assignment(machine: Machine, node: ast.AssignmentExpression, scope: Scope): Value {
  const { operator, left, right } = node;
  if (copiesArguments(node, scope)) return UNKNOWN;
  let value = UNKNOWN;
  if (operator === '=') value = machine.evaluate(right, scope);
  else if (/^(\|\||&&|\?\?)=$/.test(operator))
    value = logical(machine, operator.slice(0, 2), left as ast.Expression, right, scope);
  else {
    machine.evaluate(left as ast.Expression, scope);
    machine.evaluate(right, scope);
  }
  assign(machine, left, value, scope, false);
  recordAssignment(machine, node, scope);
  return value;
}

function awaited(machine: Machine, value: Value, { frame }: Scope): Value {
  if (value.kind !== 'pending' && value.kind !== 'union' && value.kind !== 'disabled') return value;
  for (const option of optionsOf(value).map(enabled)) {
    if (option.kind !== 'pending') continue;
    option.handled ||= machine.inExecutor;
    frame.awaited.push(option);
  }
  return union(optionsOf(value).map((option) => (option.kind === 'pending' ? UNKNOWN : option)));
}

function templateLiteral(machine: Machine, node: ast.TemplateLiteral, scope: Scope): Value {
  const parts = node.quasis.flatMap(({ value }, index) => {
    const expression = node.expressions[index];
    return [constant(value.cooked), ...(expression ? [machine.evaluate(expression, scope)] : [])];
  });
  return concatenate(parts);
}

function identifier(machine: Machine, node: ast.Identifier, scope: Scope): Value {
  const { name } = node;
  const isNew = !bindingOf(scope, name) && name !== scope.frame.ownName;
  const value = readVariable(machine, scope, name);
  if (isNew && value.kind === 'lazy' && !machine.mode.disabled)
    machine.summary.freeNames.push({ name, site: siteOf({ node, scope }) });
  return value;
}

function valueOf(machine: Machine, node: ast.Expression, scope: Scope): Value {
  switch (node.type) {
    case 'Identifier':
      return identifier(machine, node, scope);
    case 'Literal':
      return node.regex ? UNKNOWN : constant(node.value);
    case 'MemberExpression': {
      const object = objectOf(machine, node, scope);
      const at = { node: node.property, scope };
      const isPrivate = node.property.type === 'PrivateIdentifier';
      if (isPrivate && object.kind === 'tracked' && object.role !== 'self') return UNKNOWN;
      if (!node.computed && node.property.type === 'Identifier')
        return get(machine, object, node.property.name, at);
      const key = keyValue(machine, node.property, node.computed, scope);
      markVetted(key); // a lookup in a table is a kind of check
      return getComputed(machine, object, key, at);
    }
    case 'CallExpression': {
      const { mark } = machine.recorder;
      const result = callExpression(machine, node, scope);
      recordCalled(machine, node, scope, mark);
      return result;
    }
    case 'ObjectExpression':
      return objectLiteral(machine, node, scope);
    case 'ArrayExpression':
      return arrayLiteral(machine, node, scope);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return closureOver(machine, node, scope);
    case 'AwaitExpression':
      return awaited(machine, evaluateAwaited(machine, node, scope), scope);
    case 'YieldExpression': {
      // Compiled async code yields where the source awaited, and gets the value back.
      const value = node.argument ? machine.evaluate(node.argument, scope) : UNDEFINED;
      machine.recorder.add({
        kind: 'await',
        call: unreadCall(machine, node.argument, scope, node),
      });
      for (const option of optionsOf(value)) if (option.kind === 'pending') option.handled = true;
      return node.delegate ? anyMember(machine, value, { node, scope }) : value;
    }
    case 'LogicalExpression':
      return logical(machine, node.operator, node.left, node.right, scope);
    case 'ConditionalExpression':
      return conditional(machine, node, scope);
    case 'BinaryExpression':
      return binary(machine, node, scope);
    case 'UnaryExpression':
      return unary(machine, node, scope);
    case 'AssignmentExpression':
      return assignment(machine, node, scope);
    case 'UpdateExpression':
      machine.evaluate(node.argument, scope);
      assign(machine, node.argument as ast.Pattern, UNKNOWN, scope, false);
      recordAssignment(machine, node, scope);
      return UNKNOWN;
    case 'NewExpression':
      return construct(machine, machine.evaluate(node.callee, scope), callOf(machine, node, scope));
    case 'ThisExpression':
      return scope.frame.self;
    case 'SequenceExpression':
      return (
        node.expressions.map((expression) => machine.evaluate(expression, scope)).at(-1) ?? UNKNOWN
      );
    case 'ChainExpression':
    case 'ParenthesizedExpression':
      return machine.evaluate(node.expression, scope);
    case 'TemplateLiteral':
      return templateLiteral(machine, node, scope);
    case 'TaggedTemplateExpression': {
      const values = [node.tag, ...node.quasi.expressions].map((expression) =>
        machine.evaluate(expression, scope),
      );
      return escapeAll(machine, values, { node, scope }, 'it is given to a template tag');
    }
    case 'ClassExpression':
      return classLiteral(machine, node, scope);
    case 'ImportExpression':
      machine.evaluate(node.source, scope);
      return UNKNOWN;
    case 'MetaProperty':
      return UNKNOWN;
  }
}

export function evaluate(machine: Machine, node: ast.Expression, scope: Scope): Value {
  spend(machine, 1);
  if (++machine.depth > LIMITS.syntaxDepth) throw new Overrun();
  const value = valueOf(machine, node, scope);
  machine.depth -= 1;
  return value;
}
