// The name that an author gave a function, where the engine kept none. It stands just before the
// function in the author's file, which may be TypeScript, so that text is matched and not parsed.
import { readFileSync } from 'node:fs';
import { type Fn, nameOf } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { cached } from '../../base/cache';
import { locate } from '../../analysis/sites';
import type { Location } from '../../base/text/location';

const MOST_LINES = 200;
const NEAR_LINES = 6;
const MOST_CHARACTERS = 400;
const MOST_FILES = 16;

/** What compilers call a function that has no name. */
const COMPILED_NAME = /^(_ref\d*|_callee\d*|value)?$/;
const NO_NAME = /^(exports|default|value)$/;

const NAME = String.raw`(?<name>[\p{ID_Start}_$#][\p{ID_Continue}$]*)`;
const ending = (pattern: string): RegExp => new RegExp(`(?:${pattern})\\s*$`, 'u');

/** `asyncHandler(` or `wrap(options, `, but not `router.use(`, whose result is no handler. */
const WRAPPER = ending(
  String.raw`[\w$.]+(?<!\.(?:use|all|get|post|put|patch|delete|param|route|map|then))(?:<[^()]*>)?\((?:[^()'"]*,)?`,
);
/** What stands between a name and the function that it means. */
const BETWEEN = [
  ending(String.raw`/\*[^/]*\*/|\b(?:async|function)\b\s*\*?|<[^<>=]*>(?<!=>)`),
  WRAPPER,
  // A factory lends its name to what it returns.
  ending(String.raw`(?:\([^()]*\)(?:\s*:[^=()]+)?|[\w$]+)\s*=>(?:\s*\{\s*return)?`),
  ending(String.raw`\bfunction\s*\([^()]*\)\s*\{\s*return`),
];
const NAMINGS = [
  String.raw`\b(?:const|let|var|public|private|protected|readonly|static)\s+${NAME}\s*:[^=;]+=`,
  String.raw`(?:^|[;{}\n])\s*${NAME}\s*:[\w$.<>,\[\] ]+=`,
  String.raw`${NAME}\s*=`,
  String.raw`\[['"]${NAME}['"]\]\s*=`,
  String.raw`[{,]\s*${NAME}\s*:`,
  String.raw`\bfunction\s+${NAME}\s*\([^()]*\)[^(){}]*\{\s*return`,
].map(ending);
/** A class field, as Babel, esbuild, SWC and TypeScript write it. */
const COMPILED_FIELD = ending(
  String.raw`\(\s*_?this,\s*['"]${NAME}['"],(?:\s*\{[\w\s:,]*\bvalue:)?`,
);

const lines = new Map<string, string[]>();

/** The lines of code that lead up to a place, the last one cut there. */
function linesBefore({ file, line, column }: Location): string[] {
  if (lines.size > MOST_FILES) lines.clear();
  const all = cached(lines, file, () => {
    try {
      return readFileSync(file, 'utf8').split(/\r\n|[\n\r\u2028\u2029]/);
    } catch {
      return []; // a source map may name a file that was not shipped
    }
  });
  const above = all.slice(Math.max(0, line - MOST_LINES), line - 1);
  const code = above.filter((text) => !/^\s*(\/\/|\/?\*|$)/.test(text));
  return [...code, all[line - 1]?.slice(0, column - 1) ?? ''];
}

/** A handler in a list that is written one to a line has the list's name: `exports.save = [`. */
function nameOfListAround(before: readonly string[]): string {
  const indent = (text: string): number => text.length - text.trimStart().length;
  const own = before.at(-1) ?? '';
  if (!/^\s*([\w$.]+\(\s*)*(async\s*)?(function\s*)?$/.test(own.slice(0, MOST_CHARACTERS)))
    return '';
  const opening = before.findLast((text) => indent(text) < indent(own))?.trimEnd() ?? '';
  return opening.endsWith('[') ? nameAtEndOf(`,${opening.slice(-MOST_CHARACTERS, -1)}`) : '';
}

function nameAtEndOf(text: string): string {
  const name = [COMPILED_FIELD, ...NAMINGS].map((naming) => naming.exec(text)).find(Boolean)
    ?.groups?.name;
  if (name !== undefined) return NO_NAME.test(name) ? '' : name;
  const between = BETWEEN.find((pattern) => pattern.test(text));
  return between ? nameAtEndOf(text.replace(between, '')) : '';
}

const names = new WeakMap<Fn, string>();

/** Empty where there is none. This may need the inspector, so ask only for what will be shown. */
export function givenName(fn: Fn): string {
  const own = nameOf(fn);
  if (!COMPILED_NAME.test(own)) return own;
  return cached(names, fn, () => {
    const location = inspecting(() => locate({ fn }));
    const before = location ? linesBefore(location) : [];
    const text = before.slice(-NEAR_LINES).join('\n').slice(-MOST_CHARACTERS);
    return nameAtEndOf(text) || nameOfListAround(before) || own;
  });
}
