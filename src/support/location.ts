/** A place in a source file: an absolute path, with a line and a column that count from 1. */
export interface Location {
  file: string;
  line: number;
  column: number;
}

export const inDependency = (location: Location | undefined): boolean =>
  location !== undefined && /[\\/]node_modules[\\/]/.test(location.file);

/** The line and column of an offset in `text`, both from 0. */
export function positionIn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n|[\n\r\u2028\u2029]/);
  return { line: lines.length - 1, column: lines.at(-1)?.length ?? 0 };
}
