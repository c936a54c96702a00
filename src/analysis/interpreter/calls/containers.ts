// `container.resolve(Tickets)`: whatever the container, it gives what the class or the factory makes.
import { isFn, peek, sourceOf } from '../../../inspector/peek';
import { type Maker, makerIn } from '../../../models/controllers/awilix';
import { UNKNOWN_ARGUMENTS } from '../objects/escape';
import { type Call, callAt, type Machine } from '../state/machine';
import { forceCheap, constant, lazy, newObject, UNDEFINED, type Value } from '../state/values';

const ASKS_CONTAINER = /(container|injector|scope|typedi\w*\.default)\.(get|resolve|build)$/i;

function productOf(machine: Machine, { maker, isClass }: Maker, call: Call): Value {
  const instance = { ...newObject(), prototype: constant(peek(maker, 'prototype')) };
  const { mark } = machine.recorder;
  const making = callAt(call, isClass ? instance : UNDEFINED, UNKNOWN_ARGUMENTS, '', true);
  const result = machine.call(constant(maker), making);
  machine.recorder.cut(mark);
  // The container may set further members.
  instance.escaped = true;
  return isClass ? instance : result;
}

/** Gives `undefined` if this is no such call, or if it asks by a name. */
export function fromContainer(machine: Machine, call: Call): Value | undefined {
  const [token, other] = call.args;
  if (!token || other || !ASKS_CONTAINER.test(call.label)) return undefined;
  const live = forceCheap(token);
  if (live.kind !== 'constant') return undefined;
  const { value } = live;
  const isClass = isFn(value) && /^class\b/.test(sourceOf(value));
  const maker = isClass ? { maker: value, isClass } : makerIn(value);
  return maker && lazy(false, () => productOf(machine, maker, call), true);
}
