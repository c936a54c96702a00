import type * as ast from 'acorn';
import { markVetted, noteUse } from '../objects/captures';
import { escape, lookAt } from '../objects/escape';
import { anyMember } from '../objects/members';
import { changed, goLater, type Machine, type Mode } from '../state/machine';
import { bindingOf, blockScope, childOf, declare } from '../state/scope';
import {
  dormant,
  isNullish,
  isRole,
  type Scope,
  TRUTHY,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import { evaluateTest, side } from './conditions';
import { classLiteral } from './literals';
import { assign } from './patterns';

/**
 * Walks code that control may leave at any point, such as a loop's body or a `try` block, and then goes on as
 * before it. Once the request is passed on in there, all that follows may come later.
 */
function detour(machine: Machine, change: Partial<Mode>, walk: () => boolean): boolean {
  const before = machine.mode;
  const calls = machine.pending.length;
  machine.mode = changed(before, change);
  const ends = walk();
  const isLater = machine.mode.later || machine.pending.length > calls;
  machine.mode = before;
  if (isLater) goLater(machine);
  return ends;
}

function declaration(
  machine: Machine,
  { kind, declarations }: ast.VariableDeclaration,
  scope: Scope,
): void {
  for (const { id, init } of declarations) {
    if (!init) {
      const binding = id.type === 'Identifier' ? bindingOf(scope, id.name) : undefined;
      if (binding) binding.declaredOn = machine.mode;
      continue;
    }
    const value = machine.evaluate(init, scope);
    // A loop or a callback may change a counter or a flag before it is read, and each is walked only once.
    const mayChange =
      kind !== 'const' &&
      value.kind === 'known' &&
      !isNullish(value) &&
      typeof value.value !== 'object' &&
      typeof value.value !== 'function';
    assign(machine, id, mayChange ? union([value, UNKNOWN]) : value, scope, true);
  }
}

function ifStatement(machine: Machine, node: ast.IfStatement, scope: Scope): boolean {
  const fork = { test: node.test, scope, truth: evaluateTest(machine, node.test, scope) };
  const yes = side(machine, fork, true, () => statement(machine, node.consequent, scope));
  const no = side(machine, fork, false, () =>
    node.alternate ? statement(machine, node.alternate, scope) : false,
  );
  // After an early exit, what follows is the other side.
  if (yes.result !== no.result) machine.mode = yes.result ? no.mode : yes.mode;
  else if (yes.mode.later || no.mode.later) goLater(machine);
  return yes.result && no.result;
}

function switchStatement(machine: Machine, node: ast.SwitchStatement, outer: Scope): void {
  const subject = machine.evaluate(node.discriminant, outer);
  const scope = blockScope(
    machine,
    outer,
    node.cases.flatMap(({ consequent }) => consequent),
  );
  const labels = node.cases.map(({ test }) => (test ? machine.evaluate(test, scope) : undefined));
  markVetted(subject);
  if (
    labels.some(Boolean) &&
    labels.every((label) => !label || (label.kind === 'known' && typeof label.value === 'number'))
  ) {
    noteUse(machine, subject, 'compared', 'number', { node: node.discriminant, scope });
  }
  const chosen =
    subject.kind === 'lazy' && subject.cheap ? machine.evaluate(node.discriminant, outer) : subject;
  node.cases.forEach(({ consequent }, index) => {
    // A switch on how the app is set up picks one case, and which is not worked out.
    const isSetting = chosen.kind === 'known' || (chosen.kind === 'lazy' && chosen.cheap);
    const isChosen =
      chosen.kind === 'known' &&
      labels[index]?.kind === 'known' &&
      labels[index].value === chosen.value;
    detour(
      machine,
      { conditional: true, dormant: machine.mode.dormant || (isSetting && !isChosen) },
      () => sequence(machine, consequent, scope),
    );
  });
}

function tryStatement(
  machine: Machine,
  { block, handler, finalizer }: ast.TryStatement,
  scope: Scope,
): boolean {
  const calls = machine.pending.length;
  let ends = detour(machine, {}, () => statement(machine, block, scope));
  if (handler && machine.pending.length > calls) machine.trace.next.caught = true;
  if (handler) {
    const inner = childOf(scope);
    if (handler.param) {
      declare(inner, handler.param);
      assign(machine, handler.param, TRUTHY, inner, true);
    }
    ends =
      detour(machine, { conditional: true }, () => statement(machine, handler.body, inner)) && ends;
  }
  return (finalizer ? statement(machine, finalizer, scope) : false) || ends;
}

type Loop =
  | ast.ForStatement
  | ast.ForInStatement
  | ast.ForOfStatement
  | ast.WhileStatement
  | ast.DoWhileStatement;

function loop(machine: Machine, node: Loop, outer: Scope): void {
  const head = 'left' in node ? node.left : 'init' in node ? node.init : undefined;
  const scope = head?.type === 'VariableDeclaration' ? blockScope(machine, outer, [head]) : outer;
  if ('left' in node) {
    const source = machine.evaluate(node.right, scope);
    if (isRole(source, 'params')) lookAt(machine, [source]);
    const element =
      node.type === 'ForOfStatement' ? anyMember(machine, source, { node, scope }) : UNKNOWN;
    const pattern =
      node.left.type === 'VariableDeclaration' ? node.left.declarations[0]?.id : node.left;
    if (pattern) assign(machine, pattern, element, scope, pattern !== node.left);
  } else {
    if (head?.type === 'VariableDeclaration') declaration(machine, head, scope);
    else if (head) machine.evaluate(head as ast.Expression, scope);
    // The update comes first, so that the one walk of the body stands for every round.
    if ('update' in node && node.update) machine.evaluate(node.update, scope);
    if (node.test) evaluateTest(machine, node.test, scope);
  }
  detour(machine, { conditional: true }, () => statement(machine, node.body, scope));
}

function returned(machine: Machine, value: Value, { frame }: Scope): void {
  frame.returns.push(machine.mode.dormant ? dormant(value) : value);
}

function statement(machine: Machine, node: ast.Statement, scope: Scope): boolean {
  switch (node.type) {
    case 'ExpressionStatement':
      machine.evaluate(node.expression, scope);
      return false;
    case 'VariableDeclaration':
      declaration(machine, node, scope);
      return false;
    case 'ReturnStatement':
      returned(machine, node.argument ? machine.evaluate(node.argument, scope) : UNDEFINED, scope);
      return true;
    case 'IfStatement':
      return ifStatement(machine, node, scope);
    case 'BlockStatement':
      return execute(machine, node.body, scope);
    case 'TryStatement':
      return tryStatement(machine, node, scope);
    case 'ThrowStatement':
      escape(
        machine,
        machine.evaluate(node.argument, scope),
        { node, scope },
        'it is thrown',
        true,
      );
      // Express takes what a handler throws for what it gave to next().
      machine.trace.next[
        node.argument.type === 'Literal' && node.argument.value === 'route' ? 'route' : 'error'
      ] = true;
      return true;
    case 'BreakStatement':
    case 'ContinueStatement':
      return true;
    case 'SwitchStatement':
      switchStatement(machine, node, scope);
      return false;
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      loop(machine, node, scope);
      return false;
    case 'LabeledStatement':
      detour(machine, {}, () => statement(machine, node.body, scope));
      return false;
    case 'WithStatement':
      escape(
        machine,
        machine.evaluate(node.object, scope),
        { node, scope },
        'a with statement hides what is read',
      );
      return statement(machine, node.body, scope);
    case 'ClassDeclaration':
      assign(machine, node.id, classLiteral(machine, node, scope), scope, true);
      return false;
    default:
      return false;
  }
}

const sequence = (machine: Machine, statements: readonly ast.Statement[], scope: Scope): boolean =>
  statements.some((one) => statement(machine, one, scope));

/** Whether control cannot reach the end of the statements. */
export function execute(
  machine: Machine,
  statements: readonly ast.Statement[],
  scope: Scope,
): boolean {
  return sequence(machine, statements, blockScope(machine, scope, statements));
}
