import type { Scanner } from './links';
import { after, type Hole, linksInMarkup } from './markup';
import { callsInScript } from './script-calls';

/** An object inside `{{ }}` may itself end in two braces. */
function afterOutput(text: string, start: number): number {
  const token = /"[^"\n]*"|'[^'\n]*'|[{}]/g;
  let depth = 0;
  token.lastIndex = start;
  for (let found = token.exec(text); found; found = token.exec(text)) {
    depth += found[0] === '{' ? 1 : found[0] === '}' ? -1 : 0;
    if (depth === 0) return token.lastIndex;
  }
  return text.length;
}

export const scanNunjucks: Scanner = (text, helper) => {
  const holes: Hole[] = [];
  const opening = /\{[{%#]/g;
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const start = found.index;
    let end =
      found[0] === '{{'
        ? afterOutput(text, start)
        : after(text, found[0] === '{%' ? '%}' : '#}', start + 2);
    const code = found[0] === '{#' ? '' : text.slice(start + 2, end - 2);
    const raw = found[0] === '{%' ? /^-?\s*(raw|verbatim)\b/.exec(code)?.[1] : undefined;
    if (raw) end = after(text, '%}', after(text, `end${raw}`, end));
    holes.push({ start, end, links: callsInScript(code, start + 2, helper) });
    opening.lastIndex = end;
  }
  return linksInMarkup(text, holes);
};
