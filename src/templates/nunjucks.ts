import type { Scanner } from './links';
import { after, type Hole, linksInMarkup } from './markup';
import { callsInScript } from './script-calls';

const CLOSERS: Record<string, string> = { '{{': '}}', '{%': '%}', '{#': '#}' };

export const scanNunjucks: Scanner = (text, helper) => {
  const holes: Hole[] = [];
  const opening = /\{[{%#]/g;
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const start = found.index;
    let end = after(text, CLOSERS[found[0]] ?? '', start + 2);
    const code = found[0] === '{#' ? '' : text.slice(start + 2, end - 2);
    const raw = found[0] === '{%' ? /^-?\s*(raw|verbatim)\b/.exec(code)?.[1] : undefined;
    if (raw) end = after(text, '%}', after(text, `end${raw}`, end));
    holes.push({ start, end, links: callsInScript(code, start + 2, helper) });
    opening.lastIndex = end;
  }
  return linksInMarkup(text, holes);
};
