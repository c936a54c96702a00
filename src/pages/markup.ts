// The tags of HTML with holes in it. An HTML parser would repair what a template's logic leaves open.
import { anyOf, computed, HOLE, joined, literally, type Spelling } from '../base/text/holes';
import { after, type Attribute, type Block, countBefore, type Scan, type Span } from './scan';

/** A stretch of a view that its engine takes over. */
export interface Hole extends Span {
  /** What it writes. A comment or a statement writes nothing. */
  output?: () => Spelling[];
}

/** Stands for each character of a hole that writes nothing, as `HOLE` does of one that writes. */
const SILENT = '\uffff';
const ATTRIBUTE = /([^\s=>/"'\uffff]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?|>/dg;
const RAW_TEXT = /^(script|style|textarea|title|xmp)$/;
const NAMED: Record<string, string> = {
  amp: '&',
  quot: '"',
  apos: "'",
  lt: '<',
  gt: '>',
  sol: '/',
};

/** Decodes character references. One of the two thousand rarer names becomes a hole. */
export const unescaped = (text: string): string =>
  text.replace(/&#(x[\da-f]{1,5}|\d{1,6});?|&(\w+);/gi, (_, number?: string, name: string = '') => {
    if (number !== undefined) return String.fromCodePoint(Number(`0${number}`));
    return Object.hasOwn(NAMED, name) ? (NAMED[name] as string) : HOLE;
  });

class Markup {
  /** The view's text at its own length, with each hole masked. */
  readonly text: string;

  constructor(
    view: string,
    private readonly holes: readonly Hole[],
    private readonly blocks: readonly Block[],
  ) {
    let text = '';
    for (const { start, end, output } of holes)
      text += view.slice(text.length, start) + (output ? HOLE : SILENT).repeat(end - start);
    this.text = text + view.slice(text.length);
  }

  /** What a stretch writes, with each block in it as a choice. */
  spell({ start, end }: Span, firstBlock = countBefore(this.blocks, start)): Spelling[] {
    const parts: Spelling[][] = [];
    let at = start;
    for (let index = firstBlock; index < this.blocks.length; index++) {
      const block = this.blocks[index] as Block;
      if (block.start >= end) break;
      if (block.start < at) continue;
      const isChoice = block.kind === 'choice' && block.end <= end;
      const choices = isChoice ? block.branches.map((branch) => this.spell(branch, index + 1)) : [];
      parts.push(...this.partsOf(at, block.start), isChoice ? anyOf(choices) : computed());
      at = block.end;
    }
    return joined([...parts, ...this.partsOf(at, end)]);
  }

  private partsOf(start: number, end: number): Spelling[][] {
    const plain = (from: number, to: number): Spelling[] =>
      literally(unescaped(this.text.slice(from, to).replaceAll(SILENT, '')));
    const parts: Spelling[][] = [];
    let at = start;
    const holes = this.holes.slice(countBefore(this.holes, start), countBefore(this.holes, end));
    for (const hole of holes) {
      if (!hole.output) continue;
      parts.push(plain(at, hole.start), hole.output());
      at = hole.end;
    }
    return [...parts, plain(at, end)];
  }

  /** The attributes from `start` to the end of their tag. */
  attributesAt(start: number): { attributes: Attribute[]; hasMore: boolean; end: number } {
    const attributes: Attribute[] = [];
    let hasMore = false;
    ATTRIBUTE.lastIndex = start;
    let part = ATTRIBUTE.exec(this.text);
    for (; part?.[1] !== undefined; part = ATTRIBUTE.exec(this.text)) {
      const { indices, index } = part;
      const [from, to] = indices?.[2] ?? indices?.[3] ?? indices?.[4] ?? [index, index];
      const span = { start: from, end: to };
      const name = part[1].toLowerCase().replaceAll(HOLE, '');
      hasMore ||= part[1].includes(HOLE);
      attributes.push({
        name,
        ...span,
        source: this.text.slice(from, to),
        value: () => this.spell(span),
      });
    }
    return { attributes, hasMore, end: part ? ATTRIBUTE.lastIndex : this.text.length };
  }
}

/** `holes` and `blocks` are in the order of their starts. */
export function readMarkup(
  view: string,
  holes: readonly Hole[],
  blocks: readonly Block[],
): Pick<Scan, 'tags' | 'comments' | 'scripts'> {
  const markup = new Markup(view, holes, blocks);
  const { text } = markup;
  const found: ReturnType<typeof readMarkup> = { tags: [], comments: [], scripts: [] };
  const opening = /<!--|<(\/form\b|[a-z][\w:-]*)/gi;
  for (let start = opening.exec(text); start; start = opening.exec(text)) {
    const name = start[1]?.toLowerCase();
    if (name === undefined) {
      opening.lastIndex = after(text, '-->', start.index + 2);
      found.comments.push({ start: start.index, end: opening.lastIndex });
      continue;
    }
    const { end, ...rest } = markup.attributesAt(opening.lastIndex);
    found.tags.push({ name, offset: start.index, ...rest });
    opening.lastIndex = end;
    if (!RAW_TEXT.test(name)) continue;
    const closing = Object.assign(new RegExp(`</${name}|$`, 'gi'), { lastIndex: end });
    opening.lastIndex = closing.exec(text)?.index ?? text.length;
    if (name === 'script') found.scripts.push(text.slice(end, opening.lastIndex));
  }
  return found;
}
