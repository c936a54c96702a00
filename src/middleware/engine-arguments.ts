// Template engines pass named values each in their own way.
import { isPlainObject } from '../base/plain-object';

/** Handlebars adds an object of its own to every call, with the named values in its `hash`. */
const isHandlebarsOptions = (value: unknown): value is { hash: object } =>
  isPlainObject(value) &&
  typeof value.hash === 'object' &&
  value.hash !== null &&
  'name' in value &&
  ('data' in value || 'loc' in value);

function namedValuesIn(value: unknown): object | undefined {
  if (isHandlebarsOptions(value)) return value.hash;
  if (!isPlainObject(value) || value.__keywords !== true) return undefined;
  return Object.fromEntries(Object.entries(value).filter(([key]) => key !== '__keywords'));
}

/** Handlebars calls a function wherever it stands: `{{url}}` with only its own object, `{{#if url}}` with nothing. */
export function asksForValue(all: readonly unknown[]): boolean {
  const [only] = all;
  if (all.length !== 1) return all.length === 0;
  return isHandlebarsOptions(only) && Object.keys(only.hash).length === 0;
}

/** The params and options of a call, from all its arguments, of which the first is the target. */
export function paramsAndOptions(all: readonly unknown[]): [params: unknown, options: unknown] {
  const named = all.length > 1 ? namedValuesIn(all[all.length - 1]) : undefined;
  if (!named) return [all[1], all[2]];
  const given = all.slice(1, -1);
  const [first, second] = given;
  if (given.length === 0) return [named, undefined];
  if (isPlainObject(first) || first === undefined || first === null)
    return [{ ...first, ...named }, second];
  // Beside positional values or a model, named ones can only be meant for the query.
  const isList = typeof first !== 'object';
  return [
    isList ? given : first,
    Object.keys(named).length > 0 ? { query: named } : isList ? undefined : second,
  ];
}
