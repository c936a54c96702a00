// Writes down what is done to a followed value, and where one is lost.
import type { Argument, Primitive, Role, Site, Access } from '../../summary';
import { type At, isSure, type Machine, siteOf } from './machine';
import { detailsOf } from './texts';
import { forceCheap, isRole, numberIn, UNKNOWN, type Value } from './values';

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

/** Adds to the flow what the framework makes of a thing that is done to a followed value. */
export function recordEffect(
  machine: Machine,
  on: string,
  key: string,
  how: Access['how'],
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

export function recordAccess(
  machine: Machine,
  on: string,
  key: string,
  how: Access['how'],
  at: At,
  args?: Value[],
): void {
  recordEffect(machine, on, key, how, at, args);
  const { accesses } = machine.summary;
  const sure = isSure(machine);
  const { conditional } = machine.mode;
  if (!args?.length) {
    for (const other of accesses) {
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
        // A spread would give each result a hidden class of its own.
        return details ? Object.assign({}, argument, details) : argument;
      })
    : NO_ARGUMENTS;
  accesses.push({ on, key, how, args: described, site: siteOf(at), sure, conditional });
}

/** Notes that a followed thing has gone to code that was not read. */
export function markEscaped(
  machine: Pick<Machine, 'summary' | 'recorder'>,
  role: Role,
  site: Site,
  why: string,
): Value {
  const { summary } = machine;
  if (role === 'context' || role === 'response') summary.escaped.response = true;
  if (role === 'next') summary.escaped.next = true;
  if (role === 'context' || role === 'response' || role === 'next')
    machine.recorder.effect('hands-off', role, site);
  if (role === 'context' || role === 'request' || role === 'params') {
    summary.escaped[role === 'params' ? 'params' : 'request'] = true;
    summary.unread ??= { site, why };
  }
  return UNKNOWN;
}
