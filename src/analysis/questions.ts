// Questions that several rules ask of a trace.
import type { Entry, Touch, Trace } from './trace';

const ANSWERS =
  /^(send|json|jsonp|end|render|redirect|sendFile|sendfile|sendStatus|download|write|format)$/;
const URL_PARTS = /^(url|path|originalUrl|baseUrl|href|URL|_parsedUrl|captures)$/;

export const isRequest = ({ on }: Touch): boolean =>
  on === 'request' || on === 'context' || on === 'raw';

/** `res`, or under Koa `ctx` and `ctx.response`. */
export const isResponse = ({ on }: Touch): boolean => on === 'response' || on === 'context';

export const readInFull = ({ lost }: Trace): boolean => !lost.request && !lost.params;

export const mayPassOn = ({ next, lost }: Trace): boolean =>
  next.plain || next.route || next.router || lost.next;

export const readsUrl = ({ touches }: Trace): boolean =>
  touches.some((touch) => touch.how === 'get' && isRequest(touch) && URL_PARTS.test(touch.key));

export const setsOnRequest = ({ touches }: Trace, ...keys: string[]): boolean =>
  touches.some((touch) => touch.how === 'set' && isRequest(touch) && keys.includes(touch.key));

export const rewritesUrl = (trace: Trace): boolean =>
  setsOnRequest(trace, 'url', 'path', 'newRouterPath');

export const isAnswer = (touch: Touch): boolean =>
  isResponse(touch) &&
  (touch.how === 'call' ? ANSWERS.test(touch.key) : touch.how === 'set' && touch.key === 'body');

/** It answers, or passes on. */
export const doesWork = (touch: Touch): boolean =>
  touch.sure &&
  (isAnswer(touch) || (touch.on === 'next' && touch.how === 'call' && touch.key === ''));

export const answers = ({ touches }: Trace): boolean => touches.some(isAnswer);

/** The literal status codes that it may answer with. */
export function statusesOf({ touches }: Trace): { status: number; conditional: boolean }[] {
  return touches
    .filter(
      (touch) =>
        isResponse(touch) && /^(status|statusCode|sendStatus|writeHead|throw)$/.test(touch.key),
    )
    .flatMap(({ args, conditional }) =>
      (args[0]?.values ?? []).flatMap((status) =>
        typeof status === 'number' ? [{ status, conditional }] : [],
      ),
    );
}

/** The registered function, then each one inside it that is called as a handler in turn. */
export function wrapperChain({ entries, reads, touches }: Trace): Entry[] {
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
        touches.some((touch) => isOwn(touch) && isAnswer(touch) && !touch.conditional)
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
