// What a function's use of its arguments says they were meant to be.
import type { Argument, Primitive, Touch, Trace } from './trace';

const RESPONSE_METHODS =
  /^(send|json|jsonp|status|sendStatus|render|redirect|sendFile|end|setHeader|writeHead)$/;
const REQUEST_MEMBERS = /^(params|query|body|headers|originalUrl|cookies|session|user)$/;

const isProbed = (touches: readonly Touch[], { on, key }: Touch): boolean =>
  touches.some(
    (other) =>
      other.how === 'test' &&
      other.on === on &&
      (other.key === key || other.key === '' || on === 'response'),
  );

/** A touch counts unless the code first asks what it was given, as code for two frameworks does. */
export function firmTouch({ touches }: Trace, test: (touch: Touch) => boolean): Touch | undefined {
  return touches.find(
    (touch) => test(touch) && touch.sure && !(touch.conditional && isProbed(touches, touch)),
  );
}

export const usedAsResponse = (trace: Trace, role: string): Touch | undefined =>
  firmTouch(
    trace,
    ({ on, key, how }) => on === role && how === 'call' && RESPONSE_METHODS.test(key),
  );

export const usedAsRequest = (trace: Trace, role: string): Touch | undefined =>
  firmTouch(trace, ({ on, key, how }) => on === role && how === 'get' && REQUEST_MEMBERS.test(key));

export const usedAsNext = (trace: Trace, role: string): Touch | undefined =>
  firmTouch(trace, ({ on, key, how }) => on === role && how === 'call' && key === '');

export const isErrorName = (name = ''): boolean => /^_*(e|ex|err|error|exception)$/i.test(name);
export const isRequestName = (name = ''): boolean => /^_*req(uest)?$/i.test(name);
export const isResponseName = (name = ''): boolean => /^_*res(p|ponse)?$/i.test(name);

export const isExactly = (arg: Argument | undefined, value: Primitive): boolean =>
  arg?.exact === true && arg.values[0] === value;
