// Writes down what is done to a tracked value, and where one escapes.
import type { Arguments, How, Meaning } from '../../../models/frameworks/model';
import { conditionOf } from '../../terms/condition';
import type { Access, Argument, Primitive, Role } from '../../summary';
import { termAt } from '../events/terms';
import { type At, type Call, isSure, type Machine, siteOf } from './machine';
import { blockOf } from './recorder';
import { detailsOf } from './view-values';
import { enabled, forceCheap, isRole, numberIn, optionsOf, UNKNOWN, type Value } from './values';

const isPrimitive = (value: unknown): value is Primitive =>
  value === null ||
  (typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'symbol');

const OPAQUE: Argument = { values: [], exact: false };
const NO_ARGUMENTS: readonly Argument[] = [];

function describeArgument(value: Value, withKeys: boolean): Argument {
  if (value.kind === 'constant')
    return isPrimitive(value.value) ? { values: [value.value], exact: true } : OPAQUE;
  if (value.kind === 'union') {
    const parts = value.options.map((option) => describeArgument(option, false));
    return {
      values: parts.flatMap(({ values }) => values),
      exact: parts.every(({ exact }) => exact),
    };
  }
  if (value.kind !== 'object' || !withKeys || value.items || value.escaped) return OPAQUE;
  return value.spreads.length + value.loose.length === 0
    ? { values: OPAQUE.values, exact: false, keys: [...value.members.keys()] }
    : OPAQUE;
}

function argumentsOf(args: readonly Value[]): Arguments {
  const last = args.at(-1);
  const isFirstAndOnly = args.length === 1 && last?.kind !== 'closure';
  return {
    length: args.length,
    endsInCallback: !isFirstAndOnly && (last?.kind === 'closure' || isRole(last, 'next')),
    numbersAt: (index) =>
      optionsOf(forceCheap(args[index] ?? UNKNOWN))
        .map((option) => numberIn(forceCheap(enabled(option))))
        .filter((number) => number !== undefined)
        .slice(),
  };
}

const NONE = argumentsOf([]);

function recordAssertion(
  machine: Machine,
  access: Access,
  { written, scope }: At & Partial<Call>,
): void {
  const { recorder } = machine;
  const { site: at } = access;
  const test = recorder.tested(
    conditionOf(termAt(machine, written?.arguments[0] ?? written, scope)),
  );
  const { events, holds } = blockOf([{ kind: 'throw', at, access }]);
  const yes = { events: [], holds: 0, expectedBy: undefined };
  recorder.add({
    kind: 'fork',
    test,
    order: recorder.order,
    at,
    truth: undefined,
    yes,
    no: { events, holds, expectedBy: 'author' },
  });
}

function describeAccess(
  machine: Machine,
  use: Pick<Access, 'on' | 'key' | 'how'>,
  at: At,
  args: readonly Value[],
  meaning: Meaning | undefined,
): Access {
  const { on, key, how } = use;
  const described = args.map((arg, index) => {
    const given = meaning?.statuses && index === 0 ? forceCheap(arg) : arg;
    const argument = describeArgument(given, on === 'locals' || key === 'render');
    const details = detailsOf(use, arg, index);
    // A spread would give each result a hidden class of its own.
    return details ? Object.assign({}, argument, details) : argument;
  });
  return {
    on,
    key,
    how,
    args: args.length > 0 ? described : NO_ARGUMENTS,
    site: siteOf(at),
    sure: isSure(machine),
    conditional: machine.mode.conditional,
    sends: meaning?.sends,
    statuses: meaning?.statuses,
  };
}

/** Notes one use of a tracked value, and the event that the framework's model makes of it. */
export function recordAccess(
  machine: Machine,
  on: string,
  key: string,
  how: How,
  at: At,
  args: readonly Value[] = [],
): Meaning | undefined {
  const { summary, recorder, options, mode } = machine;
  const meaning = options.model.meaningOf(on, key, how, args.length > 0 ? argumentsOf(args) : NONE);
  const sure = isSure(machine);
  const saysAsMuch = (other: Access): boolean =>
    other.key === key &&
    other.on === on &&
    other.how === how &&
    (other.sure || !sure) &&
    (mode.conditional || !other.conditional);
  const isRepeat = args.length === 0 && summary.accesses.some(saysAsMuch);
  if (isRepeat && !meaning) return undefined;
  const access = describeAccess(machine, { on, key, how }, at, args, meaning);
  if (!isRepeat) summary.accesses.push(access);
  const does = meaning?.does;
  if (does === 'throws') recorder.add({ kind: 'throw', at: access.site, access });
  else if (does === 'asserts') recordAssertion(machine, access, at);
  else if (does && does !== 'picks') recorder.act(does, key, access.site, access);
  return meaning;
}

/** Notes that a tracked value has gone to code that was not read. */
export function markEscaped(
  machine: Machine,
  role: Role,
  at: At & Partial<Call>,
  why: string,
  isKept = false,
): Value {
  const { summary, recorder } = machine;
  const site = siteOf(at);
  if (role === 'context' || role === 'response' || role === 'next') {
    summary.escaped[role === 'next' ? role : 'response'] = true;
    recorder.act('escapes', role, site);
  }
  // Any name may be set there.
  if (role === 'locals') recordAccess(machine, role, '', 'set', at);
  if (role === 'context' || role === 'request' || role === 'params') {
    summary.escaped[role === 'params' ? role : 'request'] = true;
    summary.unread ??= { site, why, isKept, callee: at.label ?? '' };
  }
  return UNKNOWN;
}
