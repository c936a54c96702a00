// Calls that are not gone into: what becomes of their arguments, and of their results.
import { isCapture } from '../objects/captures';
import { escapeAll } from '../objects/escape';
import { type Call, callAt, type Machine } from '../state/machine';
import { isRole, lazy, UNKNOWN, type Value } from '../state/values';

const MOST_FORCED = 12;
const MOST_CAPTURE_DEPTH = 2;

const boundTo = (self: Value, target: Value): Value =>
  target.kind === 'closure' ? { kind: 'bound', target, self, args: [] } : target;

export function giveUp(machine: Machine, call: Call): Value {
  // `__awaiter(this, function* () { this.load(req) })`: a function that is handed on beside `this` is called on it.
  const { self } = call.scope.frame;
  const isThis = self.kind === 'constant' || self.kind === 'lazy' || isRole(self, 'self');
  const args =
    isThis && call.args.includes(self) ? call.args.map((arg) => boundTo(self, arg)) : call.args;
  // `onFinished(res, listener)`: what takes only these two waits for the response.
  const waits = args.length === 2 && isRole(args[0], 'response') && args[1]?.kind === 'closure';
  const why = `it is given to ${call.label || 'a function'}, which cannot be read`;
  escapeAll(machine, args, call, why, waits);
  if (call.self.kind === 'object')
    escapeAll(
      machine,
      [call.self],
      call,
      `it is in the object of ${call.label}, which cannot be read`,
    );
  return UNKNOWN;
}

export const followsCapture = (machine: Machine, call: Call): boolean =>
  machine.options.followCaptures === true &&
  machine.captureDepth < MOST_CAPTURE_DEPTH &&
  call.args.some(isCapture);

/** A call that gets nothing of the request is not read, unless its result turns out to be called with the request. */
export function postpone(machine: Machine, call: Call, redo: (call: Call) => Value): Value {
  giveUp(machine, call);
  const compute = (): Value => {
    const { mark } = machine.recorder;
    // Working one result out may need another, and in a function that calls itself, without end.
    const result =
      ++machine.forcing > MOST_FORCED
        ? UNKNOWN
        : redo(callAt(call, call.self, call.args, call.label, true));
    machine.forcing -= 1;
    // The call is among the events already, where it was made.
    machine.recorder.cut(mark);
    return result;
  };
  return lazy(false, compute);
}

/** `if (options.verify) options.verify(req)`, with no such option. One that is called as a handler may be set later. */
export function callUnsetHook(machine: Machine, call: Call): Value {
  if (call.args.some((arg) => isRole(arg, 'response', 'next'))) machine.summary.readsAll = true;
  return escapeAll(
    machine,
    call.args.filter((arg) => isRole(arg, 'next')),
    call,
    'it is given to a function that is not set yet',
  );
}
