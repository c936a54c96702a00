// Walks a handler as the framework would call it, following the request wherever the source sends it.
import type { Node } from 'acorn';
import type { Fn } from '../../inspector/peek';
import { LIMITS } from '../../base/errors/limits';
import { doesWork } from '../questions';
import {
  type Calling,
  emptySummary,
  type Style,
  type Summary,
  type SummaryOptions,
} from '../summary';
import { call } from './calls/calls';
import { callBack, escape, UNKNOWN_ARGUMENTS } from './objects/escape';
import { type At, callAt, changed, type Machine, Overrun } from './state/machine';
import { markEscaped } from './state/accesses';
import { Recorder } from './state/recorder';
import {
  enabled,
  force,
  tracked,
  holds,
  isNullish,
  optionsOf,
  type Scope,
  UNKNOWN,
  type Value,
} from './state/values';
import { typeOf } from './syntax/conditions';
import { evaluate } from './syntax/expressions';
import { execute } from './syntax/statements';

function argumentsFor(style: Style, calling: Calling): Value[] {
  if (style === 'koa') return [tracked('context'), tracked('next')];
  const args = [tracked('request'), tracked('response'), tracked('next')];
  return calling === 'error'
    ? [tracked('error'), ...args]
    : calling === 'param'
      ? [...args, UNKNOWN, UNKNOWN]
      : args;
}

function machineFor(options: SummaryOptions): Machine {
  const machine: Machine = {
    options,
    summary: emptySummary(),
    recorder: new Recorder(),
    mode: { conditional: false, disabled: false, later: false, truthy: [] },
    steps: 0,
    followUntil: LIMITS.steps,
    depth: 0,
    forcing: 0,
    active: [],
    closures: [],
    pending: [],
    testing: false,
    captureDepth: 0,
    inExecutor: false,
    mountPrefix: undefined,
    evaluate: (node, scope) => evaluate(machine, node, scope),
    execute: (statements, scope) => execute(machine, statements, scope),
    call: (callee, given) => call(machine, callee, given),
  };
  return machine;
}

const OUTSIDE = { type: 'Program', start: 0, end: 0 } satisfies Node;

/** A function, or a list of them. A factory's checks of its options may throw, which leaves its result disabled. */
function isMiddleware(value: Value): boolean {
  const options = optionsOf(value)
    .flatMap((option) => optionsOf(force(enabled(option))))
    .map(enabled)
    .filter((option) => !isNullish(option));
  const isOne = (option: Value): boolean => typeOf(option) === 'function';
  return options.some((option) =>
    option.kind === 'object' ? option.items?.length && option.items.every(isOne) : isOne(option),
  );
}

function run(machine: Machine, fn: Fn): void {
  const { summary, options } = machine;
  const frame = {
    fn,
    shift: 0,
    ownName: undefined,
    entry: undefined,
    enteredConditionally: false,
    self: UNKNOWN,
    returns: [],
    awaited: [],
  };
  const scope: Scope = { bindings: new Map(), parent: undefined, args: undefined, frame };
  const at: At = { node: OUTSIDE, scope };
  const result = call(
    machine,
    { kind: 'constant', value: fn },
    callAt(at, tracked('self'), argumentsFor(options.style, options.calling)),
  );
  // What a handler returns matters only if it did nothing else.
  summary.returnsFunction = !summary.accesses.some(doesWork) && isMiddleware(result);
  holds(result, (part) => part.kind === 'pending' && !(part.handled = true));
  // A function that nothing was seen to call may still run, and it has the request in its scope.
  machine.mode = changed(machine.mode, { disabled: true });
  for (const closure of machine.closures) {
    if (!closure.ran)
      escape(
        machine,
        callBack(machine, closure, at, UNKNOWN_ARGUMENTS),
        at,
        'a function returns it',
        true,
      );
  }
  // Asking whether there are params, and then reading none by name, is some use of the whole.
  summary.readsAll ||=
    summary.reads.length === 0 &&
    summary.accesses.some(({ on, how }) => on === 'params' && how === 'test');
  summary.flow = machine.recorder.finish();
  summary.dropped = machine.pending.filter(({ handled }) => !handled).map(({ site }) => site);
}

export function interpret(fn: Fn, options: SummaryOptions): Summary {
  const machine = machineFor(options);
  try {
    run(machine, fn);
    return machine.summary;
  } catch (error) {
    // Half a summary could miss the check that makes a read safe, so none of it is kept.
    const summary = emptySummary();
    const why =
      error instanceof Overrun || error instanceof RangeError
        ? 'it is too large or too deep to read'
        : 'the analysis failed on it';
    for (const role of ['context', 'params', 'next'] as const)
      markEscaped({ summary, recorder: machine.recorder }, role, { fn }, why);
    return { ...summary, handovers: machine.summary.handovers };
  }
}
