import { readFileSync } from 'node:fs';
import type { Location } from '../base/text/location';
import { printable } from '../base/text/printable';

const WIDTH = 120;

/** The line of a location as printable text, in two parts that meet at its column. */
export function sourceLineAt({
  file,
  line,
  column,
}: Location): { before: string; after: string } | undefined {
  let source: string | undefined;
  try {
    source = readFileSync(file, 'utf8')
      .replace(/^\ufeff/, '')
      .split(/\r\n|[\n\r]/)[line - 1];
  } catch {
    // A source map may name a file that was not shipped.
  }
  if (!source || source.includes('\0')) return undefined;
  // A minified line is shown around the column.
  const from = column > WIDTH ? column - WIDTH / 2 : 0;
  const show = (text: string): string => printable(text.replaceAll('\t', ' '));
  return {
    before: show(source.slice(from, column - 1)),
    after: show(source.slice(column - 1, from + WIDTH)),
  };
}
