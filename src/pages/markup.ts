// The tags of a page with holes in it. An HTML parser would repair what a template's logic leaves open.
import { once } from '../base/cache';
import { HOLE } from '../base/text/holes';
import {
  choice,
  concat,
  spellingsOf,
  text,
  type Text,
  UNKNOWN,
  type Value,
} from '../evaluator/values';
import { after, countBefore, type Span } from './spans';
import type { Block, Page } from './walk/page';

export interface Attribute extends Span {
  /** In lower case. The span is that of the value, in the page's text. */
  name: string;
  /** The value as it is written, with its holes. */
  source: string;
  /** Worked out on demand, since few attributes matter. */
  value(): Text[];
}

export interface Tag extends Span {
  /** In lower case. Of closing tags, only `/form` and `/template` are kept. */
  name: string;
  attributes: Attribute[];
  /** The template computes further attributes, whose names are not known. */
  hasMore: boolean;
}

export interface Markup {
  tags: Tag[];
  /** HTML comments, in which the engine still evaluates its own tags. */
  comments: Span[];
  /** The content of its `<script>` elements. */
  scripts: Span[];
}

const ATTRIBUTE = /([^\s=>/"']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?|>/dg;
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
const unescaped = (written: string): string =>
  written.replace(
    /&#(x[\da-f]{1,5}|\d{1,6});?|&(\w+);/gi,
    (_, number?: string, name: string = '') => {
      if (number !== undefined) return String.fromCodePoint(Number(`0${number}`));
      return Object.hasOwn(NAMED, name) ? (NAMED[name] as string) : HOLE;
    },
  );

function partsOf(page: Page, start: number, end: number): Value[] {
  return [...page.text.slice(start, end).matchAll(/\0|[^\0]+/g)].map(({ 0: part, index }) =>
    part === HOLE ? (page.holes.get(start + index)?.value() ?? UNKNOWN) : text(unescaped(part)),
  );
}

/** What a stretch writes, with each block in it as a choice. */
function valueOf(page: Page, { start, end }: Span, first = countBefore(page.blocks, start)): Value {
  const parts: Value[] = [];
  let at = start;
  for (let index = first; index < page.blocks.length; index++) {
    const block = page.blocks[index] as Block;
    if (block.start >= end) break;
    const isWhole = block.branches.length === 1 && block.kind === 'choice';
    if (block.start < at || block.start === block.end || isWhole) continue;
    const isChoice = block.kind === 'choice' && block.end <= end;
    parts.push(
      ...partsOf(page, at, block.start),
      isChoice ? choice(block.branches.map((branch) => valueOf(page, branch, index + 1))) : UNKNOWN,
    );
    at = block.end;
  }
  return concat([...parts, ...partsOf(page, at, end)]);
}

/** The attributes from `start` to the end of their tag. */
function attributesAt(page: Page, start: number): Omit<Tag, 'name' | 'start'> {
  const attributes: Attribute[] = [];
  let hasMore = false;
  ATTRIBUTE.lastIndex = start;
  let part = ATTRIBUTE.exec(page.text);
  for (; part?.[1] !== undefined; part = ATTRIBUTE.exec(page.text)) {
    const { indices, index } = part;
    const [start, end] = indices?.[2] ?? indices?.[3] ?? indices?.[4] ?? [index, index];
    hasMore ||= part[1].includes(HOLE);
    attributes.push({
      name: part[1].toLowerCase().replaceAll(HOLE, ''),
      start,
      end,
      source: page.text.slice(start, end),
      value: once(() => spellingsOf(valueOf(page, { start, end }))),
    });
  }
  return { attributes, hasMore, end: part ? ATTRIBUTE.lastIndex : page.text.length };
}

export function readMarkup(page: Page): Markup {
  const found: Markup = { tags: [], comments: [], scripts: [] };
  const opening = /<!--|<(\/(?:form|template)\b|[a-z][\w:-]*)/gi;
  for (let start = opening.exec(page.text); start; start = opening.exec(page.text)) {
    const name = start[1]?.toLowerCase();
    if (name === undefined) {
      opening.lastIndex = after(page.text, '-->', start.index + 2);
      found.comments.push({ start: start.index, end: opening.lastIndex });
      continue;
    }
    const tag = { name, start: start.index, ...attributesAt(page, opening.lastIndex) };
    found.tags.push(tag);
    opening.lastIndex = tag.end;
    if (!RAW_TEXT.test(name)) continue;
    const closing = Object.assign(new RegExp(`</${name}|$`, 'gi'), { lastIndex: tag.end });
    opening.lastIndex = closing.exec(page.text)?.index ?? page.text.length;
    if (name === 'script') found.scripts.push({ start: tag.end, end: opening.lastIndex });
  }
  return found;
}
