// A view's forms, each with the fields and buttons that belong to it.
import { cached } from '../base/cache';
import { anyOf, HOLE, onlyText } from '../base/text/holes';
import type { Block, Tag } from './scan';

export interface Form {
  tag: Tag;
  /** Its inputs and buttons, also those that name it from outside. */
  controls: Tag[];
  /** The template chooses between several opening tags, which share the controls. */
  hasRivals: boolean;
  /** It opens and closes inside another form. */
  isNested: boolean;
}

/** An attribute's text: `HOLE` if any of it is computed, and `undefined` if it is not there. */
export function textOf({ attributes }: Tag, name: string): string | undefined {
  const values = attributes.filter((one) => one.name === name).map((one) => one.value());
  return values.length === 0 ? undefined : (onlyText(anyOf(values))?.trim() ?? HOLE);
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
        start <= earlier.tag.offset && earlier.tag.offset < end && end <= later.tag.offset,
    ),
  );

/** Its action names the method that it is to have. */
export const overridesInQuery = ({ attributes }: Tag): boolean =>
  attributes.some(
    (one) => one.name === 'action' && one.value().some(({ text }) => /[?&]_method=/.test(text)),
  );

/** `loose` are the controls whose form is in some other view. */
export function formsIn(
  tags: readonly Tag[],
  blocks: readonly Block[],
): { forms: Form[]; loose: Tag[] } {
  const forms: Form[] = [];
  const loose: Tag[] = [];
  const byOwner = new Map<string | undefined, Tag[]>();
  let open: Form[] = [];
  let justClosed: Form[] = [];
  for (const tag of tags) {
    if (tag.name === 'form') {
      const form = { tag, controls: [], hasRivals: false, isNested: false };
      forms.push(form);
      // The last few are enough to tell that there are rivals.
      open = [...open.slice(-7), form];
      justClosed = [];
      if (open.length > 1) for (const one of open) one.hasRivals = true;
    } else if (tag.name === '/form') {
      const [outer, inner] = justClosed;
      if (outer && inner && open.length === 0)
        inner.isNested = !mayComeWithout(inner, outer, blocks);
      [justClosed, open] = [open, []];
    } else if (tag.name === 'input' || tag.name === 'button') {
      if (has(tag, 'form')) cached(byOwner, textOf(tag, 'form'), () => []).push(tag);
      else if (open.length === 0) loose.push(tag);
      else for (const form of open) form.controls.push(tag);
    }
  }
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
