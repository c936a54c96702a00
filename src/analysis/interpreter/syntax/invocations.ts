// A call as it is written: its callee, its receiver and its arguments.
import type * as ast from 'acorn';
import { spreadArguments } from '../builtins/globals';
import { superOf } from '../calls/functions';
import { callMethod } from '../calls/methods';
import { noteSchema } from '../calls/schemas';
import { noteArguments } from '../objects/captures';
import { escape } from '../objects/escape';
import { get, getComputed, keysOf } from '../objects/members';
import { superObjectOf } from '../objects/receivers';
import { type Call, callAt, type Machine, withSelf } from '../state/machine';
import { type Scope, UNDEFINED, UNKNOWN, type Value } from '../state/values';
import { probe } from './conditions';
import { labelOf } from './labels';
import { keyValue } from './patterns';

export function callOf(
  machine: Machine,
  node: ast.CallExpression | ast.NewExpression,
  scope: Scope,
): Call {
  const args: Value[] = [];
  for (const arg of node.arguments) {
    if (arg.type !== 'SpreadElement') args.push(machine.evaluate(arg, scope));
    else
      args.push(
        ...spreadArguments(machine, machine.evaluate(arg.argument, scope), { node, scope }),
      );
  }
  const place = node.callee.type === 'MemberExpression' ? node.callee.property : node;
  const call = callAt({ node: place, scope }, UNDEFINED, args, labelOf(node.callee), false, node);
  noteArguments(machine, call);
  return call;
}

export function objectOf(machine: Machine, node: ast.MemberExpression, scope: Scope): Value {
  const object =
    node.object.type === 'Super'
      ? superObjectOf(scope.frame)
      : machine.evaluate(node.object, scope);
  if (node.optional) probe(machine, object, { node, scope });
  return object;
}

export function callExpression(machine: Machine, node: ast.CallExpression, scope: Scope): Value {
  const { callee } = node;
  if (callee.type === 'Super')
    return machine.call(superOf(scope.frame), {
      ...callOf(machine, node, scope),
      self: scope.frame.self,
      eager: true,
    });
  if (callee.type !== 'MemberExpression')
    return machine.call(machine.evaluate(callee, scope), callOf(machine, node, scope));
  const receiver = objectOf(machine, callee, scope);
  if (callee.object.type === 'Super') {
    const call = withSelf(callOf(machine, node, scope), scope.frame.self);
    const name = keyValue(machine, callee.property, callee.computed, scope);
    return machine.call(getComputed(machine, receiver, name, call), call);
  }
  if (!callee.computed && !node.optional && callee.property.type === 'Identifier') {
    const { name } = callee.property;
    const result = callMethod(machine, receiver, name, callOf(machine, node, scope));
    return name === 'object' ? noteSchema(result, node, scope) : result;
  }
  const key = keyValue(machine, callee.property, callee.computed, scope);
  const call = callOf(machine, node, scope);
  const [method, ...others] =
    (callee.computed && receiver.kind === 'lazy' && key.kind !== 'constant'
      ? undefined
      : keysOf(key)) ?? [];
  if (node.optional && receiver.kind === 'tracked' && method !== undefined)
    probe(machine, get(machine, receiver, method, call), call);
  if (method !== undefined && others.length === 0)
    return callMethod(machine, receiver, method, call);
  if (receiver.kind === 'tracked')
    escape(machine, receiver, call, 'a method of it is called by a key that is not known');
  return machine.call(
    receiver.kind === 'tracked' ? UNKNOWN : getComputed(machine, receiver, key, call),
    {
      ...call,
      self: receiver,
    },
  );
}
