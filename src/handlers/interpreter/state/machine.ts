// The state of one run of the interpreter, and the writing down of what it finds.
import type { Expression, Node, Statement } from 'acorn';
import { LIMITS } from '../../../errors/limits';
import type {
  Argument,
  Dependencies,
  Primitive,
  Role,
  Site,
  Touch,
  Trace,
  TraceOptions,
} from '../../trace';
import type { Block } from '../../ways/flow';
import type { Recorder } from './recorder';
import { detailsOf } from './texts';
import {
  type Binding,
  type Closure,
  dormant,
  force,
  forceCheap,
  isNullish,
  isRole,
  numberIn,
  type Scope,
  union,
  UNKNOWN,
  type Value,
} from './values';

/** What is true of the path that the interpreter is on. */
export interface Mode {
  /** Some requests do not come this way. */
  conditional: boolean;
  /** No request is known to come this way as the app is set up. What happens here may quiet a rule, never raise one. */
  dormant: boolean;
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
}

/** Every call is made here, in one shape: spreading objects of many shapes is what made the interpreter slow. */
export function callAt(
  { node, scope }: At,
  self: Value,
  args: Value[],
  label = '',
  eager = false,
): Call {
  return { node, scope, self, args, label, eager };
}

export const withSelf = (call: Call, self: Value, args = call.args): Call =>
  callAt(call, self, args, call.label, call.eager);

export interface Machine {
  readonly options: TraceOptions;
  readonly trace: Trace;
  readonly dependencies: Dependencies;
  readonly recorder: Recorder;
  mode: Mode;
  steps: number;
  /** The step after which no further function is opened. */
  followUntil: number;
  depth: number;
  /** How often the request has been lost. */
  losses: number;
  /** How many postponed calls are being worked out. */
  forcing: number;
  /** The calls under way, for noticing recursion. */
  readonly active: { callee: object; args: Value[] }[];
  readonly closures: Closure[];
  readonly pending: Extract<Value, { kind: 'pending' }>[];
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

export const isSure = ({ mode }: Machine): boolean => !mode.dormant && !mode.later;

export const changed = (mode: Mode, { conditional, dormant, later }: Partial<Mode>): Mode => ({
  conditional: conditional ?? mode.conditional,
  dormant: dormant ?? mode.dormant,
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
  if (value.kind === 'dormant') {
    const { recorder } = machine;
    const { mark } = recorder;
    const result = inMode(machine, { dormant: true }, () => eachOption(machine, value.value, work));
    recorder.markDormant(mark);
    return dormant(result);
  }
  if (value.kind !== 'union') return work(value);
  const isMixed =
    value.options.filter((option) => !isNullish(option) && option.kind !== 'dormant').length > 1;
  spend(machine, value.options.length);
  let later = false;
  const { recorder } = machine;
  const { mark } = recorder;
  const blocks: Block[] = [];
  const results = value.options.map((option) => {
    // What is done to "the params or the query" is not certainly done to the params.
    const change =
      isMixed && option.kind === 'held'
        ? { dormant: true }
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

const isPrimitive = (value: unknown): value is Primitive =>
  value === null ||
  (typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'symbol');

const OPAQUE: Argument = { values: [], exact: false };
const NO_ARGUMENTS: readonly Argument[] = [];

function describeArgument(value: Value, withKeys: boolean): Argument {
  if (value.kind === 'known')
    return isPrimitive(value.value) ? { values: [value.value], exact: true } : OPAQUE;
  if (value.kind === 'union') {
    const parts = value.options.map((option) => describeArgument(option, false));
    return {
      values: parts.flatMap(({ values }) => values),
      exact: parts.every(({ exact }) => exact),
    };
  }
  if (value.kind !== 'made' || !withKeys || value.items || value.escaped) return OPAQUE;
  return value.spreads.length + value.loose.length === 0
    ? { ...OPAQUE, keys: [...value.members.keys()] }
    : OPAQUE;
}

/** Adds to the flow what the framework makes of a thing that is done to a followed value. */
export function recordEffect(
  machine: Machine,
  on: string,
  key: string,
  how: Touch['how'],
  at: At,
  args: Value[] = [],
): void {
  const hasCallback =
    args.length > 1 && (args.at(-1)?.kind === 'closure' || isRole(args.at(-1), 'next'));
  const does = machine.options.effectOf(on, key, how, hasCallback);
  if (does === 'throws') machine.recorder.add({ kind: 'throw', at: siteOf(at) });
  else if (does) {
    const status = /^(status|statusCode|sendStatus)$/.test(key)
      ? numberIn(args[0] && forceCheap(args[0]))
      : undefined;
    machine.recorder.effect(does, key, siteOf(at), status);
  }
}

export function touch(
  machine: Machine,
  on: string,
  key: string,
  how: Touch['how'],
  at: At,
  args?: Value[],
): void {
  recordEffect(machine, on, key, how, at, args);
  const { touches } = machine.trace;
  const sure = isSure(machine);
  const { conditional } = machine.mode;
  if (!args?.length) {
    for (const other of touches) {
      const isSame = other.key === key && other.on === on && other.how === how;
      if (isSame && (other.sure || !sure) && (conditional || !other.conditional)) return;
    }
  }
  const described = args?.length
    ? args.map((arg, index) => {
        const argument = describeArgument(
          /[sS]tatus/.test(key) ? forceCheap(arg) : arg,
          on === 'locals' || key === 'render',
        );
        const details = detailsOf({ on, key, how }, arg, index);
        return details ? { ...argument, ...details } : argument;
      })
    : NO_ARGUMENTS;
  touches.push({ on, key, how, args: described, site: siteOf(at), sure, conditional });
}

/** Notes that a followed thing has gone to code that was not read. */
export function lose(
  machine: Pick<Machine, 'trace' | 'losses' | 'recorder'>,
  role: Role,
  site: Site,
  why: string,
): Value {
  const { trace } = machine;
  if (role === 'context' || role === 'response') trace.lost.response = true;
  if (role === 'next') trace.lost.next = true;
  if (role === 'context' || role === 'response' || role === 'next')
    machine.recorder.effect('hands-off', role, site);
  if (role === 'context' || role === 'request' || role === 'params') {
    trace.lost[role === 'params' ? 'params' : 'request'] = true;
    machine.losses += 1;
    trace.unread ??= { site, why };
  }
  return UNKNOWN;
}
