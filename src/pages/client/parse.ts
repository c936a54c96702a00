// The syntax tree of a client's file. Babel's parser is loaded only for what acorn cannot read.
import type * as babel from '@babel/parser';
import type * as acorn from 'acorn';
import { HOLE } from '../../base/text/holes';
import { forEachChild, type Node } from '../../evaluator/syntax';

const COMPONENT = /\.(vue|svelte)$/;
const SCRIPT_ELEMENT = /<!--[^]*?-->|(<script\b(?:"[^"]*"|'[^']*'|[^>"'])*>)([^]*?)<\/script/gi;
const MAY_HOLD_JSX = /<\/[\w.]*>|\/>/;
/** A letter that stands for a hole while the text is parsed, in a string or out of one. */
const STAND_IN = '\u01c2';

/** A component's scripts at their own offsets, with blanks for all before and between them. */
function scriptsIn(component: string): { code: string; extension: string } {
  let [code, extension] = ['', '.js'];
  for (const { 1: tag, 2: body = '', index } of component.matchAll(SCRIPT_ELEMENT)) {
    if (tag === undefined || /\btype=["']?[\w/+]*json/.test(tag)) continue;
    extension = /\blang=["']?(tsx?)\b/.exec(tag)?.[1]?.replace(/^/, '.') ?? extension;
    code = `${code}\n;`.padEnd(index + tag.length) + body;
  }
  return { code, extension };
}

function byAcorn(code: string): acorn.Program {
  return (require('acorn') as typeof acorn).parse(code, {
    ecmaVersion: 'latest',
    sourceType: /^\s*(import|export)\b/m.test(code) ? 'module' : 'script',
    allowAwaitOutsideFunction: true,
    allowReturnOutsideFunction: true,
  });
}

function byBabel(code: string, syntax: babel.ParserPlugin[]): acorn.Program {
  const { program } = (require('@babel/parser') as typeof babel).parse(code, {
    sourceType: 'module',
    strictMode: false,
    errorRecovery: true,
    attachComment: false,
    plugins: [
      ['estree', { classFeatures: true }],
      'decorators-legacy',
      'exportDefaultFrom',
      ...syntax,
    ],
  });
  return program as unknown as acorn.Program;
}

function parsersFor(name: string, code: string): (() => acorn.Program)[] {
  if (/\.[cm]?ts$/.test(name)) return [() => byBabel(code, ['typescript'])];
  if (name.endsWith('.tsx')) return [() => byBabel(code, ['typescript', 'jsx'])];
  const others = [() => byBabel(code, ['jsx']), () => byBabel(code, ['jsx', 'flow'])];
  return MAY_HOLD_JSX.test(code) ? others : [() => byAcorn(code), ...others];
}

function restoreHoles(node: Node): void {
  if (node.type === 'Literal' && typeof node.value === 'string')
    node.value = node.value.replaceAll(STAND_IN, HOLE);
  if (node.type === 'TemplateElement')
    node.value.cooked = node.value.cooked?.replaceAll(STAND_IN, HOLE);
  forEachChild(node, restoreHoles);
}

/**
 * `undefined` if it does not parse. The text may hold holes, where a view prints a value. What is
 * `isServed` goes to a browser as it stands, so it is plain JavaScript.
 */
export function parseScript(
  text: string,
  file: string,
  isServed = false,
): acorn.Program | undefined {
  const hasHoles = text.includes(HOLE);
  const source = hasHoles ? text.replaceAll(HOLE, STAND_IN) : text;
  const { code, extension } = COMPONENT.test(file)
    ? scriptsIn(source)
    : { code: source, extension: file };
  for (const parse of isServed ? [() => byAcorn(code)] : parsersFor(extension, code)) {
    try {
      const program = parse();
      if (hasHoles) restoreHoles(program);
      return program;
    } catch {
      // Another syntax, a fault of the file's, or nested too deep.
    }
  }
  return undefined;
}
