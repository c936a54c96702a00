// Writes down calls: those that are gone into, those that are not, and what becomes of their results.
import type * as ast from 'acorn';
import { type Event, Holds } from '../../events';
import { NOTHING, rootOf, type Term } from '../../terms/term';
import { type At, type Machine, siteOf } from '../state/machine';
import { isRole, type Scope, SENT, UNDEFINED, type Value } from '../state/values';
import { labelOf } from '../syntax/labels';
import { termAt, unreadCall } from './terms';

const BEARS_ON_CALLER = Holds.action | Holds.throw | Holds.await | Holds.flag;
const LOGS = /(^|\.)(console|log|logger|winston|debug)(\.|$)/i;
const PASSES_REJECTION = /^Promise\.(all|race|resolve)$|(^|\.)(then|catch|finally)$/;

const isOfLocal = (event: Event): boolean =>
  event.kind === 'assign' && rootOf(event.term).kind === 'variable' && !rootOf(event.term).owner;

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
      isClosure ? body : { ...body, events: body.events.filter((event) => !isOfLocal(event)) },
    );
}

/** `to(load(req))`: a function that is not gone into gets a promise, and may catch its rejection. */
function takesPromise({ callee, arguments: args }: ast.CallExpression, last: Event): boolean {
  const label = labelOf(callee);
  const isOfArgument =
    last.kind === 'call' ? last.result !== undefined : last.kind === 'loop' || last.kind === 'then';
  const hasCall = args.some(({ type }) => type === 'CallExpression' || type === 'ArrayExpression');
  return isOfArgument && hasCall && !PASSES_REJECTION.test(label);
}

/** After a call expression, whose own events start at `mark`. */
export function recordCalled(
  machine: Machine,
  node: ast.CallExpression,
  scope: Scope,
  mark: number,
): void {
  const { recorder } = machine;
  const last = recorder.mark > mark ? recorder.events.at(-1) : undefined;
  if (last && takesPromise(node, last)) return recorder.add({ kind: 'handled' });
  if (last?.kind === 'call' && last.result === undefined && recorder.dropped !== node) {
    last.result = termAt(machine, node, scope);
    if (last.body.holds & Holds.action) recorder.flags.add(last.result);
  }
  // What a chain gives after its catch has answered tells the code to stop.
  if (last?.kind === 'then' && (last.rejected?.holds ?? 0) & Holds.settling)
    recorder.flags.add(termAt(machine, node, scope));
  const isUnread = !last || last.kind === 'assign';
  if (isUnread && recorder.tries > 0 && !LOGS.test(labelOf(node.callee)))
    recorder.risk(unreadCall(machine, node, scope, node));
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
  const events = recorder.events.slice(mark).filter(({ kind }) => kind !== 'await');
  const wasRead =
    events.at(-1)?.kind === 'action' ||
    events.some(({ kind }) => /^(call|then|callback|detached)$/.test(kind));
  if (label === 'Promise.reject') recordThrow(machine, call?.arguments[0], { node, scope });
  else if (label && !wasRead && !LOGS.test(label))
    recorder.add({ kind: 'last call', call: unreadCall(machine, call, scope, node), label });
}

/** Express takes what a handler throws for what it gave to `next()`. */
export function recordThrow({ recorder }: Machine, thrown: ast.AnyNode | undefined, at: At): void {
  const value = thrown?.type === 'Literal' ? thrown.value : undefined;
  const skips = value === 'route' || value === 'router' ? value : undefined;
  recorder.add({ kind: 'throw', at: siteOf(at), skips });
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
  if (node.type === 'MemberExpression') recorder.takeBackEscapes(mark);
  if (call && recorder.mark > mark) {
    // An await among the arguments is the caller's own.
    const start =
      mark + recorder.events.slice(mark).findLastIndex(({ kind }) => kind === 'await') + 1;
    const mayPause = (event: Event): boolean =>
      event.kind === 'action'
        ? event.does === 'starts-answer'
        : /^(call|then|callback|choice|loop)$/.test(event.kind);
    if (recorder.events.slice(start).some(mayPause))
      recorder.add({ kind: 'detached', body: recorder.cut(start) });
  }
  recordLastCall(machine, node, scope, mark);
}

/** `forEach` gives no promise, nor does a call whose callback comes late: to await them waits for nothing. */
export function evaluateAwaited(machine: Machine, node: ast.AwaitExpression, scope: Scope): Value {
  const { recorder } = machine;
  const { mark, awaited } = recorder;
  recorder.awaited = node.argument;
  const value = machine.evaluate(node.argument, scope);
  recorder.awaited = awaited;
  const last = recorder.mark > mark ? recorder.events.at(-1) : undefined;
  const isInVain =
    last?.kind === 'loop'
      ? last.body.events.length === 1 && last.body.events[0]?.kind === 'detached'
      : last?.kind === 'callback' && last.timing === 'late';
  if (!isInVain)
    recorder.add({ kind: 'await', call: unreadCall(machine, node.argument, scope, node) });
  return value;
}

function resultOf(
  machine: Machine,
  node: ast.Expression,
  scope: Scope,
  value: Value,
): Term | undefined {
  const { recorder } = machine;
  if (value === SENT || isRole(value, 'response'))
    return recorder.terms.operation('{}', recorder.terms.input('response'));
  // What counts of a promise is the value that it is awaited for.
  if (node.type === 'NewExpression' && labelOf(node.callee) === 'Promise') return undefined;
  const last = recorder.events.at(-1);
  if (node.type !== 'CallExpression' || last?.kind === 'call')
    return recorder.given(termAt(machine, node, scope));
  const isOfNext =
    last?.kind === 'action' && (last.does === 'passes-on' || last.does === 'passes-error');
  return isOfNext && value.kind !== 'pending' ? NOTHING : undefined;
}

export function evaluateReturned(
  machine: Machine,
  node: ast.Expression | undefined,
  scope: Scope,
): Value {
  const { recorder } = machine;
  const { mark } = recorder;
  if (!node || (node.type === 'UnaryExpression' && node.operator === 'void')) {
    if (node) evaluateDropped(machine, node.argument, scope);
    recorder.add({ kind: 'return', value: NOTHING });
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
  recorder.act('escapes', '', siteOf(at));
}
