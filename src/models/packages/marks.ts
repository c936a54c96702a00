// From a function to its row in a table: by its package and version, and then by a mark in its source.
import type { Fn } from '../../inspector/peek';
import { type Origin, originOf } from './origin';

export interface Marked {
  name: string;
  /** The majors that it holds for, with a space between them. Below 1, a minor counts as one. */
  majors: string;
  /** Picks the function out from the package's others. By itself it proves nothing. */
  mark: RegExp;
}

/** A factory has the source of its middleware in its own, so the first parameter tells them apart. */
const TAKES_REQUEST =
  /^[^(]*\(\s*(?:_?req|request|res|err|ctx|context|msg|view|relPath|params|argument1)\b/;
/** No row's function is longer. */
const LONGEST = 20_000;

/** `1` for 1.20.3, and `0.7` for 0.7.0. */
export const majorOf = (version: string): string => /^(0\.)?\d+/.exec(version)?.[0] ?? '';

/** `source` is that of `definer`, or of a function inside it. */
export type Lookup<Row> = (definer: Fn, source: string) => { row: Row; origin: Origin } | undefined;

/** The marks come first, as they rule out nearly every function with no call of the inspector. */
export function lookupIn<Row extends Marked>(rows: readonly Row[]): Lookup<Row> {
  const anyMark = new RegExp(rows.map(({ mark }) => mark.source).join('|'));
  return (definer, source) => {
    if (source.length > LONGEST || !TAKES_REQUEST.test(source) || !anyMark.test(source))
      return undefined;
    const marked = rows.filter(({ mark }) => mark.test(source));
    const origin = originOf(definer);
    const major = majorOf(origin?.version ?? '');
    const row = marked.find(
      ({ name, majors }) => name === origin?.name && majors.split(' ').includes(major),
    );
    return row && origin && { row, origin };
  };
}
