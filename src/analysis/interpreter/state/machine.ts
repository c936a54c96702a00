// The state of one run of the interpreter.
import type { CallExpression, Expression, NewExpression, Node, Statement } from 'acorn';
import { LIMITS } from '../../../base/errors/limits';
import type { Site, Summary, SummaryOptions } from '../../summary';
import type { Block } from '../../events';
import type { Recorder } from './recorder';
import {
  type Binding,
  type Closure,
  disabled,
  force,
  isNullish,
  type Scope,
  union,
  type Value,
} from './values';

/** What is true of the path that the interpreter is on. */
export interface Mode {
  /** Some requests do not come this way. */
  conditional: boolean;
  /** No request is known to come this way as the app is set up. What happens here may quiet a rule, never raise one. */
  disabled: boolean;
  /** The request has been passed on or answered, so other params are in force. */
  later: boolean;
  /** Variables that a test has shown to be truthy. */
  truthy: readonly Binding[];
}

/** A place in the code that is being walked. */
export interface At {
  node: Node;
  scope: Scope;
}

export interface Call extends At {
  self: Value;
  args: Value[];
  /** The callee as the source spells it, as far as it is a plain path: `path.join`. */
  label: string;
  /** Read the callee even though it gets nothing that is followed: its result is needed. */
  eager: boolean;
  /** The call as the source has it. */
  written: CallExpression | NewExpression | undefined;
}

/** Every call is made here, in one shape: spreading objects of many shapes is what made the interpreter slow. */
export function callAt(
  { node, scope }: At,
  self: Value,
  args: Value[],
  label = '',
  eager = false,
  written?: Call['written'],
): Call {
  return { node, scope, self, args, label, eager, written };
}

export const withSelf = (call: Call, self: Value, args = call.args): Call =>
  callAt(call, self, args, call.label, call.eager, call.written);

export interface Machine {
  readonly options: SummaryOptions;
  readonly summary: Summary;
  readonly recorder: Recorder;
  mode: Mode;
  steps: number;
  /** The step after which no further function is opened. */
  followUntil: number;
  depth: number;
  /** How many postponed calls are being worked out. */
  forcing: number;
  /** The calls under way, for noticing recursion. */
  readonly active: { callee: object; args: Value[] }[];
  readonly closures: Closure[];
  /** The assignments to variables, each with the value that it replaced, so that a branch can be undone. */
  readonly journal: { binding: Binding; before: Value | undefined }[];
  readonly pending: Extract<Value, { kind: 'pending' }>[];
  /** How often the code has asked whether a param is there. */
  paramTests: number;
  /** Inside the test of an `if` or the like. */
  testing: boolean;
  /** How many of the calls under way are read only for a capture that they were given. */
  captureDepth: number;
  /** Inside `new Promise(...)`, where a chain on `next()` can settle the outer promise. */
  inExecutor: boolean;
  /** The prefix that a Koa mount has just taken off the path. */
  mountPrefix?: string;

  // Syntax and calls are mutually recursive. They meet here, so that their modules form no cycle.
  evaluate(node: Expression, scope: Scope): Value;
  /** Whether control cannot reach the end of the statements. */
  execute(statements: readonly Statement[], scope: Scope): boolean;
  call(callee: Value, call: Call): Value;
}

export class Overrun extends Error {}

/** Counts work. Well before this limit no further function is opened, so only one huge body gets here. */
export function spend(machine: Machine, steps: number): void {
  machine.steps += steps;
  if (machine.steps > LIMITS.steps * 10) throw new Overrun();
}

export function siteOf({ node, scope }: At): Site {
  return { fn: scope.frame.fn, offset: node.start - scope.frame.shift };
}

export const isSure = ({ mode }: Machine): boolean => !mode.disabled && !mode.later;

export const changed = (mode: Mode, { conditional, disabled, later }: Partial<Mode>): Mode => ({
  conditional: conditional ?? mode.conditional,
  disabled: disabled ?? mode.disabled,
  later: later ?? mode.later,
  truthy: mode.truthy,
});

/** Runs `work` with part of the mode changed, and then puts the mode back. */
export function inMode<Result>(
  machine: Machine,
  change: Partial<Mode>,
  work: () => Result,
): Result {
  const before = machine.mode;
  machine.mode = changed(before, change);
  const result = work();
  machine.mode = before;
  return result;
}

export function goLater(machine: Machine): void {
  if (!machine.mode.later) machine.mode = changed(machine.mode, { later: true });
}

/** Applies `work` to each thing that a value may be, each from the same starting point. Lazy values stay lazy. */
export function eachOption(machine: Machine, value: Value, work: (option: Value) => Value): Value {
  if (value.kind === 'disabled') {
    const { recorder } = machine;
    const { mark } = recorder;
    const result = inMode(machine, { disabled: true }, () =>
      eachOption(machine, value.value, work),
    );
    recorder.markDisabled(mark);
    return disabled(result);
  }
  if (value.kind !== 'union') return work(value);
  const isMixed =
    value.options.filter((option) => !isNullish(option) && option.kind !== 'disabled').length > 1;
  spend(machine, value.options.length);
  let later = false;
  const { recorder } = machine;
  const { mark } = recorder;
  const blocks: Block[] = [];
  const results = value.options.map((option) => {
    // What is done to "the params or the query" is not certainly done to the params.
    const change =
      isMixed && option.kind === 'tracked'
        ? { disabled: true }
        : { conditional: machine.mode.conditional || isMixed };
    return inMode(machine, change, () => {
      const result = eachOption(machine, option, work);
      later ||= machine.mode.later;
      // The `undefined` among several options is not called or read.
      if (!isNullish(option) || recorder.mark > mark) blocks.push(recorder.cut(mark));
      return result;
    });
  });
  if (later) goLater(machine);
  recorder.addChoice(blocks);
  return union(results);
}

/** As `eachOption`, with lazy values worked out. */
export function eachForced(machine: Machine, value: Value, work: (option: Value) => Value): Value {
  return eachOption(machine, value, (option) =>
    option.kind === 'lazy' ? eachForced(machine, force(option), work) : work(option),
  );
}
