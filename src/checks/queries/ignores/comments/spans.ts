/** A comment in a file's text, with its marks. */
export interface Span {
  start: number;
  end: number;
}

export const shifted = (spans: readonly Span[], by: number): Span[] =>
  spans.map(({ start, end }) => ({ start: start + by, end: end + by }));
