// Calls of a known package. The table says what it does, so its source is not walked.
import { type Fn, sourceOf } from '../../../inspector/peek';
import type { Hook, HookArgument, KnownPackage } from '../../../models/packages/behaviour';
import { knownPackageIn, knownPackageOf } from '../../../models/packages/known';
import { actionEvent } from '../../events';
import { recordPerhaps } from '../events/callbacks';
import { markChecked, readCapture } from '../objects/captures';
import { callBack, escape, UNKNOWN_ARGUMENTS } from '../objects/escape';
import { liveValueOf } from '../objects/live';
import { type Call, callAt, goLater, inMode, isSure, type Machine, siteOf } from '../state/machine';
import { recordAccess } from '../state/accesses';
import { blockOf } from '../state/recorder';
import { readVariable } from '../state/variables';
import {
  carries,
  type Closure,
  tracked,
  isRole,
  constant,
  newObject,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../state/values';
import { executionContext } from './controllers';
import { noteEntry } from './functions';

function callHook(machine: Machine, { fn, args, when }: Hook, call: Call, next: Value): void {
  const request = tracked(machine.options.model.style === 'koa' ? 'context' : 'request');
  const values: Record<HookArgument, Value> = {
    request,
    response: tracked('response'),
    next,
    holder: { ...newObject(), members: new Map([['req', request]]) },
    execution: executionContext(),
    other: UNKNOWN,
  };
  // With no entry around it, a hook is not taken for the handler inside a wrapper.
  const at = {
    node: call.node,
    scope: { ...call.scope, frame: { ...call.scope.frame, entry: undefined } },
  };
  const given = [...args.map((arg) => values[arg]), UNKNOWN, UNKNOWN];
  const result = callBack(
    machine,
    constant(fn),
    at,
    given,
    when === 'at the end' ? { later: true } : undefined,
  );
  escape(machine, result, at, 'a function in the options of a package returns it', true);
}

export function noteEffects(machine: Machine, row: KnownPackage, call: Call): void {
  const { summary, mode, options } = machine;
  const request = options.model.style === 'koa' ? 'context' : 'request';
  summary.packages.push({
    known: row,
    site: siteOf(call),
    sure: isSure(machine),
    conditional: mode.conditional,
  });
  for (const member of row.adds) {
    const [on = '', key = ''] = member.split('.');
    recordAccess(machine, on, key, 'set', call);
  }
  if (row.parses) recordAccess(machine, request, 'headers', 'get', call);
  if (row.overridesMethod) recordAccess(machine, request, 'method', 'set', call);
  if (row.rewritesUrl) recordAccess(machine, request, 'url', 'set', call);
  if (row.answers === 'files' || row.answers === 'any') {
    recordAccess(machine, request, 'url', 'get', call);
    summary.escaped.response = true;
  }
  for (const { name, required, filled } of row.params) {
    if (filled) summary.writes.push(name);
    const capture = readCapture(machine, name, call);
    if (!required) markChecked(machine, capture, true);
  }
}

function passOn(
  machine: Machine,
  { answers, callsBack }: KnownPackage,
  call: Call,
  next: Value,
): Value {
  const conditional = machine.mode.conditional || answers !== 'never';
  const mayFail =
    machine.options.model.style === 'express' && (callsBack === 'later' || answers === 'refusals');
  // A callback that takes the place of `next` is written to look for an error.
  const args = mayFail || !isRole(next, 'next') ? [UNKNOWN] : [];
  let later = false;
  const result = inMode(machine, { conditional }, () => {
    const returned = machine.call(next, callAt(call, UNDEFINED, args));
    later = machine.mode.later;
    return returned;
  });
  if (later) goLater(machine);
  return result;
}

function followRow(machine: Machine, row: KnownPackage, call: Call, next: Value): Value {
  noteEffects(machine, row, call);
  for (const hook of row.hooks) callHook(machine, hook, call, next);
  if (row.callsBack === 'never') return UNKNOWN;
  if (row.callsBack !== 'at the end') return passOn(machine, row, call, next);
  callBack(machine, call.args[1] ?? UNKNOWN, call, UNKNOWN_ARGUMENTS, { later: true });
  return UNKNOWN;
}

/** What it answers is unknown. When it calls a function in the place of `next` is its own choice too. */
function callKnown(machine: Machine, row: KnownPackage, call: Call): Value {
  const { recorder, options } = machine;
  const { mark } = recorder;
  const next = (options.model.style === 'koa' ? call.args.at(-1) : call.args[2]) ?? UNKNOWN;
  const result = followRow(machine, row, call, next);
  const followed = recorder.cut(mark);
  const answer = row.answers === 'never' ? [] : [actionEvent('escapes', row.name, siteOf(call))];
  if (isRole(next, 'next') && (row.callsBack === 'at once' || row.callsBack === 'later'))
    recorder.addChoice([followed, ...answer.map((event) => blockOf([event]))]);
  else {
    for (const event of answer) recorder.add(event);
    recordPerhaps(machine, call, followed);
  }
  return result;
}

/** Under Koa, Express middleware is given Node's request and a callback, which no row describes. */
function fitsCall({ options }: Machine, row: KnownPackage, { args }: Call): boolean {
  if (row.callsBack === 'at the end' || row.callsBack === 'never') return true;
  return args.some((arg) => isRole(arg, options.model.style === 'koa' ? 'context' : 'request'));
}

/** Gives `undefined` if the function is not a known package's. */
export function callPackage(machine: Machine, fn: Fn, calledAs: Fn, call: Call): Value | undefined {
  const row = knownPackageOf(fn, () => liveValueOf(call.self));
  if (!row || !fitsCall(machine, row, call)) return undefined;
  if (machine.active.length === 0) machine.summary.standsFor = row;
  noteEntry(machine, fn, calledAs, call);
  machine.active.push({ callee: fn, args: call.args });
  const result = callKnown(machine, row, call);
  machine.active.pop();
  return result;
}

/** The same for middleware that a handler makes as it runs: `passport.authenticate(...)(req, res, next)`. */
export function callMadePackage(machine: Machine, closure: Closure, call: Call): Value | undefined {
  if (!call.args.some(carries)) return undefined;
  const { node, scope } = closure;
  const { fn, shift } = scope.frame;
  const row = knownPackageIn(fn, {
    source: sourceOf(fn).slice(node.start - shift, node.end - shift),
    variable: (name) => liveValueOf(readVariable(machine, scope, name)),
  });
  if (!row || !fitsCall(machine, row, call)) return undefined;
  closure.ran = true;
  return callKnown(machine, row, call);
}
