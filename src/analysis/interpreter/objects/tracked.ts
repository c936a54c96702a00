// What the request, the response and `next` do when code reads, sets or calls their members.
import type { Role, Style } from '../../summary';
import { type At, type Call, goLater, type Machine, siteOf } from '../state/machine';
import { markEscaped, recordAccess } from '../state/accesses';
import {
  forceCheap,
  type Tracked,
  tracked,
  holds,
  isRole,
  numberIn,
  optionsOf,
  SENT,
  UNKNOWN,
  type Value,
} from '../state/values';
import { areParsedParams, markChecked, noteUse, readCapture } from './captures';
import { callBack, escape, escapeAll, lookAt, UNKNOWN_ARGUMENTS } from './escape';
import { callAdded, isPackageMethod, noteAddition } from './receivers';

const aliases = (members: Record<string, Role>): Map<string, Role> =>
  new Map(Object.entries(members));

const ALIASES: Record<Style, Partial<Record<Role, Map<string | undefined, Role>>>> = {
  express: {
    request: aliases({ params: 'params', res: 'response', next: 'next' }),
    response: aliases({ req: 'request', locals: 'locals' }),
  },
  koa: {
    context: aliases({
      params: 'params',
      request: 'request',
      response: 'response',
      req: 'raw',
      res: 'response',
      state: 'locals',
    }),
    request: aliases({ params: 'params', req: 'raw', ctx: 'context', response: 'response' }),
    response: aliases({ ctx: 'context', request: 'request' }),
  },
};

const names = (list: string): Set<string> => new Set(list.split(/\s+/));
const CHAINED = names(
  'status set header type contentType append cookie clearCookie location vary links attachment setHeader writeHead',
);
/** The methods of Express, Koa and Node. Any other was added by the app, and gets the request as `this`. */
const STOCK =
  names(`get header accepts acceptsCharsets acceptsEncodings acceptsLanguages acceptsCharset acceptsEncoding
  acceptsLanguage is range param on once off emit addListener removeListener removeAllListeners listeners prependListener
  pipe unpipe pause resume read destroy setEncoding setTimeout isPaused hasOwnProperty toJSON throw assert has remove
  send json jsonp end write render redirect back sendFile sendfile sendStatus download format getHeader getHeaders
  hasHeader removeHeader getHeaderNames flushHeaders flush writeContinue cork uncork`);
const SENDS = names('send json jsonp sendStatus');
const LOOKS_ONLY = names('json jsonp send write end pipe unpipe');
const OBJECT_MEMBERS = names(
  'hasOwnProperty constructor toString valueOf toJSON __proto__ propertyIsEnumerable',
);
const FAILURE =
  /err(or)?s?(?![a-z])|exception|boom|fail|not_?found|unauthori[sz]ed|forbidden|bad_?request/i;

const pathOf = ({ role, key }: Tracked): string => (key === undefined ? role : `${role}.${key}`);

export function getTracked(machine: Machine, target: Tracked, key: string, at: At): Value {
  if (isRole(target, 'params'))
    return OBJECT_MEMBERS.has(key) ? tracked('params', key) : readCapture(machine, key, at);
  const alias =
    target.key === undefined ? ALIASES[machine.options.style][target.role]?.get(key) : undefined;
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
    ? markEscaped(
        machine,
        'params',
        siteOf(at),
        'a member of it is read by a key that is not known',
      )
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
    value.kind === 'tracked' &&
    ALIASES[machine.options.style][target.role]?.get(key) === value.role;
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

/** Whether a call is known by its name or its status code to make an error: `createError(404)`. */
export function makesError({ label, args: [first] }: Call): boolean {
  const looksLikeOne = FAILURE.test(label) || (numberIn(first) ?? 0) >= 400;
  return looksLikeOne && !/(^|\.)(valid|check|get|find|first|has|is)\w*$/i.test(label);
}

function callNext(machine: Machine, call: Call): Value {
  const { next } = machine.summary;
  recordAccess(machine, 'next', '', 'call', call);
  if (machine.options.style === 'koa') {
    const pending = {
      kind: 'pending' as const,
      site: siteOf(call),
      handled: machine.mode.disabled,
    };
    machine.pending.push(pending);
    machine.recorder.effect('passes-on', '', pending.site);
    next.plain = true;
    goLater(machine);
    return pending;
  }
  let passes = false;
  const note = (option: Value): void => {
    const value = forceCheap(option);
    if (value.kind === 'disabled') return note(value.value);
    if (value.kind === 'union') return value.options.forEach(note);
    const isError =
      value.kind === 'constant'
        ? Boolean(value.value)
        : value.kind === 'object' ||
          isRole(value, 'error') ||
          ('truthy' in value && value.truthy === true);
    if (value.kind === 'constant' && (value.value === 'route' || value.value === 'router'))
      passes = next[value.value] = true;
    else if (isError) next.error = true;
    else {
      passes = next.plain = true;
      next.error ||= value.kind !== 'constant';
    }
  };
  if (call.args[0]) note(call.args[0]);
  else passes = next.plain = true;
  const [given] = call.args;
  const skips =
    given?.kind === 'constant' && passes && typeof given.value === 'string' ? given.value : '';
  machine.recorder.effect(passes ? 'passes-on' : 'passes-error', skips, siteOf(call));
  if (passes) goLater(machine);
  return UNKNOWN;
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
  recordAccess(machine, role, key ?? '', 'call', call, call.args);
  // Express 4's req.param(name) falls back on the body and the query.
  if (key !== undefined && (role === 'params' || (role === 'request' && key === 'param')))
    return callParamsMethod(machine, call);
  const isStock = key !== undefined && (STOCK.has(key) || CHAINED.has(key));
  const why = `it is given to ${call.label || 'a function that is not known'}`;
  const isAdded =
    !isStock && key !== undefined && isRole(tracked(role), 'request', 'response', 'context');
  if (isAdded && !isPackageMethod(machine, role, key)) {
    const result = callAdded(machine, role, key, call);
    if (result) return result;
    markEscaped(machine, role, siteOf(call), `${call.label} is a method that the app added`);
  }
  if (key !== undefined && role === 'response' && call.args[0]?.kind === 'capture')
    noteUse(machine, call.args[0], 'argument', `res.${key}`, call);
  // res.format() calls one of the functions that it is given as a handler.
  if (role === 'response' && key === 'format' && call.args[0]?.kind === 'object') {
    for (const handler of call.args[0].members.values())
      callBack(machine, handler, call, [tracked('request'), tracked('response'), tracked('next')]);
  }
  const callbacks = call.args.some((arg) => holds(arg, isCallback));
  if (!callbacks && (role === 'locals' || (isStock && LOOKS_ONLY.has(key))))
    lookAt(machine, call.args);
  else escapeAll(machine, call.args, call, why);
  if (role !== 'response' || key === undefined) return UNKNOWN;
  return CHAINED.has(key) ? tracked('response') : SENDS.has(key) ? SENT : UNKNOWN;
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
