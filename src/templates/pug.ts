import { addTagLink, type Attribute, COMPUTED, type Link, type Scanner } from './links';
import { after, type Hole, linksInMarkup } from './markup';
import { callsInScript } from './script-calls';

const CODE_LINE = /^(?:-|!?=|(?:if|else|unless|each|for|while|case|when)\b)/;
const TAG = /(\+?[\w-]*(?::[\w-]+)*)(?:[.#][\w-]+)*/y;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`/.source;
const ATTRIBUTE = new RegExp(
  String.raw`(?<![\w:@.-])([\w-]+)\s*!?=(?!=)\s*(${STRING})?(\s*[-+?.[|&(])?|${STRING}`,
  'dg',
);

/** The index after the bracket that closes the one at `start`. */
function afterBracket(text: string, start: number): number {
  const token = new RegExp(`${STRING}|[(){}[\\]]`, 'g');
  let depth = 0;
  token.lastIndex = start;
  for (let found = token.exec(text); found; found = token.exec(text)) {
    depth += /^[({[]$/.test(found[0]) ? 1 : /^[)}\]]$/.test(found[0]) ? -1 : 0;
    if (depth === 0) return token.lastIndex;
  }
  return text.length;
}

function attributesIn(code: string, start: number): Map<string, Attribute> {
  const attributes = new Map<string, Attribute>();
  for (const { 0: whole, 1: name, 2: literal, 3: operator, indices, index } of code.matchAll(
    ATTRIBUTE,
  )) {
    if (name === undefined) continue;
    const isLiteral = literal !== undefined && operator === undefined && !/[#$]\{/.test(literal);
    const offset = start + (indices?.[2]?.[0] ?? index + whole.length) + 1;
    attributes.set(
      name.toLowerCase(),
      isLiteral
        ? { value: literal.slice(1, -1), offset }
        : { value: COMPUTED, offset, computedTo: offset },
    );
  }
  return attributes;
}

export const scanPug: Scanner = (text, helper) => {
  const links: Link[] = [];
  const addCode = (start: number, end: number): void =>
    void links.push(...callsInScript(text.slice(start, end), start, helper));
  const endOfLine = (from: number): number => after(text, '\n', from);

  /** Plain text, which may hold HTML, `#{code}` and `#[tags]`. */
  function addText(start: number, end: number, isHtml = true): void {
    const part = text.slice(start, end);
    const holes: Hole[] = [];
    const opening = /(?<!\\)[#!]\{|#\[/g;
    for (let found = opening.exec(part); found; found = opening.exec(part)) {
      const close = (opening.lastIndex = afterBracket(part, found.index + 1));
      if (found[0] === '#[') addTag(start + found.index + 2, start + close - 1, false);
      else addCode(start + found.index + 2, start + close - 1);
      holes.push({ start: found.index, end: close, links: [] });
    }
    if (isHtml)
      links.push(
        ...linksInMarkup(part, holes).map((link) => ({ ...link, offset: link.offset + start })),
      );
  }

  /** Gives where the tag's line ends, since attributes may run over several, and the tag if a block of text follows. */
  function addTag(
    start: number,
    limit: number | undefined,
    mayNest = true,
  ): { end: number; blockOf?: string } {
    let at = start;
    for (;;) {
      TAG.lastIndex = at;
      const tag = TAG.exec(text)?.[1] ?? '';
      at = TAG.lastIndex;
      if (text[at] === '(') {
        const close = afterBracket(text, at);
        addCode(at, close);
        const attributes = attributesIn(text.slice(at, close), at);
        // Attributes that are spread in have names that are not known.
        if (text.startsWith('&attributes', close))
          attributes.set('', { value: COMPUTED, offset: close });
        if (!tag.startsWith('+')) addTagLink(links, tag.toLowerCase(), attributes);
        at = close;
      }
      const end = limit ?? endOfLine(at);
      const rest = text.slice(at, end).replace(/^(?:[.#][\w-]+)+/, '');
      if (rest.startsWith(': ')) at = end - rest.slice(2).trimStart().length;
      else {
        if (/^(!?=|&attributes)/.test(rest)) addCode(end - rest.length, end);
        else if (mayNest) addText(at, end);
        return { end, blockOf: rest.trim() === '.' ? tag : undefined };
      }
    }
  }

  /** The end of the lines that are indented under the one that ends at `from`. */
  function endOfBlock(from: number, indent: number): number {
    let end = from;
    for (
      let line = text.slice(end, endOfLine(end));
      line && (line.trim() === '' || line.search(/\S/) > indent);
      line = text.slice(end, endOfLine(end))
    )
      end += line.length;
    return end;
  }

  for (let start = 0; start < text.length;) {
    let end = endOfLine(start);
    const line = text.slice(start, end).trimStart();
    const indent = end - start - line.length;
    const from = start + indent;
    if (/^(\/\/|:\w)/.test(line)) end = endOfBlock(end, indent);
    else if (CODE_LINE.test(line))
      addCode(from, (end = line.trim() === '-' ? endOfBlock(end, indent) : end));
    else if (/^[|<]|^[#!]\{/.test(line)) addText(from, end);
    else if (line !== '') {
      const tag = addTag(from, undefined);
      end = tag.blockOf === undefined ? tag.end : endOfBlock(tag.end, indent);
      addText(tag.end, end, !/^(script|style|textarea)$/.test(tag.blockOf ?? ''));
    }
    start = end;
  }
  return links;
};
