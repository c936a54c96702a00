// A function's source with its name and plain literals cut out, for finding others that are written the same way.
import { type Fn, sourceOf } from '../inspector/peek';

export interface Hole {
  offset: number;
  text: string;
}

export interface Outline {
  /** What is left. Each kind of hole leaves its own mark. */
  key: string;
  holes: Hole[];
}

/** It may also find "literals" in a comment. Such a hole is at no literal that the analysis met, so it must be equal. */
const HOLE = /(?<=^(?:async )?function )[\w$]+|'[^'"`\\\n]*'|"[^'"`\\\n]*"|\b\d+\b(?![.$])/g;

export function outlineOf(fn: Fn): Outline {
  const holes: Hole[] = [];
  const key = sourceOf(fn).replace(HOLE, (text: string, offset: number) => {
    holes.push({ offset, text });
    return text.startsWith("'") || text.startsWith('"') ? '\0' : '\x01';
  });
  return { key, holes };
}

/** Where an offset in one source is in another of the same outline. */
export function moveOffset(offset: number, from: readonly Hole[], to: readonly Hole[]): number {
  let moved = offset;
  for (let index = 0; index < from.length && (from[index] as Hole).offset < offset; index++) {
    moved += (to[index] as Hole).text.length - (from[index] as Hole).text.length;
  }
  return moved;
}
