// Questions that several rules ask of a summary's accesses. Those of its outcomes are in outcomes.ts.
import { isRequestRole, isResponseRole, URL_PARTS } from '../models/frameworks/members';
import type { Entry, Access, Summary } from './summary';

export const isRequest = ({ on }: Access): boolean => isRequestRole(on);

export const isResponse = ({ on }: Access): boolean => isResponseRole(on);

export const readInFull = ({ escaped }: Summary): boolean => !escaped.request && !escaped.params;

export const readsUrl = ({ accesses }: Summary): boolean =>
  accesses.some((access) => access.how === 'get' && isRequest(access) && URL_PARTS.has(access.key));

export const setsOnRequest = ({ accesses }: Summary, ...keys: string[]): boolean =>
  accesses.some((access) => access.how === 'set' && isRequest(access) && keys.includes(access.key));

export const rewritesUrl = (summary: Summary): boolean =>
  setsOnRequest(summary, 'url', 'path', 'newRouterPath');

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
        accesses.some((access) => isOwn(access) && access.sends && !access.conditional)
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
