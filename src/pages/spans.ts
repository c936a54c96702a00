// Stretches of a text.

export interface Span {
  start: number;
  end: number;
}

/** The index after the next `end`, or the end of the text. */
export function after(text: string, end: string, from: number): number {
  const index = text.indexOf(end, from);
  return index < 0 ? text.length : index + end.length;
}

/** How many of `spans`, which are in order, start before `offset`. */
export function countBefore(spans: readonly { start: number }[], offset: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.start ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Whether one of `spans`, which are in order and apart, holds `offset`. */
export const isWithin = (spans: readonly Span[], offset: number): boolean =>
  offset < (spans[countBefore(spans, offset + 1) - 1]?.end ?? 0);
