// A JSON file as people write it: with comments, trailing commas, and in any encoding.
import { readFileSync } from 'node:fs';
import type { Node, ParseError } from 'jsonc-parser';
import { decodeText } from '../base/text/decoding';
import { positionsIn } from '../base/text/location';
import { quoted } from '../base/text/printable';

/** JSON lets the later of two equal keys win, which would drop a setting without a word. */
function repeatedKeyIn({ type, children = [] }: Node): Node | undefined {
  const keys = type === 'object' ? children.flatMap((member) => member.children?.[0] ?? []) : [];
  const seen = new Set<unknown>();
  const repeated = keys.find(({ value }) => seen.size === seen.add(value).size);
  return repeated ?? children.map(repeatedKeyIn).find(Boolean);
}

/** With a `member`, only that one is read. */
export function readLenientJson(file: string, member?: string): unknown {
  const jsonc = require('jsonc-parser') as typeof import('jsonc-parser');
  const text = decodeText(readFileSync(file));
  const fault = (what: string, offset: number): SyntaxError => {
    const { line, column } = positionsIn(text)(offset);
    return new SyntaxError(`${what} at line ${line + 1}, column ${column + 1}.`);
  };
  const errors: ParseError[] = [];
  const root = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  if (!root && text.trim() === '') throw new SyntaxError('it is empty. The least it holds is {}.');
  const [first] = errors;
  if (first) {
    const words = jsonc.printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    const found = text.slice(first.offset, first.offset + first.length);
    const what = `it is not JSON: ${words.toLowerCase()}${found && ` (found ${quoted(found)})`}`;
    throw fault(what, first.offset);
  }
  const node = root && member !== undefined ? jsonc.findNodeAtLocation(root, [member]) : root;
  const repeated = node && repeatedKeyIn(node);
  if (repeated) throw fault(`${quoted(String(repeated.value))} is given again`, repeated.offset);
  return node && (jsonc.getNodeValue(node) as unknown);
}
