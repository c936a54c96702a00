// An OpenAPI 3 or Swagger 2 document, reduced to its operations. No getter of an object is run.
import { isList, isObject, ownKeys, peek } from '../../../inspector/peek';
import { DocumentError } from '../../../base/errors/document';
import { valuesOf } from '../../../models/packages/row';
import type { Location } from '../../../base/text/location';
import { quoted } from '../../../base/text/printable';
import { asBase, basesOf, scalarsOf } from './servers';
import { readSource, type Source } from './file';

export interface Operation {
  /** Upper case. `ALL` stands for a path whose operations are in another file. */
  method: string;
  /** Its path below the base, with a param as `{name}`. */
  template: string;
  /** Any of these may come before it. */
  bases: string[];
  /** The values that the document lists or shows for a param. */
  valuesOf(name: string): { listed: string[]; examples: string[] };
  /** The place of the operation, and of its path. An object has none. */
  locate(part: 'method' | 'path'): Location | undefined;
}

/** A part of the document, and the keys that lead to it. */
interface Part {
  value: unknown;
  keys: string[];
}

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];

const isMap = (value: unknown): value is object => isObject(value) && !isList(value);
const refOf = (value: unknown): string | undefined => scalarsOf([peek(value, '$ref')])[0];

function keysOfPointer(ref: string): string[] {
  const { unescape } = require('node:querystring') as typeof import('node:querystring');
  const keys = unescape(ref).split('/').slice(1);
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** The part, and each that its `$ref`s lead to in this document. `fault` says why that stopped. */
function follow({ content }: Source, start: Part): { parts: Part[]; fault?: string } {
  const parts = [start];
  for (let ref = refOf(start.value); ref?.startsWith('#'); ref = refOf(parts.at(-1)?.value)) {
    const keys = keysOfPointer(ref);
    const value = keys.reduce(peek, content);
    if (!isMap(value)) return { parts, fault: `the $ref ${quoted(ref)} leads nowhere` };
    if (parts.some((part) => part.value === value))
      return { parts, fault: `the $ref ${quoted(ref)} leads in a circle` };
    parts.push({ value, keys });
  }
  return { parts };
}

function valuesOfParam(
  source: Source,
  holders: unknown[],
  name: string,
): ReturnType<Operation['valuesOf']> {
  const resolved = (value: unknown): unknown =>
    follow(source, { value, keys: [] }).parts.at(-1)?.value;
  const param = holders
    .flatMap((holder) => valuesOf(peek(holder, 'parameters')).map(resolved))
    .find((one) => peek(one, 'in') === 'path' && peek(one, 'name') === name);
  const described = [param, resolved(peek(param, 'schema'))];
  return {
    listed: scalarsOf(described.flatMap((one) => valuesOf(peek(one, 'enum')))),
    examples: scalarsOf(described.map((one) => peek(one, 'example'))),
  };
}

/** Writers add a query to tell two operations apart, and slip into their framework's `:id`. */
const templateOf = (path: string): string =>
  path
    .replace(/[?#].*/, '')
    .replace(/^\/?/, '/')
    .replace(/\/:(\w+)/g, '/{$1}');

function operationsAt(source: Source, path: string, outerBases: string[]): Operation[] {
  const keys = ['paths', path];
  const { parts, fault } = follow(source, { value: keys.reduce(peek, source.content), keys });
  const broken = fault ?? (isMap(parts[0]?.value ?? {}) ? undefined : 'there are no operations');
  if (broken !== undefined) {
    const line = source.locate(keys)?.line;
    throw new DocumentError(source.file, `at ${path}${line ? ` (line ${line})` : ''}, ${broken}`);
  }
  const items = parts.map(({ value }) => value);
  const operation = (method: string, { value, keys: toOperation }: Part): Operation => ({
    method,
    template: templateOf(path),
    bases: [value, ...items].map(basesOf).find(Boolean) ?? outerBases,
    valuesOf: (name) => valuesOfParam(source, [value, ...items], name),
    locate: (part) => source.locate(part === 'path' ? keys : toOperation),
  });
  const operations = METHODS.flatMap((method) => {
    const item = parts.find(({ value }) => peek(value, method) !== undefined);
    const part = item && { value: peek(item.value, method), keys: [...item.keys, method] };
    return part ? [operation(method.toUpperCase(), part)] : [];
  });
  const isElsewhere = refOf(items.at(-1)) !== undefined;
  return isElsewhere ? [...operations, operation('ALL', { value: {}, keys })] : operations;
}

export interface Document {
  file: string | undefined;
  bases: string[];
  operations: Operation[];
}

/** It throws a `DocumentError` for one that is missing or damaged. */
export function readDocument(given: string | object): Document {
  const source: Source =
    typeof given === 'string' ? readSource(given) : { content: given, locate: () => undefined };
  const { file, content } = source;
  const [version = ''] = scalarsOf([peek(content, 'openapi'), peek(content, 'swagger')]);
  // A part that swagger-jsdoc is to complete has paths and no version.
  if (!/^([23](\.|$)|$)/.test(version))
    throw new DocumentError(file, `its version is ${version}, and not OpenAPI 3 or Swagger 2`);
  // From 3.1 on, a document may hold only webhooks or components.
  const paths = peek(content, 'paths') ?? (/^3\.[1-9]/.test(version) ? {} : undefined);
  if (!isMap(paths)) throw new DocumentError(file, 'it has no map of paths at its top');
  if (refOf(paths) !== undefined)
    throw new DocumentError(file, 'its paths are a $ref. Bundle it into one file');
  const bases = basesOf(content) ?? [asBase(scalarsOf([peek(content, 'basePath')]).join())];
  const operations = ownKeys(paths)
    .filter((path) => !path.startsWith('x-'))
    .flatMap((path) => operationsAt(source, path, bases));
  return { file, bases, operations };
}
