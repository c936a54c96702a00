// The form of a row, and what rows use to read the options out of a live middleware.
import { closureOf, unbind } from '../../inspector/closure';
import { isFn, isList, isObject, ownKeys, peek } from '../../inspector/peek';
import type { Behaviour, Hook, HookArgument } from './behaviour';
import type { Marked } from './marks';

export interface Setup {
  major: number;
  /** Starts at a variable that the function mentions, or at `this`, and goes on as `dig` does. */
  option: (variable: string, ...path: string[]) => unknown;
}

export interface Row extends Marked, Partial<Behaviour> {
  /** Which of its functions this is, for a package with several rows. */
  part?: string;
  /** What depends on the options or the version. It replaces what the row says. */
  configure?: (setup: Setup) => Partial<Behaviour>;
}

function inside(holder: unknown, key: string): unknown {
  if (!isFn(holder)) return peek(holder, key);
  if (key === 'this') return closureOf(holder)?.bound?.self;
  return closureOf(unbind(holder).fn)?.variables.get(key);
}

/** Follows members of objects. At a function, a key is a variable it mentions, or its bound `this`. */
export const dig = (start: unknown, ...path: string[]): unknown => path.reduce(inside, start);

/** The members of an object or a list. */
export const valuesOf = (holder: unknown): unknown[] =>
  isObject(holder) ? ownKeys(holder).map((key) => peek(holder, key)) : [];

/** An option that takes one text or several. */
export const textsOf = (value: unknown): string[] =>
  (isList(value) ? valuesOf(value) : [value]).filter((item) => typeof item === 'string');

export const textOr = (value: unknown, otherwise: string): string =>
  typeof value === 'string' ? value : otherwise;

export const hooksOf = (
  candidates: readonly unknown[],
  args: readonly HookArgument[] = ['request'],
  when: Hook['when'] = 'before',
): Hook[] => candidates.filter(isFn).map((fn) => ({ fn, args, when }));

export const pick = (holder: unknown, ...keys: string[]): unknown[] =>
  keys.map((key) => dig(holder, key));

export const BOTH = ['request', 'response'] as const;
export const AS_HANDLER = ['request', 'response', 'next'] as const;

/** The items of a header's list, given as one text or as several. */
export const headerItemsOf = (value: unknown): string[] =>
  textsOf(value).flatMap((text) => text.split(/[\s,]+/).filter(Boolean));
