import type { Scanner } from './links';
import { after, type Hole, linksInMarkup } from './markup';
import { callsInScript } from './script-calls';

export const scanEjs: Scanner = (text, helper) => {
  const holes: Hole[] = [];
  /** A script comment can open in one tag and close in a later one, around the markup between them. */
  let commentStart: number | undefined;
  for (let start = text.indexOf('<%'); start >= 0;) {
    const end = after(text, '%>', start + 2);
    const skipped = /^[=\-_]/.test(text.charAt(start + 2)) ? 3 : 2;
    const code = text.slice(start + skipped, end - 2);
    if (commentStart === undefined && /^\s*\/\*/.test(code) && !code.includes('*/'))
      commentStart = start;
    else if (commentStart === undefined)
      holes.push({
        start,
        end,
        links: /^[#%]/.test(code) ? [] : callsInScript(code, start + skipped, helper),
      });
    else if (code.includes('*/')) {
      holes.push({ start: commentStart, end, links: [] });
      commentStart = undefined;
    }
    start = text.indexOf('<%', end);
  }
  return linksInMarkup(text, holes);
};
