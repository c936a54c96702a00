/** A place in a source file: an absolute path, with a line and a column that count from 1. */
export interface Location {
  file: string;
  line: number;
  column: number;
}

export const inDependency = (location: Partial<Location> | undefined): boolean =>
  /[\\/]node_modules[\\/]/.test(location?.file ?? '');

/** Turns offsets in `text` into lines and columns, both from 0. */
export function positionsIn(text: string): (offset: number) => { line: number; column: number } {
  const starts = [
    0,
    ...[...text.matchAll(/\r\n|[\n\r\u2028\u2029]/g)].map(
      ({ 0: end, index }) => index + end.length,
    ),
  ];
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low, column: offset - (starts[low] ?? 0) };
  };
}

export function locatorOf(file: string, text: string): (offset: number) => Location {
  const positionOf = positionsIn(text);
  return (offset) => {
    const { line, column } = positionOf(offset);
    return { file, line: line + 1, column: column + 1 };
  };
}
