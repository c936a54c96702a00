// An OpenAPI document's file: its content, and the place of each key in it.
import { readFileSync, statSync } from 'node:fs';
import type * as acorn from 'acorn';
import type * as yaml from 'yaml';
import { once } from '../../../base/cache';
import { DocumentError } from '../../../base/errors/document';
import { LIMITS } from '../../../base/errors/limits';
import { messageOf } from '../../../base/errors/message';
import { decodeText } from '../../../base/text/decoding';
import { type Location, positionsIn } from '../../../base/text/location';

export interface Source {
  file?: string;
  content: unknown;
  /** Where the last of these nested keys stands, or the deepest of them that can be found. */
  locate(keys: readonly string[]): Location | undefined;
}

interface Parsed {
  content: unknown;
  offsetOf(keys: readonly string[]): number;
}

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'there is no permission to read it',
};

function textOf(file: string): string {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error('it is not a file');
  if (stats.size > LIMITS.documentBytes) {
    const limit = LIMITS.documentBytes.toLocaleString('en-US');
    throw new Error(`it is past the limit of ${limit} bytes. Give its content as an object`);
  }
  const text = decodeText(readFileSync(file));
  if (text.trim() === '') throw new Error('it is empty');
  return text;
}

const syntaxOf = (text: string): acorn.Expression =>
  (require('acorn') as typeof acorn).parseExpressionAt(text, 0, { ecmaVersion: 'latest' });

/** V8 gives some faults a position, and quotes the text around the others. */
function faultOfJson(text: string, message: string): string {
  let offset = Number(/position (\d+)/.exec(message)?.[1]);
  try {
    if (Number.isNaN(offset)) syntaxOf(text);
  } catch (error) {
    offset = Number((error as { pos?: number }).pos);
  }
  if (Number.isNaN(offset)) return message.replace(/\s+/g, ' ');
  const fault = message.replace(/( in JSON)? at position[^]*|, (\.{3})?"[^]*/, '');
  return `${fault} at line ${positionsIn(text)(offset).line + 1}`;
}

function parseJson(text: string): Parsed {
  // Positions cost a second parse, which a document that agrees with its app never needs.
  const tree = once(() => syntaxOf(text));
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (cause) {
    throw new Error(`it is not valid JSON: ${faultOfJson(text, messageOf(cause))}`, { cause });
  }
  function offsetOf(keys: readonly string[]): number {
    let [node, offset]: [acorn.AnyNode | undefined, number] = [tree(), 0];
    for (const key of keys) {
      const members: acorn.AnyNode[] = node?.type === 'ObjectExpression' ? node.properties : [];
      const member = members.findLast(
        (one) => one.type === 'Property' && one.key.type === 'Literal' && one.key.value === key,
      );
      node = member?.type === 'Property' ? member.value : undefined;
      offset = member?.start ?? offset;
    }
    return offset;
  }
  return { content, offsetOf };
}

function parseYaml(text: string): Parsed {
  const { parseDocument, isMap, isScalar } = require('yaml') as typeof yaml;
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  const [error] = document.errors;
  if (error) throw new Error(`it is not valid YAML: ${error.message.replace(/:?\n[^]*/, '')}`);
  function offsetOf(keys: readonly string[]): number {
    let [node, offset]: [unknown, number] = [document.contents, 0];
    for (const key of keys) {
      const pairs: yaml.Pair[] = isMap(node) ? node.items : [];
      const pair = pairs.find((one) => isScalar(one.key) && one.key.value === key);
      node = pair?.value;
      offset = (pair?.key as yaml.Scalar | undefined)?.range?.[0] ?? offset;
    }
    return offset;
  }
  // toJS() refuses a document whose aliases would multiply.
  return { content: document.toJS(), offsetOf };
}

export function readSource(file: string): Source {
  try {
    if (/\.[cm]?[jt]s$/.test(file))
      throw new Error('it is code, and not JSON or YAML. Give the object that it makes');
    const text = textOf(file);
    const isJson = /\.json$/i.test(file) || (!/\.ya?ml$/i.test(file) && /^\s*\{/.test(text));
    const parsed = isJson ? parseJson(text) : parseYaml(text);
    const positionOf = once(() => positionsIn(text));
    const locate = (keys: readonly string[]): Location => {
      const { line, column } = positionOf()(parsed.offsetOf(keys));
      return { file, line: line + 1, column: column + 1 };
    };
    return { file, content: parsed.content, locate };
  } catch (error) {
    throw new DocumentError(
      file,
      CAUSES[(error as { code?: string }).code ?? ''] ?? messageOf(error),
    );
  }
}
