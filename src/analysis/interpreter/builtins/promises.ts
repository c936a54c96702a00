import { placed } from '../../events';
import { unreadCall } from '../events/terms';
import { callBack } from '../objects/escape';
import { type Call, callAt, goLater, inMode, type Machine, siteOf } from '../state/machine';
import {
  isNullish,
  optionsOf,
  TRUTHY,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';

/** A promise is taken for its value, so `then` calls back with the receiver. */
export function chain(machine: Machine, promise: Value, method: string, call: Call): Value {
  const [first = UNDEFINED, second = UNDEFINED] = call.args;
  const pending = optionsOf(promise).filter((option) => option.kind === 'pending');
  if (method === 'catch' && pending.length > 0) machine.summary.catchesNext = true;
  if (machine.inExecutor) for (const one of pending) one.handled = true;
  const run = (callback: Value, value: Value): Value[] =>
    isNullish(callback) ? [] : [callBack(machine, callback, call, [value])];
  const { recorder } = machine;
  const { mark } = recorder;
  /** What has been walked so far is for a value. This walks the callback for a rejection. */
  const orElse = (callback: Value): Value[] => {
    const [at, fulfilled] = [siteOf(call), recorder.cut(mark)];
    const results = run(callback, TRUTHY);
    const rejected = isNullish(callback) ? undefined : placed(recorder.cut(mark), at);
    const callee = call.written?.callee;
    const made = callee?.type === 'MemberExpression' ? callee.object : undefined;
    recorder.add({
      kind: 'then',
      call: unreadCall(machine, made, call.scope, call.node),
      fulfilled,
      rejected,
    });
    return results;
  };
  if (method === 'catch') return union([promise, ...orElse(first)]);
  if (method === 'finally')
    return union([promise, ...run(first, UNDEFINED).filter(({ kind }) => kind === 'pending')]);
  let later = false;
  recorder.tries += 1;
  const fulfilled = isNullish(first)
    ? promise
    : inMode(machine, { conditional: true }, () => {
        const result = machine.call(
          first,
          callAt(call, UNDEFINED, [pending.length > 0 ? UNKNOWN : promise]),
        );
        later = machine.mode.later;
        return result;
      });
  const [named] = first.kind === 'closure' ? [] : (call.written?.arguments ?? []);
  if (named && recorder.mark === mark) recorder.risk(unreadCall(machine, named, call.scope, named));
  recorder.tries -= 1;
  const result = union([fulfilled, ...orElse(second), ...pending]);
  if (later) goLater(machine);
  return result;
}
