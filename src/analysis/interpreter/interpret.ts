// Walks a handler as the framework would call it, following the request wherever the source sends it.
import type { Node } from 'acorn';
import type { Fn } from '../../inspector/peek';
import { LIMITS } from '../../base/errors/limits';
import { codePathsOf } from '../code-paths/walk';
import { outcomesOn } from '../outcomes';
import { Terms } from '../terms/term';
import {
  type Access,
  type Calling,
  emptySummary,
  type Style,
  type Summary,
  type SummaryOptions,
  summaryThatOnly,
} from '../summary';
import { call } from './calls/calls';
import { callBack, escape, UNKNOWN_ARGUMENTS } from './objects/escape';
import { type At, callAt, changed, type Machine, Overrun } from './state/machine';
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
    recorder: new Recorder(new Terms(options.model.aliases)),
    mode: { conditional: false, disabled: false, later: false, truthy: [] },
    steps: 0,
    followUntil: LIMITS.steps,
    depth: 0,
    forcing: 0,
    active: [],
    closures: [],
    journal: [],
    pending: [],
    paramTests: 0,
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

const doesWork = ({ sure, sends, on, key, how }: Access): boolean =>
  sure && (sends !== undefined || (on === 'next' && how === 'call' && key === ''));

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
    callAt(at, tracked('self'), argumentsFor(options.model.style, options.calling)),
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
  summary.dropped = machine.pending.filter(({ handled }) => !handled).map(({ site }) => site);
  summary.setsFlag = machine.recorder.flags.size > 0;
  // These readings are only for the routers or the captures that they find.
  if (options.followCaptures || (options.uncovering && summary.handovers.length > 0)) return;
  const { catchesRejections, repliesAfterChain } = options.model;
  Object.assign(summary, codePathsOf(machine.recorder.finish(), { fn }, catchesRejections));
  summary.outcomes = summary.codePaths.flatMap((path) =>
    outcomesOn(path, { fn }, repliesAfterChain, summary.escaped.next),
  );
}

const NONE: readonly never[] = Object.freeze([]);

/** A list that grew has room to spare, which in ten thousand summaries is most of their size. */
function compacted(summary: Summary): Summary {
  for (const [key, value] of Object.entries(summary))
    if (Array.isArray(value)) Reflect.set(summary, key, value.length > 0 ? value.slice() : NONE);
  return summary;
}

export function interpret(fn: Fn, options: SummaryOptions): Summary {
  const machine = machineFor(options);
  try {
    run(machine, fn);
    return compacted(machine.summary);
  } catch (error) {
    // Half a summary could miss the check that makes a read safe, so none of it is kept.
    const why =
      error instanceof Overrun || error instanceof RangeError
        ? 'it is too large or too deep to read'
        : 'the analysis failed on it';
    return {
      ...summaryThatOnly('escapes', fn),
      escaped: { request: true, params: true, response: true, next: true },
      unread: { site: { fn }, why, isKept: false, callee: '' },
      handovers: machine.summary.handovers,
    };
  }
}
