// Template engines pass named values each in their own way.
import { isPlainObject } from '../collections/plain-object';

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

/** The params and options of a call, from whatever follows its target. */
export function paramsAndOptions(rest: readonly unknown[]): [params: unknown, options: unknown] {
  const named = namedValuesIn(rest.at(-1));
  if (!named) return [rest[0], rest[1]];
  const given = rest.slice(0, -1);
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
