import type { Fn } from '../inspector/peek';

/** A place in a live function's source. With no offset, it is the function itself. */
export interface Site {
  fn: Fn;
  offset?: number;
}

export type Primitive = string | number | boolean | bigint | null | undefined;
