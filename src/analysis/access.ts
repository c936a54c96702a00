// What a handler does to the request, the response and their members.
import type { How, Meaning } from '../models/frameworks/model';
import type { Primitive, Site } from './site';

/** A value that a view gets. */
export type Given = { is: 'known'; value: unknown } | { is: 'unknown' };

export interface Argument {
  /** The literals that it may be. */
  values: Primitive[];
  /** It is certainly one of `values`. */
  exact: boolean;
  /** The keys of an object literal, where all are known. */
  keys?: string[];
  /** Of the values that a view is rendered with. */
  members?: Map<string, Given>;
  /** It is the function that a render calls back. */
  isCallback?: boolean;
  /** Of a value that is put among the locals. */
  given?: Given;
}

/** One thing done to a tracked value. `on` is a role, or a role and a member: `request.query`. */
export interface Access extends Pick<Meaning, 'sends' | 'statuses'> {
  on: string;
  /** Empty where the value itself is called or tested, or the key that is read or set is not known. */
  key: string;
  how: How;
  args: readonly Argument[];
  site: Site;
  sure: boolean;
  conditional: boolean;
}
