// Writes down a function that other code calls back, by what is known of when and how often it does.
import type { AnyNode } from 'acorn';
import { peek } from '../../../inspector/peek';
import {
  CHAINS,
  GIVES_NO_PROMISE,
  LISTENS,
  LOOPS,
  NOT_DEFERRED,
  TIMERS,
} from '../../../models/libraries';
import { type Block, type EventOf, Holds, placed } from '../../events';
import { helperSummaryOf } from '../../helpers';
import { bindingOf } from '../state/bindings';
import { type At, type Call, type Machine, siteOf } from '../state/machine';
import { type Closure, forceCheap, type Scope, type Value } from '../state/values';
import { labelOf } from '../syntax/labels';
import { ERROR_NAME, recordLoop } from './branches';

/** By their names, these may never call back. That only keeps a rule quiet. */
const HOOKS = /^on[A-Z]/;
const FOR_FAILURE = /error|fail|catch/i;

const closureIn = (value: Value): Closure | undefined =>
  value.kind === 'bound' ? closureIn(value.target) : value.kind === 'closure' ? value : undefined;

/** The method or the global that is called. A function of the app's own has no meaning by its name. */
function nameAt({ node, label = '', scope }: At & Partial<Call>): string {
  if ('name' in node) return String(node.name);
  return label.includes('.') || bindingOf(scope, label)?.value?.kind === 'global' ? label : '';
}

function liveCalleeOf(machine: Machine, node: AnyNode | undefined, scope: Scope): unknown {
  if (node?.type === 'SequenceExpression')
    return liveCalleeOf(machine, node.expressions.at(-1), scope);
  if (node?.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier')
    return peek(liveCalleeOf(machine, node.object, scope), node.property.name);
  if (node?.type !== 'Identifier' && node?.type !== 'ThisExpression') return undefined;
  const value = forceCheap(machine.evaluate(node, scope));
  return value.kind === 'constant' ? value.value : undefined;
}

const isCall = (at: At): at is Call => 'args' in at;

const isOnlyFunction = (callback: Value, { args }: Call): boolean =>
  args.at(-1) === callback && !args.slice(0, -1).some(closureIn);

/** Whether it starts with an error: `(err, rows) => ...`. */
function takesResult(callback: Value): boolean {
  const [first, ...others] = closureIn(callback)?.node.params ?? [];
  const name = first?.type === 'Identifier' ? first.name : '';
  return ERROR_NAME.test(name) || (name === 'e' && others.length > 0);
}

/** A callback that is only for failures has no need to ask whether there was one. */
function asksIfFailed(callback: Value): boolean {
  const { params = [], body } = closureIn(callback)?.node ?? {};
  const [error] = params;
  const first = body?.type === 'BlockStatement' ? body.body[0] : undefined;
  const test = first?.type === 'IfStatement' ? first.test : undefined;
  const isOfError =
    test?.type === 'Identifier' && error?.type === 'Identifier' && test.name === error.name;
  return params.length > 1 || isOfError;
}

const isDropped = ({ recorder }: Machine, { written }: Call): boolean =>
  written !== undefined && recorder.dropped === written;

type Schedule = Pick<EventOf<'callback'>, 'runs' | 'timing'>;

const PERHAPS: Schedule = { runs: 'perhaps', timing: 'in time' };

/** For the one function that a call is given. */
function scheduleOfResult(machine: Machine, callback: Value, call: Call): Schedule {
  const name = nameAt(call) || call.label;
  const isNodeStyle = takesResult(callback);
  if (isNodeStyle && NOT_DEFERRED.test(name)) return { runs: 'once', timing: 'in time' };
  // Under Express a handler need not wait for its callback, so only whether it runs matters.
  const isAsked = !isNodeStyle || machine.options.model.style === 'koa';
  const helper = helperSummaryOf(
    isAsked && liveCalleeOf(machine, call.written?.callee, call.scope),
  );
  const callsBack = helper?.callsBack[call.args.length - 1];
  if (callsBack === 'at once') return isNodeStyle ? { runs: 'once', timing: 'in time' } : PERHAPS;
  const givesNoPromise =
    GIVES_NO_PROMISE.test(nameAt(call)) || (callsBack && helper?.givesNoPromise);
  const isLate = isDropped(machine, call) || givesNoPromise;
  if (!isNodeStyle && !(callsBack && isLate)) return PERHAPS;
  return { runs: 'once', timing: isLate ? 'late' : 'unclear' };
}

function scheduleOf(machine: Machine, callback: Value, at: At, isStored: boolean): Schedule {
  if (!isCall(at)) return PERHAPS;
  const name = nameAt(at);
  const [first] = at.args;
  if (TIMERS.has(name)) {
    // A timer that is kept can be cleared, and a socket's takes its listener second.
    const isSure = isDropped(machine, at) && first === callback;
    return { runs: isSure ? 'once' : 'perhaps', timing: 'late' };
  }
  if (LISTENS.has(name) || name === 'setInterval') {
    const isForEnd = first?.kind === 'constant' && first.value === 'end';
    return { runs: isForEnd ? 'once' : 'perhaps', timing: 'late' };
  }
  const own = name || at.label;
  const isForFailure = HOOKS.test(own) || (FOR_FAILURE.test(own) && !asksIfFailed(callback));
  if (isStored || isForFailure || !isOnlyFunction(callback, at)) return PERHAPS;
  return scheduleOfResult(machine, callback, at);
}

/** Babel's helper calls the generator of an async function inside `new Promise()`. */
function compiledBodyIn({ events: [executor] }: Block): Block | undefined {
  if (executor?.kind !== 'call' || executor.isAsync) return undefined;
  const events = executor.body.events.filter(({ kind }) => kind === 'call');
  const isOneAsyncCall = events.length === 1 && events[0]?.kind === 'call' && events[0].isAsync;
  const hasOthers = executor.body.events.some(({ kind }) =>
    /^(fork|callback|detached|then|try)$/.test(kind),
  );
  return isOneAsyncCall && !hasOthers ? { ...executor.body, events } : undefined;
}

function endsInThrow({ events }: Block): boolean {
  const last = events.at(-1);
  return last?.kind === 'call' ? endsInThrow(last.body) : last?.kind === 'throw';
}

/** The `forEach` of a stream or a cursor gives a promise. One that is awaited on a call's result may be such. */
function mayBeStream({ recorder }: Machine, { written, scope }: At & Partial<Call>): boolean {
  const object = written?.callee.type === 'MemberExpression' ? written.callee.object : undefined;
  const made =
    object?.type === 'Identifier' ? bindingOf(scope, object.name)?.definition?.node : object;
  if (recorder.awaited !== written || !made || !('callee' in made)) return false;
  const [owner = '', method = owner] = labelOf(made.callee).split('.').slice(-2);
  return !(owner in globalThis || method in Array.prototype || method in String.prototype);
}

export function recordPerhaps({ recorder }: Machine, at: At, body: Block): void {
  recorder.add({
    kind: 'callback',
    body: placed(body, siteOf(at)),
    runs: 'perhaps',
    timing: 'in time',
  });
}

/** `callback` has just been walked, from `mark` on, for the call `at`. */
export function recordCallback(
  machine: Machine,
  callback: Value,
  at: At,
  mark: number,
  isStored: boolean,
): void {
  const { recorder } = machine;
  const name = nameAt(at);
  const closure = closureIn(callback);
  // A chain writes down its own callbacks, and a compiler's helper calls its generator at once.
  if (recorder.mark === mark || CHAINS.has(name) || closure?.node.generator) return;
  const body = recorder.cut(mark);
  const isExecutor = at.node.type === 'NewExpression' && machine.inExecutor;
  const compiled = isExecutor ? compiledBodyIn(body) : undefined;
  if (compiled) return compiled.events.forEach((event) => recorder.add(event));
  // In `async.map(list, each, done)`, only the first function is for each item.
  const isFirst = !isCall(at) || (at.args.find(closureIn) ?? callback) === callback;
  if (LOOPS.has(name) && !isStored && isFirst) {
    // forEach drops what each round returns, whatever becomes of its own result.
    const round =
      name === 'forEach' && !mayBeStream(machine, at)
        ? { ...body, events: [{ kind: 'detached' as const, body }] }
        : body;
    return recordLoop(machine, at, round, false);
  }
  // The throw may well reach the caller, as it does from the body of a compiled async function.
  if (endsInThrow(body) && (body.holds & Holds.action) === 0)
    return recorder.act('escapes', '', siteOf(at));
  const bears = Holds.action | Holds.flag | (isExecutor ? Holds.throw : 0);
  if ((body.holds & bears) === 0) return recorder.salvage(body);
  const called = placed(body, siteOf(closure ?? at));
  if (isExecutor)
    recorder.add({ kind: 'callback', body: called, runs: 'executor', timing: 'in time' });
  else
    recorder.add({
      kind: 'callback',
      body: called,
      ...scheduleOf(machine, callback, at, isStored),
    });
}
