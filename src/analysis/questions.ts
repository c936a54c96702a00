// Questions that several rules ask of a summary.
import type { Entry, Access, Summary } from './summary';

const ANSWERS =
  /^(send|json|jsonp|end|render|redirect|sendFile|sendfile|sendStatus|download|write|format)$/;
const URL_PARTS = /^(url|path|originalUrl|baseUrl|href|URL|_parsedUrl|captures)$/;

export const isRequest = ({ on }: Access): boolean =>
  on === 'request' || on === 'context' || on === 'raw';

/** `res`, or under Koa `ctx` and `ctx.response`. */
export const isResponse = ({ on }: Access): boolean => on === 'response' || on === 'context';

export const readInFull = ({ escaped }: Summary): boolean => !escaped.request && !escaped.params;

export const mayPassOn = ({ next, escaped }: Summary): boolean =>
  next.plain || next.route || next.router || escaped.next;

export const readsUrl = ({ accesses }: Summary): boolean =>
  accesses.some(
    (access) => access.how === 'get' && isRequest(access) && URL_PARTS.test(access.key),
  );

export const setsOnRequest = ({ accesses }: Summary, ...keys: string[]): boolean =>
  accesses.some((access) => access.how === 'set' && isRequest(access) && keys.includes(access.key));

export const rewritesUrl = (summary: Summary): boolean =>
  setsOnRequest(summary, 'url', 'path', 'newRouterPath');

export const isAnswer = (access: Access): boolean =>
  isResponse(access) &&
  (access.how === 'call'
    ? ANSWERS.test(access.key)
    : access.how === 'set' && access.key === 'body');

/** It answers, or passes on. */
export const doesWork = (access: Access): boolean =>
  access.sure &&
  (isAnswer(access) || (access.on === 'next' && access.how === 'call' && access.key === ''));

export const answers = ({ accesses }: Summary): boolean => accesses.some(isAnswer);

/** The literal status codes that it may answer with. */
export function statusesOf({ accesses }: Summary): { status: number; conditional: boolean }[] {
  return accesses
    .filter(
      (access) =>
        isResponse(access) && /^(status|statusCode|sendStatus|writeHead|throw)$/.test(access.key),
    )
    .flatMap(({ args, conditional }) =>
      (args[0]?.values ?? []).flatMap((status) =>
        typeof status === 'number' ? [{ status, conditional }] : [],
      ),
    );
}

/** The registered function, then each one inside it that is called as a handler in turn. */
export function wrapperChain({ entries, reads, accesses }: Summary): Entry[] {
  const isCalledAsHandler = ({ roles: [first, second, ...rest], from }: Entry): boolean => {
    if (rest.some((role) => role !== 'next' && role !== 'callback')) return false;
    if (first === 'request' ? second !== 'response' : second === 'response') return false;
    // A function that reads captures or answers for itself has helpers, and wraps nothing.
    const isOwn = ({ site }: { site: { fn: unknown } }): boolean => site.fn === from?.fn;
    const handsOnNext = [second, ...rest].some((role) => role === 'next' || role === 'callback');
    return (
      handsOnNext ||
      !(
        reads.some(isOwn) ||
        accesses.some((access) => isOwn(access) && isAnswer(access) && !access.conditional)
      )
    );
  };
  const chain: Entry[] = [];
  for (let entry = entries[0]; entry;) {
    const outer: Entry = entry;
    chain.push(outer);
    entry = entries.findLast((inner) => inner.from === outer && isCalledAsHandler(inner));
  }
  return chain;
}
