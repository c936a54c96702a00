// Text of which only parts are known, as a view or a redirect puts it together.

/** Stands in a text for whatever is computed there. */
export const HOLE = '\0';

/** One way that a text can come out. A text with choices in it has several. */
export interface Spelling {
  text: string;
  /** The expression that fills a hole at the very start. */
  lead?: string;
}

const MOST_CHOICES = 32;

export const literally = (text: string): Spelling[] => [{ text }];
export const computed = (lead?: string): Spelling[] => [{ text: HOLE, lead }];
export const hasHole = (text: string): boolean => text.includes(HOLE);

export function anyOf(choices: readonly Spelling[][]): Spelling[] {
  const all = new Map(choices.flat().map((one) => [`${one.lead}${HOLE}${one.text}`, one]));
  return all.size > MOST_CHOICES ? computed() : [...all.values()];
}

function inRow(parts: readonly Spelling[]): Spelling {
  const text = parts.map((part) => part.text).join('');
  return { text: text.replace(/\0+/g, HOLE), lead: parts.find((part) => part.text !== '')?.lead };
}

/**
 * The parts, one after another. Two choices may hang on one condition, so no option of one is
 * paired with an option of another: each is spelled out with the other choices as holes.
 */
export function joined(parts: readonly Spelling[][]): Spelling[] {
  const fixed = parts.map(([only, other]) => (only && !other ? only : { text: HOLE }));
  const choices = [...parts.entries()].filter(([, options]) => options.length > 1);
  if (choices.length === 0 || choices.length > MOST_CHOICES) return [inRow(fixed)];
  return anyOf(
    choices.map(([index, options]) => options.map((option) => inRow(fixed.with(index, option)))),
  );
}

/** The one text that these spell, if there is no choice and no hole. */
export function onlyText(spellings: readonly Spelling[]): string | undefined {
  const [only, other] = spellings;
  return only && !other && !hasHole(only.text) ? only.text : undefined;
}

/** For messages and baselines. */
export const withStars = (text: string): string => text.replaceAll(HOLE, '*');

/** Whether the expression in a hole is named as an id: `id`, `user._id`, `postId`, `slug`. */
export const isId = (name: string): boolean =>
  /(^|[._])(id|uuid|slug|token)$|[a-z](Id|ID|Uuid|Slug|Token)$/.test(name);
