// What a framework makes of a declared path.

export interface Key {
  name: string;
  /** The framework splits this capture into an array. */
  split?: boolean;
}

export interface Compiled {
  regexp: RegExp;
  /** The framework's key for each capture group. It has none for a group that it ignores. */
  keys: readonly (Key | undefined)[];
}

/** A literal segment, or a capture of one whole segment. */
export type Segment = string | Key;

export const isNumbered = (name: string): boolean => /^\d+$/.test(name);
