// What one walk of a view gives: the page's text with its holes and choices, and what was met on the way.
import type { Value } from '../../evaluator/values';
import { HOLE } from '../../base/text/holes';
import { countBefore, type Span } from '../spans';
import type { View } from '../view';

/** How a place in a view is reached. */
export interface Reach {
  isConditional: boolean;
  /** The values do not decide some condition or loop on the way. */
  isUndecided: boolean;
  /** It stands in a `try`. */
  isCaught: boolean;
}

export interface Place extends Reach {
  view: View;
  offset: number;
}

/** Another file that a view needs. */
export interface Include {
  kind: 'include' | 'layout' | 'partial';
  name: string;
  place: Place;
  /** The view renders without it. */
  isOptional?: boolean;
  /** It is written as EJS 2 took it, with no brackets. */
  isBare?: boolean;
}

/** A call of the URL helper. */
export interface Call {
  place: Place;
  /** Where it is in the page's text. */
  position: number;
  target: string;
  /** The names of the values that it is given, where all are known. */
  keys: string[] | undefined;
}

/** `read` is none of the others, such as handing it on. */
export type Use = 'read' | 'test' | 'print' | 'loop' | 'member' | 'call';

/** A use of a name that nothing gives. */
export interface Absence {
  name: string;
  use: Use;
  place: Place;
  throws: boolean;
  /** The page has asked whether it is there. */
  isTested: boolean;
  /** It is printed by itself, at the start of an element or of an attribute. */
  isWhole?: boolean;
}

/** One character of the page's text, which stands for a value. */
export interface Hole {
  value(): Value;
  /** It may hold tags. */
  isRaw: boolean;
  /** It is the result of this call, and nothing else. */
  call?: Call;
}

/** A choice takes one of its branches. A loop takes its one any number of times. */
export interface Block extends Span {
  kind: 'choice' | 'repeat';
  branches: Span[];
}

/** A part of a view that this page leaves out. */
export interface Omission extends Span {
  view: View;
  /** A clause. */
  why: string;
}

export class Page {
  text = '';
  /** What was last added to it. */
  lastText = '';
  readonly holes = new Map<number, Hole>();
  /** In the order of their starts. */
  readonly blocks: Block[] = [];
  readonly views = new Set<View>();
  readonly includes: Include[] = [];
  readonly calls: Call[] = [];
  readonly absences: Absence[] = [];
  readonly omissions: Omission[] = [];
  /** The names that it takes from its values, by the view that takes them, and whether they were ever there. */
  readonly names = new Map<View, Map<string, boolean>>();
  /** Where it tests the helper's name, and the targets that it asks `url.has()` about. */
  readonly helperTests: Place[] = [];
  readonly askedTargets = new Set<string>();
  readonly inlinePartials: string[] = [];
  /** How many statements the walk went through. */
  steps = 0;
  private readonly pieces: { start: number; place: Place; isTyped: boolean }[] = [];

  /** `isTyped` text stands in the view as it is, from `place` on. */
  write(text: string, place: Place, isTyped = true): void {
    this.pieces.push({ start: this.text.length, place, isTyped });
    this.text += this.lastText = text;
  }

  writeHole(hole: Hole, place: Place): void {
    this.holes.set(this.text.length, hole);
    this.write(HOLE, place, false);
  }

  open(kind: Block['kind']): Block {
    const block = { kind, start: this.text.length, end: Infinity, branches: [] };
    this.blocks.push(block);
    return block;
  }

  /** Where a position of the page's text comes from. */
  placeOf(position: number): Place {
    const piece = this.pieces[countBefore(this.pieces, position + 1) - 1];
    const { start, place, isTyped } = piece as NonNullable<typeof piece>;
    return isTyped ? { ...place, offset: place.offset + position - start } : place;
  }
}
