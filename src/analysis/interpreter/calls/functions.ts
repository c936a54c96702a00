// Going into a function: one that the walked code defines, or a live one whose source is parsed.
import type { ClassExpression, Function as FunctionNode, Pattern } from 'acorn';
import { type Fn, isFn, peek, sourceOf } from '../../../inspector/peek';
import { LIMITS } from '../../../base/errors/limits';
import { parseFunction } from '../../../inspector/parse';
import type { Entry } from '../../summary';
import { evaluateReturned, recordBody, recordUnknownCall } from '../events/calls';
import { escapeAll, escapeResults } from '../objects/escape';
import { keysOf, set } from '../objects/members';
import { thisOfArrow } from '../objects/receivers';
import { type Call, changed, type Machine } from '../state/machine';
import { childOf, declare, hoistVars } from '../state/scope';
import {
  carries,
  type Closure,
  disabled,
  type Frame,
  tracked,
  isNullish,
  isRole,
  isSame,
  constant,
  newObject,
  type Scope,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import { assign, keyValue } from '../syntax/patterns';

/** The share of the remaining steps that one call may use, so that a deep helper leaves some for the handler. */
const SHARE = 0.8;
const MOST_ACTIVATIONS = 3;

function runBody(
  machine: Machine,
  node: FunctionNode,
  scope: Scope,
  args: readonly Value[],
  missing: Value,
): Value {
  const { frame } = scope;
  const before = machine.mode;
  const { testing } = machine;
  const { mark } = machine.recorder;
  machine.testing = false;
  if (node.type !== 'ArrowFunctionExpression') scope.args = args;
  for (const param of node.params) declare(scope, param);
  node.params.forEach((param, index) => {
    assign(
      machine,
      param,
      param.type === 'RestElement' ? newObject(args.slice(index)) : (args[index] ?? missing),
      scope,
      true,
    );
  });
  if (node.body.type === 'BlockStatement') {
    hoistVars(scope, node.body);
    if (!machine.execute(node.body.body, scope))
      frame.returns.push(
        machine.mode.disabled && !before.disabled ? disabled(UNDEFINED) : UNDEFINED,
      );
  } else frame.returns.push(evaluateReturned(machine, node.body, scope));
  // Only the outside lies around a live function's scope.
  const isClosure = scope.parent?.parent !== undefined;
  recordBody(machine, node, mark, isClosure);
  machine.mode = machine.mode.later === before.later ? before : changed(before, { later: true });
  machine.testing = testing;
  // Whoever drives a generator gets what it yields and returns.
  if (node.generator)
    return escapeResults(machine, frame.returns, { node, scope }, 'a generator returns it');
  return union(frame.awaited.length > 0 ? [...frame.returns, ...frame.awaited] : frame.returns);
}

const isAlike = (one: Value, other: Value | undefined): boolean =>
  other !== undefined &&
  (isSame(one, other) ||
    (one.kind === 'unknown' && other.kind === 'unknown') ||
    (one.kind === 'closure' && other.kind === 'closure' && one.node === other.node) ||
    (one.kind === 'bound' && other.kind === 'bound' && one.target === other.target));

/** Runs `enter` unless that would repeat a call under way, or go past a limit. */
function guarded(
  machine: Machine,
  callee: object,
  call: Call,
  mayOverrun: boolean,
  enter: () => Value,
): Value {
  const { active, followUntil } = machine;
  const same = active.filter((activation) => activation.callee === callee);
  const isRepeat = same.some(({ args }) =>
    call.args.every((arg, index) => isAlike(arg, args[index])),
  );
  const isTooDeep = same.length >= MOST_ACTIVATIONS || active.length >= LIMITS.callDepth * 3;
  const isOverrun = machine.steps > followUntil && !mayOverrun;
  if (isRepeat || isTooDeep || isOverrun) {
    // A closure has the response in its scope.
    if (!isFn(callee) || call.args.some(carries)) recordUnknownCall(machine, call);
    if (isRepeat) return UNKNOWN;
    return escapeAll(
      machine,
      [call.self, ...call.args],
      call,
      'the calls from here are too many or too deep to read',
    );
  }
  active.push({ callee, args: call.args });
  const result = enter();
  active.pop();
  return result;
}

export function enterClosure(machine: Machine, closure: Closure, call: Call): Value {
  const { node, scope: parent } = closure;
  const isFirst = !closure.ran;
  return guarded(machine, closure, call, isFirst, () => {
    closure.ran = true;
    const self = node.type === 'ArrowFunctionExpression' ? parent.frame.self : call.self;
    const scope: Scope = {
      bindings: new Map(),
      parent,
      args: undefined,
      frame: {
        ...parent.frame,
        self,
        returns: [],
        awaited: [],
      },
    };
    if (node.type === 'FunctionExpression' && node.id)
      scope.bindings.set(node.id.name, { value: closure });
    return runBody(machine, node, childOf(scope), call.args, UNDEFINED);
  });
}

const nameOfParam = (param: Pattern): string | undefined =>
  param.type === 'Identifier'
    ? param.name
    : param.type === 'AssignmentPattern'
      ? nameOfParam(param.left)
      : undefined;

/** Notes a live function that is handed the request itself. */
export function noteEntry(
  machine: Machine,
  fn: Fn,
  calledAs: Fn,
  call: Call,
  params: readonly Pattern[] = [],
): Entry | undefined {
  const from = call.scope.frame.entry;
  const first = call.args.findIndex((arg) => isRole(arg, 'request', 'context'));
  if (first < 0) return from;
  const roles = call.args.slice(first).map((arg) => {
    if (arg.kind === 'tracked' && arg.key === undefined) return arg.role;
    return arg.kind === 'closure' || arg.kind === 'bound' ? 'callback' : undefined;
  });
  const entry: Entry = { fn, calledAs, from, roles, names: params.slice(first).map(nameOfParam) };
  machine.summary.entries.push(entry);
  return entry;
}

function construct(machine: Machine, node: ClassExpression, scope: Scope, call: Call): Value {
  let constructor: FunctionNode | undefined;
  for (const member of node.body.body) {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor')
      constructor = member.value;
    if (member.type !== 'PropertyDefinition' || member.static || !member.value) continue;
    const [key] = keysOf(keyValue(machine, member.key, member.computed, scope)) ?? [];
    set(machine, call.self, key, machine.evaluate(member.value, scope), { node: member, scope });
  }
  if (constructor) return runBody(machine, constructor, scope, call.args, UNDEFINED);
  return node.superClass ? machine.call(superOf(scope.frame), { ...call, eager: true }) : UNDEFINED;
}

/** What `super(...)` calls. */
export const superOf = ({ fn }: Frame): Value =>
  isFn(peek(fn, 'prototype')) ? UNKNOWN : constant(Object.getPrototypeOf(fn));

/** Whether a function gets just what the framework gives, so that any further parameter is never filled. */
function getsFrameworkArguments({ options }: Machine, args: readonly Value[]): boolean {
  const [last, second] = [args.at(-1), args.at(-2)];
  return options.model.style === 'koa'
    ? isRole(second, 'context') && isRole(last, 'next')
    : isRole(second, 'response') && isRole(last, 'next');
}

/** A handler that is called with no object has the same absent `this` as one that is registered. */
function selfOf({ self, args }: Call): Value {
  const isAbsent = self.kind === 'constant' && isNullish(self);
  return isAbsent && args.some((arg) => isRole(arg, 'request', 'context')) ? tracked('self') : self;
}

export function enterLive(machine: Machine, fn: Fn, calledAs: Fn, call: Call): Value {
  const isRoot = machine.active.length === 0;
  const liveDepth = machine.active.filter(({ callee }) => typeof callee === 'function').length;
  const parsed = liveDepth < LIMITS.callDepth ? parseFunction(sourceOf(fn)) : undefined;
  if (!parsed) {
    noteEntry(machine, fn, calledAs, call);
    return escapeAll(
      machine,
      [call.self, ...call.args],
      call,
      `${call.label || 'the function'} is too long or too deep to read`,
    );
  }
  return guarded(machine, fn, call, false, () => {
    const { node, shift } = parsed;
    const { followUntil } = machine;
    if (isRoot) machine.summary.isGenerator = 'generator' in node && node.generator;
    else machine.followUntil = machine.steps + (followUntil - machine.steps) * SHARE;
    const frame: Frame = {
      fn,
      shift,
      ownName: node.id?.name,
      entry: noteEntry(machine, fn, calledAs, call, 'params' in node ? node.params : []),
      enteredConditionally: machine.mode.conditional,
      self: node.type === 'ArrowFunctionExpression' ? thisOfArrow(machine, fn) : selfOf(call),
      returns: [],
      awaited: [],
    };
    const outside: Scope = { bindings: new Map(), parent: undefined, args: undefined, frame };
    const missing = getsFrameworkArguments(machine, call.args) ? tracked('absent') : UNDEFINED;
    const result =
      'params' in node
        ? runBody(machine, node, childOf(outside), call.args, missing)
        : construct(machine, node, childOf(outside), call);
    machine.followUntil = followUntil;
    return result;
  });
}

/** Whether a live function is worth reading for what this call gives it. */
export function isWorthFollowing(call: Call): boolean {
  return call.eager || carries(call.self) || call.args.some(carries);
}
