// What a scanner finds in a view, in terms that are the same for every engine. Views are never
// rendered. Each offset is into the view's text.
import type { Spelling } from '../base/text/holes';

export interface Span {
  start: number;
  end: number;
}

export interface Attribute extends Span {
  /** In lower case. The span is that of the value. */
  name: string;
  /** The value as it is written, without its opening quote. */
  source: string;
  /** Worked out on demand, since few attributes matter. */
  value(): Spelling[];
}

export interface Tag {
  /** In lower case. Of closing tags, only `/form` is kept. */
  name: string;
  offset: number;
  attributes: Attribute[];
  /** The template computes further attributes, whose names are not known. */
  hasMore: boolean;
}

/** A value of the view's, such as `user.isAdmin`, that must be truthy or falsy. */
export interface Test {
  path: string[];
  truthy: boolean;
}

export interface Branch extends Span {
  /** What must hold for it to be taken, as far as that is a matter of plain values. */
  tests: Test[];
}

/** A choice takes exactly one of its branches. A loop or a macro takes its own any number of times. */
export interface Block extends Span {
  kind: 'choice' | 'repeat';
  branches: Branch[];
}

/** A call of the URL helper. */
export interface Call {
  offset: number;
  target: string;
  /** The names of the values that it is given, where all are known. */
  keys: string[] | undefined;
  /** Nothing is joined to its result. */
  isWhole: boolean;
}

/** Another file that the view needs. */
export interface Include {
  kind: 'include' | 'layout' | 'partial';
  /** `undefined` where it is computed. */
  name: string | undefined;
  offset: number;
  /** The view renders without it. */
  isOptional?: boolean;
}

export interface Scan {
  tags: Tag[];
  blocks: Block[];
  includes: Include[];
  calls: Call[];
  /** Where the view asks whether the helper's name has a value. */
  helperTests: number[];
  /** HTML comments, in which the engine still evaluates its own tags. */
  comments: Span[];
  /** The content of its `<script>` elements. */
  scripts: string[];
}

export interface Dialect {
  /** The name under which views get this package's helper. */
  helper: string;
  /** What the app has in place of the engine's usual marks, by the engine's own option names. */
  delimiters: Readonly<Record<string, string | undefined>>;
}

export type Scanner = (text: string, dialect: Dialect) => Scan;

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
