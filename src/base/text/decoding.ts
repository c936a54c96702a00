import { isUtf8 } from 'node:buffer';

/** UTF-16 shows itself by its byte-order mark, or by the zero half of a first ASCII character. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.subarray(0, 2).toString('hex');
  if (/^(fffe|(?!00)..00)$/.test(start)) return 'utf-16le';
  if (/^(feff|00(?!00)..)$/.test(start)) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'latin1';
}

/** A file's text however it was saved, with no byte-order mark and `\n` at each line's end. */
export const decodeText = (bytes: Buffer): string =>
  new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
