// The places that an error's stack names.
import { fileURLToPath } from 'node:url';

const FRAME = /^\s+at (?:.* \(|async )?(.+?):(\d+):\d+\)?$/gm;

export const framesOf = (stack: string): { file: string; line: number }[] =>
  [...stack.matchAll(FRAME)].map(([, name = '', line]) => ({
    file: name.startsWith('file:') ? fileURLToPath(name) : name,
    line: Number(line),
  }));
