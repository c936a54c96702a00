// Writes down calls: those that are gone into, those that are not, and what becomes of their results.
import type * as ast from 'acorn';
import { type Condition, Holds, type Step } from '../../ways/flow';
import { type At, type Machine, siteOf } from '../state/machine';
import { isRole, type Scope, SENT, UNDEFINED, type Value } from '../state/values';
import { labelOf } from '../syntax/labels';
import { ALWAYS, conditionOf, subjectOf } from './subjects';

const BEARS_ON_CALLER = Holds.effect | Holds.throw | Holds.await | Holds.flag;
const LOGS = /(^|\.)(console|log|logger|winston|debug)(\.|$)/i;
const PASSES_REJECTION = /^Promise\.(all|race|resolve)$|(^|\.)(then|catch|finally)$/;

const isOfLocal = (step: Step): boolean => step.kind === 'assign' && step.subject.startsWith('<');

/** The body of a function. Compiled async code is a generator, which yields where it awaited. */
export function recordBody(
  { recorder }: Machine,
  node: ast.Function,
  mark: number,
  isClosure: boolean,
): void {
  const body = recorder.cut(mark);
  // Only a closure shares variables with the code around it.
  if (body.holds & (isClosure ? BEARS_ON_CALLER : BEARS_ON_CALLER & ~Holds.flag))
    recorder.add({ kind: 'call', body, isAsync: node.async || node.generator, result: undefined });
  else
    recorder.salvage(
      isClosure ? body : { ...body, steps: body.steps.filter((step) => !isOfLocal(step)) },
    );
}

/** `to(load(req))`: a function that is not gone into gets a promise, and may catch its rejection. */
function takesPromise({ callee, arguments: args }: ast.CallExpression, last: Step): boolean {
  const label = labelOf(callee);
  const isOfArgument =
    last.kind === 'call' ? last.result !== undefined : last.kind === 'loop' || last.kind === 'then';
  const hasCall = args.some(({ type }) => type === 'CallExpression' || type === 'ArrayExpression');
  return isOfArgument && hasCall && !PASSES_REJECTION.test(label);
}

/** After a call expression, whose own steps start at `mark`. */
export function recordCalled(
  machine: Machine,
  node: ast.CallExpression,
  scope: Scope,
  mark: number,
): void {
  const { recorder } = machine;
  const last = recorder.mark > mark ? recorder.steps.at(-1) : undefined;
  if (last && takesPromise(node, last)) return recorder.add({ kind: 'handled' });
  if (last?.kind === 'call' && last.result === undefined && recorder.dropped !== node) {
    last.result = subjectOf(machine, node, scope);
    if (last.body.holds & Holds.effect) recorder.flag(last.result);
  }
  // What a chain gives after its catch has answered tells the code to stop.
  if (last?.kind === 'then' && (last.rejected?.holds ?? 0) & Holds.settling)
    recorder.flag(subjectOf(machine, node, scope));
  const isUnread =
    !last || last.kind === 'assign' || (last.kind === 'effect' && last.does === 'reads-param');
  if (isUnread && recorder.tries > 0 && !LOGS.test(labelOf(node.callee)))
    recorder.risk(siteOf({ node, scope }));
}

function callIn(node: ast.Expression): ast.CallExpression | ast.NewExpression | undefined {
  if (node.type === 'ChainExpression') return callIn(node.expression);
  if (node.type === 'UnaryExpression' && node.operator === 'void') return callIn(node.argument);
  return node.type === 'CallExpression' || node.type === 'NewExpression' ? node : undefined;
}

/** A block may end in a call that never returns, such as a helper that throws. */
function recordLastCall(machine: Machine, node: ast.Expression, scope: Scope, mark: number): void {
  const { recorder } = machine;
  const call = callIn(node.type === 'AwaitExpression' ? node.argument : node);
  const label = call ? labelOf(call.callee) : '';
  const wasRead = recorder.steps
    .slice(mark)
    .some(({ kind }) => /^(call|then|callback|detached)$/.test(kind));
  const last = recorder.mark > mark ? recorder.steps.at(-1) : undefined;
  const isEffect = last?.kind === 'effect' && last.does !== 'reads-param';
  if (label === 'Promise.reject') recorder.add({ kind: 'throw', at: siteOf({ node, scope }) });
  else if (label && !wasRead && !isEffect && !LOGS.test(label))
    recorder.effect('calls-unread', label, siteOf({ node, scope }));
}

/** An expression as a statement. If it is a call, nothing waits for the promise that it may give. */
export function evaluateDropped(machine: Machine, node: ast.Expression, scope: Scope): void {
  // A minifier joins statements with commas.
  if (node.type === 'SequenceExpression')
    return node.expressions.forEach((part) => evaluateDropped(machine, part, scope));
  const { recorder } = machine;
  const { mark, dropped } = recorder;
  const call = callIn(node);
  recorder.dropped = call;
  machine.evaluate(node, scope);
  recorder.dropped = dropped;
  // `res.end;` takes the method off, and gives it to nobody.
  if (node.type === 'MemberExpression') recorder.keepHold(mark);
  if (call && recorder.mark > mark) {
    // An await among the arguments is the caller's own.
    const start =
      mark + recorder.steps.slice(mark).findLastIndex(({ kind }) => kind === 'await') + 1;
    const mayPause = (step: Step): boolean =>
      step.kind === 'effect'
        ? step.does === 'starts-answer'
        : /^(call|then|callback|choice|loop)$/.test(step.kind);
    if (recorder.steps.slice(start).some(mayPause))
      recorder.add({ kind: 'detached', body: recorder.cut(start) });
  }
  recordLastCall(machine, node, scope, mark);
}

/** `forEach` gives no promise, nor does a call whose callback comes late: to await them waits for nothing. */
export function recordAwait({ recorder }: Machine, node: ast.AwaitExpression, scope: Scope): void {
  const { argument } = node;
  const callee = argument.type === 'CallExpression' ? argument.callee : undefined;
  const method = callee?.type === 'MemberExpression' ? labelOf(callee) : '';
  const at = siteOf({ node, scope });
  const last = recorder.steps.at(-1);
  const isOwnCallback =
    last?.kind === 'callback' &&
    last.body.at.fn === at.fn &&
    (last.body.at.offset ?? 0) > (at.offset ?? 0);
  const isInVain = /(^|\.)forEach$/.test(method) || (isOwnCallback && last.timing === 'late');
  if (!isInVain) recorder.add({ kind: 'await', at });
}

function resultOf(
  machine: Machine,
  node: ast.Expression,
  scope: Scope,
  value: Value,
): Condition | undefined {
  if (value === SENT || isRole(value, 'response')) return ALWAYS;
  // What counts of a promise is the value that it is awaited for.
  if (node.type === 'NewExpression' && labelOf(node.callee) === 'Promise') return undefined;
  const last = machine.recorder.steps.at(-1);
  if (node.type !== 'CallExpression' || last?.kind === 'call')
    return machine.recorder.tested(conditionOf(machine, node, scope));
  const isOfNext =
    last?.kind === 'effect' && last.does.startsWith('passes') && value.kind !== 'pending';
  return isOfNext ? { is: 'constant', value: undefined } : undefined;
}

export function evaluateReturned(
  machine: Machine,
  node: ast.Expression | undefined,
  scope: Scope,
): Value {
  const { recorder } = machine;
  const { mark } = recorder;
  if (!node) {
    recorder.add({ kind: 'return', value: { is: 'constant', value: undefined } });
    return UNDEFINED;
  }
  const value = machine.evaluate(node, scope);
  // Nothing tests what the registered function itself returns.
  const result = machine.active.length > 1 ? resultOf(machine, node, scope, value) : undefined;
  recordLastCall(machine, node, scope, mark);
  recorder.add({ kind: 'return', value: result });
  return value;
}

/** What a function does that is not gone into, though it has the response or `next`. */
export function recordUnknownCall({ recorder }: Machine, at: At): void {
  recorder.effect('hands-off', '', siteOf(at));
}
