// What the request, the response and `next` do when code reads, sets or calls their members.
import { CHAINED, ONLY_LOOKS, STOCK } from '../../../models/frameworks/members';
import { names } from '../../../models/frameworks/model';
import { actionEvent } from '../../events';
import {
  type At,
  type Call,
  callAt,
  goLater,
  inMode,
  type Machine,
  siteOf,
} from '../state/machine';
import { blockOf } from '../state/recorder';
import { markEscaped, recordAccess } from '../state/accesses';
import {
  forceCheap,
  type Tracked,
  tracked,
  holds,
  isRole,
  enabled,
  force,
  UNDEFINED,
  optionsOf,
  SENT,
  UNKNOWN,
  type Value,
} from '../state/values';
import { areParsedParams, markChecked, noteUse, readCapture } from './captures';
import { callBack, escape, escapeAll, lookAt, UNKNOWN_ARGUMENTS } from './escape';
import { callAdded, isPackageMethod, noteAddition } from './receivers';

const OBJECT_MEMBERS = names(
  'hasOwnProperty constructor toString valueOf toJSON __proto__ propertyIsEnumerable',
);

const pathOf = ({ role, key }: Tracked): string => (key === undefined ? role : `${role}.${key}`);

export function getTracked(machine: Machine, target: Tracked, key: string, at: At): Value {
  if (isRole(target, 'params'))
    return OBJECT_MEMBERS.has(key) ? tracked('params', key) : readCapture(machine, key, at);
  const alias =
    target.key === undefined ? machine.options.model.aliases[target.role]?.get(key) : undefined;
  if (alias) return tracked(alias);
  recordAccess(machine, pathOf(target), key, 'get', at);
  return target.key === undefined ? tracked(target.role, key) : UNKNOWN;
}

/** A member under a key that is not known. */
export function getAnyTracked(machine: Machine, target: Tracked, at: At): Value {
  if (isRole(target, 'params')) machine.summary.readsAll = true;
  if (target.key !== undefined) recordAccess(machine, pathOf(target), '', 'get', at);
  // `req[location][field]` is how validators read and write.
  const mayBeParams = isRole(target, 'request', 'context');
  return mayBeParams
    ? markEscaped(machine, 'params', at, 'a member of it is read by a key that is not known')
    : UNKNOWN;
}

export function setTracked(
  machine: Machine,
  target: Tracked,
  key: string | undefined,
  value: Value,
  at: At,
): void {
  const { summary } = machine;
  // What a schema does to the params is noted where it is called.
  const replacesParams = key === 'params' && isRole(target, 'request', 'context');
  if (replacesParams && areParsedParams(value)) return;
  if (isRole(target, 'params') && key !== undefined) summary.writes.push(key);
  else if (isRole(target, 'params') || replacesParams) summary.writesAny = true;
  recordAccess(machine, pathOf(target), key ?? '', 'set', at, [value]);
  if (key !== undefined && isRole(target, 'request', 'response', 'context'))
    noteAddition(machine, target.role, key, value);
  const prefix = key === 'mountPath' && isRole(target, 'context') ? forceCheap(value) : undefined;
  if (prefix?.kind === 'constant' && typeof prefix.value === 'string')
    machine.mountPrefix = prefix.value;
  const isOwnAlias =
    value.kind === 'tracked' && machine.options.model.aliases[target.role]?.get(key) === value.role;
  if (key === 'body' && isRole(target, 'context', 'response')) lookAt(machine, [value]);
  else if (!isOwnAlias)
    escape(
      machine,
      value,
      at,
      `it is kept in a property${key === undefined ? '' : `, ${key}`}`,
      true,
    );
}

/** What `next` may be given. A helper that makes the value is read for it. */
function argumentsOfNext(value: Value): ('nothing' | 'error' | 'route' | 'router')[] {
  const one = enabled(value);
  if (one.kind === 'union') return one.options.flatMap(argumentsOfNext);
  if (one.kind === 'object' || isRole(one, 'error') || ('truthy' in one && one.truthy))
    return ['error'];
  if (one.kind === 'lazy') return argumentsOfNext(force(one));
  if (one.kind !== 'constant') return ['nothing', 'error'];
  return [
    one.value === 'route' || one.value === 'router' ? one.value : one.value ? 'error' : 'nothing',
  ];
}

function callNext(machine: Machine, call: Call): Value {
  const { recorder, options, mode } = machine;
  const site = siteOf(call);
  recordAccess(machine, 'next', '', 'call', call);
  if (options.model.repliesAfterChain) {
    const pending = { kind: 'pending' as const, site, handled: mode.disabled };
    machine.pending.push(pending);
    recorder.act('passes-on', '', site);
    goLater(machine);
    return pending;
  }
  const given = new Set(argumentsOfNext(call.args[0] ?? UNDEFINED));
  const [first, ...others] = (['nothing', 'route', 'router', 'error'] as const)
    .filter((one) => given.has(one))
    .map((one) =>
      one === 'error'
        ? actionEvent('passes-error', '', site)
        : actionEvent('passes-on', one === 'nothing' ? '' : one, site),
    );
  // Which it is for a request is not known, so the code paths go on with the first.
  if (others.length > 0) recorder.add({ kind: 'aside', body: blockOf(others) });
  if (first) recorder.add(first);
  if (first?.does === 'passes-on') goLater(machine);
  return UNKNOWN;
}

/** `res.format()` calls one of the functions that it is given, as a handler. */
function callOneOf(machine: Machine, call: Call): Value {
  const { recorder } = machine;
  const [handlers = UNKNOWN] = call.args;
  if (handlers.kind !== 'object' || handlers.spreads.length + handlers.loose.length > 0)
    return escapeAll(machine, [tracked('response'), handlers], call, 'its handlers are not known');
  const { mark } = recorder;
  const args = [tracked('request'), tracked('response'), tracked('next')];
  const blocks = [...handlers.members.values()].map((handler) => {
    inMode(machine, { conditional: true }, () =>
      machine.call(handler, callAt(call, UNDEFINED, args)),
    );
    return recorder.cut(mark);
  });
  recorder.addChoice(blocks);
  return tracked('response');
}

function callParamsMethod(machine: Machine, { args: [name], ...at }: Call): Value {
  const key = name && forceCheap(name);
  if (key?.kind === 'constant' && typeof key.value === 'string')
    markChecked(machine, readCapture(machine, key.value, at));
  else machine.summary.readsAll = true;
  return UNKNOWN;
}

const isCallback = (value: Value): boolean => value.kind === 'closure' || isRole(value, 'next');

export function callTracked(machine: Machine, { role, key }: Tracked, call: Call): Value {
  if (role === 'next' && key === undefined) return callNext(machine, call);
  const meaning = recordAccess(machine, role, key ?? '', 'call', call, call.args);
  if (meaning?.does === 'picks') return callOneOf(machine, call);
  // Express 4's req.param(name) falls back on the body and the query.
  if (key !== undefined && (role === 'params' || (role === 'request' && key === 'param')))
    return callParamsMethod(machine, call);
  const isStock = key !== undefined && STOCK.has(key);
  const why = `it is given to ${call.label || 'a function that is not known'}`;
  const isAdded =
    !isStock && key !== undefined && isRole(tracked(role), 'request', 'response', 'context');
  if (isAdded && !isPackageMethod(machine, role, key)) {
    const result = callAdded(machine, role, key, call);
    if (result) return result;
    markEscaped(machine, role, call, `${call.label} is a method that the app added`);
  }
  if (key !== undefined && role === 'response' && call.args[0]?.kind === 'capture')
    noteUse(machine, call.args[0], 'argument', `res.${key}`, call);
  const callbacks = call.args.some((arg) => holds(arg, isCallback));
  if (!callbacks && (role === 'locals' || (isStock && ONLY_LOOKS.has(key))))
    lookAt(machine, call.args);
  else escapeAll(machine, call.args, call, why);
  if (role !== 'response' || key === undefined) return UNKNOWN;
  if (CHAINED.has(key)) return tracked('response');
  return meaning?.does === 'answers' && meaning.sends === 'data' ? SENT : UNKNOWN;
}

/** `emitter.on(event, listener)`. What listens to the response runs after the routing is over. */
export function listen(machine: Machine, emitter: Value, call: Call): Value {
  const [event = UNKNOWN, listener = UNKNOWN] = call.args;
  const name = event.kind === 'constant' ? event.value : undefined;
  if (emitter.kind === 'tracked')
    recordAccess(machine, pathOf(emitter), 'on', 'call', call, [event]);
  const later =
    machine.mode.later || isRole(emitter, 'response') || (name !== 'data' && name !== 'end');
  const args = name === 'error' ? [{ kind: 'unknown' as const, truthy: true }] : UNKNOWN_ARGUMENTS;
  for (const option of optionsOf(listener)) callBack(machine, option, call, args, { later });
  return emitter.kind === 'tracked' ? emitter : UNKNOWN;
}
