// Which fields can a form send?
import { HOLE } from '../base/text/holes';
import { type Form, has, isSubmitButton, textOf } from './forms';
import type { Tag } from './markup';

export interface Field {
  /** It may have holes. */
  name: string;
  /** `undefined` where its type is computed. */
  isFile: boolean | undefined;
  isButton?: boolean;
}

export interface Fields {
  fields: Field[];
  /** It may send others too. */
  hasMore: boolean;
  /** An input has no name, and so is never sent. */
  hasUnnamed?: boolean;
}

export function fieldsOf({ controls, hasUnread }: Form): Fields {
  const fields = controls.flatMap((tag) => {
    const type = textOf(tag, 'type')?.toLowerCase();
    const names = tag.attributes
      .filter(({ name }) => name === 'name')
      .flatMap((one) => one.value());
    return names.map(({ text: name }) => ({
      name,
      isButton: isSubmitButton(tag),
      isFile: type === HOLE ? undefined : type === 'file',
    }));
  });
  const isInput = (tag: Tag): boolean =>
    /^(input|select|textarea)$/.test(tag.name) &&
    !isSubmitButton(tag) &&
    !/^(button|reset|checkbox|search|file)$/.test(textOf(tag, 'type') ?? '') &&
    !has(tag, /^(disabled|readonly)$/);
  return {
    fields,
    hasUnnamed: controls.some((tag) => isInput(tag) && !has(tag, 'name')),
    hasMore:
      hasUnread || controls.some((tag) => (tag.hasMore && !has(tag, 'name')) || has(tag, /:name$/)),
  };
}
