// The hrefs and form actions of HTML with holes in it. An HTML parser would repair what the template's logic leaves open.
import { addTagLink, type Attribute, COMPUTED, type Link } from './links';

const ATTRIBUTE = /([^\s=>/"']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?|>/dg;
const RAW_TEXT = /^(script|style|textarea)$/;

/** The index after the next `end`, or the end of the text. */
export function after(text: string, end: string, from: number): number {
  const index = text.indexOf(end, from);
  return index < 0 ? text.length : index + end.length;
}

/** A stretch of a view that its engine takes over. */
export interface Hole {
  start: number;
  end: number;
  /** The calls in it. */
  links: Link[];
}

/** The links of a view, given its holes in order. */
export function linksInMarkup(text: string, holes: readonly Hole[]): Link[] {
  let markup = '';
  for (const { start, end } of holes)
    markup += text.slice(markup.length, start) + COMPUTED.repeat(end - start);
  markup += text.slice(markup.length);
  const lowerCase = markup.replace(/[A-Z]/g, (char) => char.toLowerCase());

  const links = holes.flatMap((hole) => hole.links);
  const holeEnds = new Map(holes.map(({ start, end }) => [start, end]));
  const comments: [number, number][] = [];
  const opening = /<!--|<([a-z][\w-]*)/g;
  for (let found = opening.exec(lowerCase); found; found = opening.exec(lowerCase)) {
    const tag = found[1];
    if (tag === undefined) {
      comments.push([found.index, (opening.lastIndex = after(markup, '-->', found.index))]);
      continue;
    }
    const attributes = new Map<string, Attribute>();
    ATTRIBUTE.lastIndex = opening.lastIndex;
    let part = ATTRIBUTE.exec(markup);
    for (; part?.[1] !== undefined; part = ATTRIBUTE.exec(markup)) {
      const group = [2, 3, 4].find((index) => part?.[index] !== undefined) ?? 1;
      const value = group > 1 ? (part[group] ?? '') : '';
      const offset = part.indices?.[group]?.[0] ?? part.index;
      const computedTo =
        holeEnds.get(offset) === offset + value.length ? offset + value.length : undefined;
      attributes.set(part[1].toLowerCase().replaceAll(COMPUTED, ''), { value, offset, computedTo });
    }
    const end = part ? ATTRIBUTE.lastIndex : markup.length;
    opening.lastIndex = RAW_TEXT.test(tag) ? after(lowerCase, `</${tag}`, end) : end;
    addTagLink(links, tag, attributes);
  }
  const isCommented = ({ offset }: Link): boolean =>
    comments.some(([start, end]) => offset > start && offset < end);
  return links.map((link) =>
    link.kind === 'call' && isCommented(link) ? { ...link, commented: true } : link,
  );
}
