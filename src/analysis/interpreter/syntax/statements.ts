import type * as ast from 'acorn';
import type { Use } from '../../summary';
import type { Block } from '../../events';
import {
  recordCases,
  recordFork,
  recordLoop,
  recordUnordered,
  recordTry,
} from '../events/branches';
import { evaluateDropped, evaluateReturned, recordThrow } from '../events/calls';
import { recordDeclaration } from '../events/variables';
import { markVetted, noteUse } from '../objects/captures';
import { escape, lookAt } from '../objects/escape';
import { anyMember } from '../objects/members';
import { bindingOf } from '../state/bindings';
import { changed, goLater, type Machine, type Mode } from '../state/machine';
import { recordAccess } from '../state/accesses';
import { blockScope, childOf, declare } from '../state/scope';
import { disabled, isNullish, isRole, type Scope, TRUTHY, union, UNKNOWN } from '../state/values';
import { joinBranches, joinSince } from '../state/variables';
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
  const mark = machine.journal.length;
  machine.mode = changed(before, change);
  const ends = walk();
  joinSince(machine, mark, change.disabled === true && !before.disabled);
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
  for (const declarator of declarations) {
    const { id, init } = declarator;
    if (!init) {
      const binding = id.type === 'Identifier' ? bindingOf(scope, id.name) : undefined;
      if (binding) binding.isBare = true;
      recordDeclaration(machine, declarator, false, scope);
      continue;
    }
    const value = machine.evaluate(init, scope);
    // A loop or a callback may change a counter or a flag before it is read, and each is walked only once.
    const mayChange =
      kind !== 'const' &&
      value.kind === 'constant' &&
      !isNullish(value) &&
      typeof value.value !== 'object' &&
      typeof value.value !== 'function';
    assign(machine, id, mayChange ? union([value, UNKNOWN]) : value, scope, true);
    recordDeclaration(machine, declarator, kind === 'const', scope);
  }
}

/** `isFollowed`: more statements come after it in its block. */
function ifStatement(
  machine: Machine,
  node: ast.IfStatement,
  scope: Scope,
  isFollowed: boolean,
): boolean {
  const fork = { test: node.test, scope, truth: evaluateTest(machine, node.test, scope) };
  const { mark } = machine.recorder;
  const yes = side(machine, fork, true, () => statement(machine, node.consequent, scope));
  const yesBlock = machine.recorder.cut(mark);
  const no = side(machine, fork, false, () =>
    node.alternate ? statement(machine, node.alternate, scope) : false,
  );
  joinBranches(machine, [yes, no]);
  // After an early exit, what follows is the other side.
  const hasOtherSide = Boolean(node.alternate) || (yes.result && isFollowed);
  recordFork(machine, fork, [yesBlock, machine.recorder.cut(mark)], [true, hasOtherSide]);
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
    labels.every(
      (label) => !label || (label.kind === 'constant' && typeof label.value === 'number'),
    )
  ) {
    noteUse(machine, subject, 'compared', 'number', { node: node.discriminant, scope });
  }
  const chosen =
    subject.kind === 'lazy' && subject.cheap ? machine.evaluate(node.discriminant, outer) : subject;
  const { mark } = machine.recorder;
  const blocks = node.cases.map(({ consequent }, index) => {
    // A switch on how the app is set up picks one case, and which is not worked out.
    const isSetting = chosen.kind === 'constant' || (chosen.kind === 'lazy' && chosen.cheap);
    const isChosen =
      chosen.kind === 'constant' &&
      labels[index]?.kind === 'constant' &&
      labels[index].value === chosen.value;
    detour(
      machine,
      { conditional: true, disabled: machine.mode.disabled || (isSetting && !isChosen) },
      () => sequence(machine, consequent, scope),
    );
    return machine.recorder.cut(mark);
  });
  recordCases(machine, node, scope, blocks);
}

const usesSoFar = ({ summary }: Machine): Use[] => summary.reads.flatMap(({ uses }) => uses);

/** Whether a `catch` makes a server error of what it gets, and has no way to carry on. */
const givesUp = ({ events }: Block): boolean =>
  events.some(
    (event) =>
      event.kind === 'throw' ||
      (event.kind === 'action' &&
        (event.does === 'passes-error' || event.access?.statuses?.some((status) => status >= 500))),
  );

function tryStatement(machine: Machine, node: ast.TryStatement, scope: Scope): boolean {
  const { block, handler, finalizer } = node;
  const { recorder } = machine;
  const { mark } = recorder;
  const calls = machine.pending.length;
  const usesBefore = new Set(usesSoFar(machine));
  recorder.tries += 1;
  let ends = detour(machine, {}, () => statement(machine, block, scope));
  recorder.tries -= 1;
  const tried = recorder.cut(mark);
  const uses = usesSoFar(machine).filter((use) => !usesBefore.has(use));
  if (handler && machine.pending.length > calls) machine.summary.catchesNext = true;
  if (handler) {
    const inner = childOf(scope);
    if (handler.param) {
      declare(inner, handler.param);
      assign(machine, handler.param, TRUTHY, inner, true);
    }
    ends =
      detour(machine, { conditional: true }, () => statement(machine, handler.body, inner)) && ends;
  }
  const caught = recorder.cut(mark);
  if (handler && !givesUp(caught)) for (const use of uses) use.isCaught = true;
  if (finalizer) ends = statement(machine, finalizer, scope) || ends;
  recordTry(machine, node, scope, [tried, caught, recorder.cut(mark)]);
  return ends;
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
    const readsStream = node.type === 'ForOfStatement' && isRole(source, 'request', 'raw');
    if (readsStream) recordAccess(machine, 'request', 'read', 'call', { node, scope });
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
  const { mark } = machine.recorder;
  detour(machine, { conditional: true }, () => statement(machine, node.body, scope));
  const isEndless =
    'test' in node && (!node.test || (node.test.type === 'Literal' && Boolean(node.test.value)));
  recordLoop(machine, { node, scope }, machine.recorder.cut(mark), isEndless);
}

function returnStatement(machine: Machine, { argument }: ast.ReturnStatement, scope: Scope): void {
  const value = evaluateReturned(machine, argument ?? undefined, scope);
  scope.frame.returns.push(machine.mode.disabled ? disabled(value) : value);
}

function statement(
  machine: Machine,
  node: ast.Statement,
  scope: Scope,
  isFollowed = false,
): boolean {
  switch (node.type) {
    case 'ExpressionStatement':
      evaluateDropped(machine, node.expression, scope);
      return false;
    case 'VariableDeclaration':
      declaration(machine, node, scope);
      return false;
    case 'ReturnStatement':
      returnStatement(machine, node, scope);
      return true;
    case 'IfStatement':
      return ifStatement(machine, node, scope, isFollowed);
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
      recordThrow(machine, node.argument, { node, scope });
      return true;
    case 'BreakStatement':
    case 'ContinueStatement':
      machine.recorder.add({ kind: node.type === 'BreakStatement' ? 'break' : 'continue' });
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
    case 'LabeledStatement': {
      const { mark } = machine.recorder;
      detour(machine, {}, () => statement(machine, node.body, scope));
      recordUnordered(machine, { node, scope }, [machine.recorder.cut(mark)]);
      return false;
    }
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
  statements.some((one, index) => statement(machine, one, scope, index < statements.length - 1));

/** Whether control cannot reach the end of the statements. */
export function execute(
  machine: Machine,
  statements: readonly ast.Statement[],
  scope: Scope,
): boolean {
  return sequence(machine, statements, blockScope(machine, scope, statements));
}
