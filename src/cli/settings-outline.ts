// What a module of settings says about loading the app, read without running it.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import type { AnyNode, Program } from 'acorn';
import { decodeText } from '../base/text/decoding';

export const NEEDED_AHEAD = ['entry', 'require', 'connect', 'baseline'];

export const notWrittenOut = (key: string): string =>
  `${key} must be written out in the exported object, since it is needed before a file with imports can run.`;

function* nodesIn(value: unknown): Generator<AnyNode> {
  if (typeof value !== 'object' || value === null) return;
  if ('type' in value) yield value as AnyNode;
  for (const member of Object.values(value)) yield* nodesIn(member);
}

/** Whether it may load more than Node's own modules and JSON, or cannot be run at once. */
function needsAppProcess(node: AnyNode): boolean {
  if (node.type === 'AwaitExpression') return true;
  const isRequire =
    node.type === 'CallExpression' &&
    node.callee.type === 'Identifier' &&
    /^(require|createRequire)$/.test(node.callee.name);
  const source = isRequire ? node.arguments[0] : 'source' in node ? node.source : undefined;
  const name = source?.type === 'Literal' ? String(source.value) : '';
  return Boolean(source) && !isBuiltin(name) && !name.endsWith('.json');
}

function exportedBy({ body }: Program, text: string): AnyNode | undefined {
  const exported = body.flatMap((statement): AnyNode[] => {
    if (statement.type === 'ExportDefaultDeclaration') return [statement.declaration];
    const node = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    if (node?.type !== 'AssignmentExpression') return [];
    return text.slice(node.left.start, node.left.end) === 'module.exports' ? [node.right] : [];
  });
  const last = exported.at(-1);
  if (last?.type !== 'Identifier') return last;
  const variables = body.flatMap((one) =>
    one.type === 'VariableDeclaration' ? one.declarations : [],
  );
  return (
    variables.find(({ id }) => id.type === 'Identifier' && id.name === last.name)?.init ?? undefined
  );
}

function literalOf(node: AnyNode | null, key: string): unknown {
  if (node?.type === 'Literal') return node.value;
  if (node?.type === 'ArrayExpression') return node.elements.map((item) => literalOf(item, key));
  throw new TypeError(notWrittenOut(key));
}

/** Gives `undefined` for a module that imports none of the app's code, and so can simply be run. */
export function outlineOf(file: string): object | undefined {
  const { parse } = require('acorn') as typeof import('acorn');
  const text = decodeText(readFileSync(file));
  let program: Program;
  try {
    program = parse(text, {
      ecmaVersion: 'latest',
      allowImportExportEverywhere: true,
      allowAwaitOutsideFunction: true,
      allowReturnOutsideFunction: true,
      sourceType: /^\s*(import|export)\b(?!\s*\()/m.test(text) ? 'module' : 'script',
    });
  } catch (error) {
    // Given with --config, it may be TypeScript, which the app's own loader reads.
    if (/\.[cm]?js$/.test(file)) throw error;
    return {};
  }
  if (![...nodesIn(program)].some(needsAppProcess)) return undefined;
  const exported = exportedBy(program, text);
  const written: Record<string, unknown> = {};
  for (const member of exported?.type === 'ObjectExpression' ? exported.properties : []) {
    if (member.type !== 'Property' || member.computed) continue;
    const { key, value } = member;
    const name =
      key.type === 'Identifier' ? key.name : key.type === 'Literal' ? String(key.value) : '';
    written[name] = NEEDED_AHEAD.includes(name) ? literalOf(value, name) : undefined;
  }
  return written;
}
