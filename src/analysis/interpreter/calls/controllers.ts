// Calls that lead, through a decorator framework or a container, to the app's own function.
import { unbind } from '../../../inspector/closure';
import { type Fn, isFn, peek, sourceOf } from '../../../inspector/peek';
import type { Dispatch, Invocation, Source } from '../../../models/controllers/dispatch';
import { dispatchOf } from '../../../models/controllers/read-dispatch';
import { sourcesIn, tsoaHelperOf } from '../../../models/controllers/tsoa';
import { parseFunction } from '../../../inspector/parse';
import type { Entry } from '../../summary';
import { markChecked, readCapture } from '../objects/captures';
import { escapeAll, lookAt } from '../objects/escape';
import { liveValueOf } from '../objects/live';
import { get, itemsOf } from '../objects/members';
import { type At, type Call, callAt, type Machine } from '../state/machine';
import { recordAccess } from '../state/accesses';
import {
  force,
  type Frame,
  tracked,
  constant,
  newObject,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../state/values';
import { noteEntry } from './functions';

const within = ({ node, scope }: At, change: Partial<Frame>): At => ({
  node,
  scope: { ...scope, frame: { ...scope.frame, ...change } },
});

/** A decorator leaves no trace in the method's source, so its read is placed at its parameter. */
function parameterOf(fn: Fn, index: number, at: At): At {
  const parsed = parseFunction(sourceOf(fn));
  if (!parsed || !('params' in parsed.node)) return at;
  const node = parsed.node.params[index] ?? parsed.node;
  return within({ node, scope: at.scope }, { fn, shift: parsed.shift });
}

const objectOf = (members: Record<string, Value>): Value => ({
  ...newObject(),
  members: new Map(Object.entries(members)),
});

/** `Object(value)` gives the value back, so this is a function that returns it. */
const returning = (value: Value): Value => ({
  kind: 'bound',
  target: { kind: 'global', path: 'Object' },
  self: UNDEFINED,
  args: [value],
});

export function executionContext(): Value {
  const [request, response, other] = [tracked('request'), tracked('response'), returning(UNKNOWN)];
  const http = { getRequest: returning(request), getResponse: returning(response), getNext: other };
  return objectOf({
    switchToHttp: returning(objectOf(http)),
    getArgs: returning(newObject([request, response, UNKNOWN])),
    getType: returning(constant('http')),
    switchToRpc: other,
    switchToWs: other,
    getClass: other,
    getHandler: other,
  });
}

function valueOf(machine: Machine, source: Source, at: At): Value {
  switch (source.from) {
    case 'elsewhere':
      return UNKNOWN;
    case 'constant':
      return constant(source.value);
    case 'execution':
      return executionContext();
    case 'action':
      return objectOf({
        request: tracked('request'),
        response: tracked('response'),
        context: tracked('context'),
      });
    case 'member':
      return source.path.reduce<Value>(
        (value, key) => get(machine, value, key, at),
        tracked('request'),
      );
    case 'call':
      return invoke(machine, source.call, at);
    case 'param': {
      const capture = readCapture(machine, source.name, at);
      if (source.optional) markChecked(machine, capture, true);
      return source.raw ? capture : UNKNOWN;
    }
    default:
      return tracked(source.from);
  }
}

/** With no entry around it, the function is not taken for the handler inside a wrapper. */
function callAside(machine: Machine, callee: Value, self: Value, args: Value[], at: At): Value {
  return machine.call(callee, callAt(within(at, { entry: undefined }), self, args, '', true));
}

function invoke(machine: Machine, { fn, self, args }: Invocation, at: At): Value {
  const values = args.map((source, index) => valueOf(machine, source, parameterOf(fn, index, at)));
  return callAside(machine, constant(fn), constant(self), values, at);
}

/** Makes `fn` the handler that the route is known by, whatever arguments it takes. */
function nameHandler({ summary, options }: Machine, fn: Fn, from: Entry | undefined): void {
  const roles: Entry['roles'] =
    options.model.style === 'koa' ? ['context', 'next'] : ['request', 'response', 'next'];
  summary.entries.push({ fn: unbind(fn).fn, calledAs: fn, from, roles, names: [] });
}

function sendResult(machine: Machine, result: Value, at: At): void {
  lookAt(machine, [result]);
  if (machine.options.model.style === 'koa') recordAccess(machine, 'context', 'body', 'set', at);
  else recordAccess(machine, 'response', 'send', 'call', at);
}

function callMade(
  machine: Machine,
  { maker, isClass, member }: Extract<Dispatch, { kind: 'made' }>,
  call: Call,
): Value {
  const self = isClass
    ? { ...newObject(), prototype: constant(peek(maker, 'prototype')) }
    : UNDEFINED;
  const result = callAside(machine, constant(maker), self, [UNKNOWN], call);
  const product = isClass ? self : result;
  const handler = member === undefined ? product : get(machine, product, member, call);
  const live = liveValueOf(handler);
  nameHandler(machine, isFn(live) ? live : maker, call.scope.frame.entry);
  return callAside(machine, handler, product, call.args, call);
}

function follow(machine: Machine, dispatch: Dispatch, call: Call): Value {
  if (dispatch.kind === 'made') return callMade(machine, dispatch, call);
  if (dispatch.kind === 'handler')
    return machine.call(constant(dispatch.fn), callAt(call, constant(dispatch.self), call.args));
  const { before, method, sendsResult } = dispatch;
  nameHandler(machine, method.fn, call.scope.frame.entry);
  for (const guard of before) invoke(machine, guard, call);
  const result = invoke(machine, method, call);
  if (sendsResult) sendResult(machine, result, parameterOf(method.fn, -1, call));
  return UNKNOWN;
}

function callTsoaHelper(machine: Machine, role: 'arguments' | 'call', call: Call): Value {
  const [first = UNKNOWN] = call.args;
  const given = (key: string): Value => get(machine, first, key, call);
  if (role === 'arguments') {
    const table = liveValueOf(call.args.length > 1 ? first : given('args'));
    if (!table) return escapeAll(machine, call.args, call, 'its arguments are not known');
    return newObject(sourcesIn(table).map((source) => valueOf(machine, source, call)));
  }
  const controller = force(given('controller'));
  const method = get(machine, controller, String(liveValueOf(given('methodName'))), call);
  const live = liveValueOf(method);
  if (isFn(live)) nameHandler(machine, live, call.scope.frame.entry);
  const args = itemsOf(given('validatedArgs')) ?? [given('validatedArgs')];
  sendResult(machine, callAside(machine, method, controller, args, call), call);
  return UNKNOWN;
}

/** Gives `undefined` if the function is not one of a known framework. */
export function callController(
  machine: Machine,
  fn: Fn,
  calledAs: Fn,
  call: Call,
): Value | undefined {
  const helper = tsoaHelperOf(fn);
  const dispatch = helper ? undefined : dispatchOf(fn);
  if (!helper && !dispatch) return undefined;
  machine.summary.isDispatched = true;
  machine.active.push({ callee: fn, args: call.args });
  let result: Value;
  if (dispatch) {
    const at = within(call, { entry: noteEntry(machine, fn, calledAs, call) });
    result = follow(machine, dispatch, callAt(at, call.self, call.args));
  } else result = callTsoaHelper(machine, helper ?? 'call', call);
  machine.active.pop();
  return result;
}
