// Writes down a function that other code calls back, by what is known of when and how often it does.
import type { Node } from 'acorn';
import { type Block, type Callback, Holds, placed } from '../../ways/flow';
import { type At, type Call, type Machine, siteOf } from '../state/machine';
import type { Closure, Value } from '../state/values';
import { recordLoop } from './branches';
import { calleeOf } from './callees';
import { ERROR_NAME } from './expectations';

const TIMERS = /^(setTimeout|setImmediate|nextTick|queueMicrotask)$/;
const HOOKS = /^on[A-Z]/;
const LISTENS = /^(on|once|addListener|addEventListener|prepend\w*Listener|setInterval)$/;
/** They take a callback for an error that may never come. */
const FOR_FAILURE = /error|fail|catch/i;
/** They take a callback in Node's way, and may call it before they return or wait for it. */
const NOT_DEFERRED = /^(verify|validate|parse|sign|decode|authenticate|authorize|render)/;
/** With a callback, these give no promise to wait for. */
const GIVES_NO_PROMISE = /(query|File|request)$/;

const closureIn = (value: Value): Closure | undefined =>
  value.kind === 'bound' ? closureIn(value.target) : value.kind === 'closure' ? value : undefined;

/** The method or function that is called. */
function nameAt({ node, label }: Partial<Call>): string {
  return node?.type === 'Identifier' ? (node as Node & { name: string }).name : (label ?? '');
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

function isDropped({ recorder: { dropped } }: Machine, { node }: At): boolean {
  const callee = dropped?.callee;
  return dropped === node || (callee?.type === 'MemberExpression' && callee.property === node);
}

type Schedule = Pick<Callback, 'runs' | 'timing'>;

const PERHAPS: Schedule = { runs: 'perhaps', timing: 'in time' };

/** For the one function that a call is given. */
function scheduleOfResult(machine: Machine, callback: Value, call: Call): Schedule {
  const name = nameAt(call);
  const isNodeStyle = takesResult(callback);
  if (isNodeStyle && NOT_DEFERRED.test(name)) return { runs: 'once', timing: 'in time' };
  // Under Express a handler need not wait for its callback, so only whether it runs matters.
  const isAsked = !isNodeStyle || machine.options.style === 'koa';
  const callee = isAsked ? calleeOf(machine, call) : undefined;
  if (callee?.callsBack === 'at once')
    return isNodeStyle ? { runs: 'once', timing: 'in time' } : PERHAPS;
  const isLate = isDropped(machine, call) || GIVES_NO_PROMISE.test(name) || callee?.givesNoPromise;
  if (!isNodeStyle && !(callee && isLate)) return PERHAPS;
  return { runs: 'once', timing: isLate ? 'late' : 'unclear' };
}

function scheduleOf(machine: Machine, callback: Value, at: At, isStored: boolean): Schedule {
  if (!isCall(at)) return PERHAPS;
  const name = nameAt(at);
  const [first] = at.args;
  if (TIMERS.test(name)) {
    // A timer that is kept can be cleared, and a socket's takes its listener second.
    const isSure = isDropped(machine, at) && first === callback;
    return { runs: isSure ? 'once' : 'perhaps', timing: 'late' };
  }
  if (LISTENS.test(name)) {
    const isForEnd = first?.kind === 'constant' && first.value === 'end';
    return { runs: isForEnd ? 'once' : 'perhaps', timing: 'late' };
  }
  const isForFailure = HOOKS.test(name) || (FOR_FAILURE.test(name) && !asksIfFailed(callback));
  if (isStored || isForFailure || !isOnlyFunction(callback, at)) return PERHAPS;
  return scheduleOfResult(machine, callback, at);
}

/** Babel's helper calls the generator of an async function inside `new Promise()`. */
function compiledBodyIn({ steps: [executor] }: Block): Block | undefined {
  if (executor?.kind !== 'call' || executor.isAsync) return undefined;
  const steps = executor.body.steps.filter(({ kind }) => kind === 'call');
  const isOneAsyncCall = steps.length === 1 && steps[0]?.kind === 'call' && steps[0].isAsync;
  const hasOthers = executor.body.steps.some(({ kind }) =>
    /^(fork|callback|detached|then|try)$/.test(kind),
  );
  return isOneAsyncCall && !hasOthers ? { ...executor.body, steps } : undefined;
}

function endsInThrow({ steps }: Block): boolean {
  const last = steps.at(-1);
  return last?.kind === 'call' ? endsInThrow(last.body) : last?.kind === 'throw';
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
  if (recorder.mark === mark || /^(then|catch|finally)$/.test(name) || closure?.node.generator)
    return;
  const body = recorder.cut(mark);
  const isExecutor = at.node.type === 'NewExpression' && machine.inExecutor;
  const compiled = isExecutor ? compiledBodyIn(body) : undefined;
  if (compiled) return compiled.steps.forEach((step) => recorder.add(step));
  if (/^(forEach|map|flatMap)$/.test(name) && !isStored) {
    // forEach drops what each round returns, whatever becomes of its own result.
    const round =
      name === 'forEach' ? { ...body, steps: [{ kind: 'detached' as const, body }] } : body;
    return recordLoop(machine, at, round, false);
  }
  // The throw may well reach the caller, as it does from the body of a compiled async function.
  if (endsInThrow(body) && (body.holds & Holds.effect) === 0)
    return recorder.effect('hands-off', '', siteOf(at));
  const bears = Holds.effect | Holds.flag | (isExecutor ? Holds.throw : 0);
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
