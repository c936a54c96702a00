// Text of which only parts are known, as a view or a redirect puts it together.

/** Stands in a text for whatever is computed there. */
export const HOLE = '\0';

/** One way that a text can come out. A text with choices in it has several. */
export interface Spelling {
  text: string;
  /** The expression that fills a hole at the very start. */
  lead?: string;
}

export const hasHole = (text: string): boolean => text.includes(HOLE);

/** The one text that these spell, if there is no choice and no hole. */
export function onlyText(spellings: readonly Spelling[]): string | undefined {
  const [only, other] = spellings;
  return only && !other && !hasHole(only.text) ? only.text : undefined;
}

/** Whether `text` is one of the others with a hole left empty, as `${id ?? ''}` and `a && a.id` leave it. */
export const isEmptied = (text: string, others: readonly string[]): boolean =>
  others.some(
    (other) =>
      other.length > text.length && other.replaceAll(HOLE, '') === text.replaceAll(HOLE, ''),
  );

/** For messages and baselines. */
export const withStars = (text: string): string => text.replaceAll(HOLE, '*');

/** Whether the expression in a hole is named as an id: `id`, `user._id`, `postId`, `slug`. */
export const isId = (name: string): boolean =>
  /(^|[._])(id|uuid|slug|token)$|[a-z](Id|ID|Uuid|Slug|Token)$/.test(name);
