// What a function's use of its arguments says they were meant to be.
import type { Argument, Primitive, Access, Summary } from './summary';

const RESPONSE_METHODS =
  /^(send|json|jsonp|status|sendStatus|render|redirect|sendFile|end|setHeader|writeHead)$/;
const REQUEST_MEMBERS = /^(params|query|body|headers|originalUrl|cookies|session|user)$/;

const isProbed = (accesses: readonly Access[], { on, key }: Access): boolean =>
  accesses.some(
    (other) =>
      other.how === 'test' &&
      other.on === on &&
      (other.key === key || other.key === '' || on === 'response'),
  );

/** An access counts unless the code first asks what it was given, as code for two frameworks does. */
export function firmAccess(
  { accesses }: Summary,
  test: (access: Access) => boolean,
): Access | undefined {
  return accesses.find(
    (access) => test(access) && access.sure && !(access.conditional && isProbed(accesses, access)),
  );
}

export const usedAsResponse = (summary: Summary, role: string): Access | undefined =>
  firmAccess(
    summary,
    ({ on, key, how }) => on === role && how === 'call' && RESPONSE_METHODS.test(key),
  );

export const usedAsRequest = (summary: Summary, role: string): Access | undefined =>
  firmAccess(
    summary,
    ({ on, key, how }) => on === role && how === 'get' && REQUEST_MEMBERS.test(key),
  );

export const usedAsNext = (summary: Summary, role: string): Access | undefined =>
  firmAccess(summary, ({ on, key, how }) => on === role && how === 'call' && key === '');

export const isErrorName = (name = ''): boolean => /^_*(e|ex|err|error|exception)$/i.test(name);
export const isRequestName = (name = ''): boolean => /^_*req(uest)?$/i.test(name);
export const isResponseName = (name = ''): boolean => /^_*res(p|ponse)?$/i.test(name);

export const isExactly = (arg: Argument | undefined, value: Primitive): boolean =>
  arg?.exact === true && arg.values[0] === value;
