// A page's forms, each with the fields and buttons that belong to it.
import { cached } from '../base/cache';
import { HOLE, onlyText } from '../base/text/holes';
import type { Tag } from './markup';
import type { Block, Page } from './walk/page';

export interface Form {
  tag: Tag;
  /** Its inputs and buttons, also those that name it from outside. */
  controls: Tag[];
  /** The template chooses between several opening tags, which share the controls. */
  hasRivals: boolean;
  /** It opens and closes inside another form. */
  isNested: boolean;
  /** Markup that is not known is written inside it. */
  hasUnread: boolean;
}

/** An attribute's text: `HOLE` if any of it is computed, and `undefined` if it is not there. */
export function textOf({ attributes }: Tag, name: string): string | undefined {
  const values = attributes.filter((one) => one.name === name).flatMap((one) => one.value());
  const isOne = values.every(({ text }) => text === values[0]?.text);
  return values.length === 0
    ? undefined
    : ((isOne ? onlyText(values.slice(0, 1)) : HOLE)?.trim() ?? HOLE);
}

export const has = ({ attributes }: Tag, name: string | RegExp): boolean =>
  attributes.some((one) => (typeof name === 'string' ? one.name === name : name.test(one.name)));

export function isSubmitButton(tag: Tag): boolean {
  const type = textOf(tag, 'type')?.toLowerCase();
  if (tag.name === 'button') return type !== 'button' && type !== 'reset';
  return type === 'submit' || type === 'image';
}

/** Whether a branch of the template holds the earlier form, and ends before the later one. */
const mayComeWithout = (later: Form, earlier: Form, blocks: readonly Block[]): boolean =>
  blocks.some(({ branches }) =>
    branches.some(
      ({ start, end }) =>
        start <= earlier.tag.start && earlier.tag.start < end && end <= later.tag.start,
    ),
  );

/** Its action names the method that it is to have. */
export const overridesInQuery = ({ attributes }: Tag): boolean =>
  attributes.some(
    (one) => one.name === 'action' && one.value().some(({ text }) => /[?&]_method=/.test(text)),
  );

/** A custom element may be a field too. */
const CONTROL = /^(input|button|select|textarea)$|-/;

/** `loose` are the controls whose form is in some other view. */
export function formsIn(
  tags: readonly Tag[],
  { blocks, holes }: Page,
): { forms: Form[]; loose: Tag[] } {
  const unread = [...holes].flatMap(([at, { isRaw }]) => (isRaw ? at : []));
  const forms: Form[] = [];
  const loose: Tag[] = [];
  const byOwner = new Map<string | undefined, Tag[]>();
  let open: Form[] = [];
  let justClosed: Form[] = [];
  /** The forms around each `<template>`, whose content is a document of its own. */
  const outside: Form[][] = [];
  for (const tag of tags) {
    if (tag.name === 'template') {
      // A script or a framework may copy its fields into the form.
      for (const form of open) form.hasUnread = true;
      outside.push(open);
      open = [];
    } else if (tag.name === '/template') open = outside.pop() ?? open;
    else if (tag.name === 'form') {
      const form = { tag, controls: [], hasRivals: false, isNested: false, hasUnread: false };
      forms.push(form);
      // The last few are enough to tell that there are rivals.
      open = [...open.slice(-7), form];
      justClosed = [];
      if (open.length > 1) for (const one of open) one.hasRivals = true;
    } else if (tag.name === '/form') {
      const [outer, inner] = justClosed;
      if (outer && inner && open.length === 0)
        inner.isNested = !mayComeWithout(inner, outer, blocks);
      for (const form of open)
        form.hasUnread ||= unread.some((at) => at >= form.tag.end && at < tag.start);
      [justClosed, open] = [open, []];
    } else if (CONTROL.test(tag.name)) {
      if (has(tag, 'form')) cached(byOwner, textOf(tag, 'form'), () => []).push(tag);
      else if (open.length === 0) loose.push(tag);
      else for (const form of open) form.controls.push(tag);
    }
  }
  // It ends in a view that was not followed.
  for (const form of open) form.hasUnread = true;
  for (const form of byOwner.size > 0 ? forms : []) {
    const id = textOf(form.tag, 'id');
    form.controls.push(...(byOwner.get(id) ?? []));
    byOwner.delete(id);
  }
  return { forms, loose: loose.concat(...byOwner.values()) };
}

const HANDLER = /^(?:on|@|v-on:|x-on:|ng-|\(|wire:|hx-on:+)(?:submit|click|change)\b/;
const HTMX = /^(?:data-)?hx-(?:get|post|put|patch|delete)$/;
const STOPS_BROWSER = /preventDefault|return\s+false/;
const ONLY_ASKS = /^return\s+(?:window\.)?confirm\((?:[^;]|;(?=.*['"]))*\);?$/;

/** `replaces`: a script acts instead of the browser. `may`: a script has a hand in it. */
export function scriptingOf(tag: Tag): 'replaces' | 'may' | undefined {
  let found: 'may' | undefined = tag.hasMore ? 'may' : undefined;
  for (const attribute of tag.attributes) {
    const { name } = attribute;
    if (HTMX.test(name)) return 'replaces';
    if (HANDLER.test(name)) {
      const code = attribute.value()[0]?.text.trim() ?? '';
      if (ONLY_ASKS.test(code)) continue;
      if (name.includes('.prevent') || STOPS_BROWSER.test(code)) return 'replaces';
      found = 'may';
    } else if (/^(data|hx|up|x)-/.test(name) && !/^data-(test|cy|qa)/.test(name)) found = 'may';
  }
  return found;
}

/** The selectors by which a script can find a tag: `#id`, `.class`, and its name after a `#`. */
export function hooksOf(tag: Tag): string[] {
  return tag.attributes.flatMap((attribute) => {
    if (!/^(id|name|class)$/.test(attribute.name)) return [];
    const words = attribute.value().flatMap(({ text }) => text.match(/[\w-]+/g) ?? []);
    return words.map((word) => `${attribute.name === 'class' ? '.' : '#'}${word}`);
  });
}
