// EJS. Its tags are joined into one program, as EJS does it, but with each character in its place.
import type * as acorn from 'acorn';
import { escapeRegExp } from '../../base/text/regex-syntax';
import { computed } from '../../base/text/holes';
import { type Code, conditionOf, defines, parser, Speller, SYNTAX } from '../expressions';
import { type Hole, readMarkup } from '../markup';
import { type Block, type Dialect, type Include, isWithin, type Scanner, type Span } from '../scan';
import { firstArguments, helperUses } from '../script-calls';

interface EjsTag extends Span {
  /** `literal` is `<%%`, which writes a tag for some other engine to fill. */
  kind: 'statement' | 'output' | 'comment' | 'literal';
  code: Code;
}

const KINDS: Record<string, EjsTag['kind']> = { '=': 'output', '-': 'output', '#': 'comment' };
/** Up to EJS 2, `<% include name %>`. */
const OLD_INCLUDE = /^\s*include\s+([^\s(]\S*)\s*$/;
/** `layout()` and `partial()` come from ejs-mate and its kin. */
const INCLUDERS = ['include', 'layout', 'partial'] as const;

function tagsIn(text: string, { delimiters }: Dialect): EjsTag[] {
  const { openDelimiter = '<', delimiter = '%', closeDelimiter = '>' } = delimiters;
  const [open, mark, close] = [openDelimiter, delimiter, closeDelimiter].map(escapeRegExp);
  const tag = new RegExp(`${open}${mark}(${mark}|[=_#-]|)([^]*?)(?:[-_]?${mark}${close}|$)`, 'dg');
  return [...text.matchAll(tag)].map(
    ({ 0: whole, 1: sign = '', 2: code = '', index, indices }) => ({
      start: index,
      end: index + whole.length,
      kind: sign === delimiter ? 'literal' : (KINDS[sign] ?? 'statement'),
      code: { text: code, offset: indices?.[2]?.[0] ?? index },
    }),
  );
}

/** Only statements give a view its shape. All else is blank. */
function programOf(statements: readonly EjsTag[]): string {
  let program = '';
  for (const { code } of statements)
    program += `${';'.padStart(code.offset - program.length)}${code.text}\n`;
  return program;
}

function blockOf(node: acorn.AnyNode): Block | undefined {
  const { start, end } = node;
  if (node.type === 'IfStatement') {
    const { ifTrue, ifFalse } = conditionOf(node.test);
    const middle = node.consequent.end;
    const branches = [
      { start, end: middle, tests: ifTrue },
      { start: middle, end, tests: ifFalse },
    ];
    return { kind: 'choice', start, end, branches };
  }
  if (node.type === 'SwitchStatement') {
    const starts = node.cases.map((one) => one.start);
    const branches = starts.map((at, index) => ({
      start: at,
      end: starts[index + 1] ?? end,
      tests: [],
    }));
    return { kind: 'choice', start, end, branches };
  }
  return /^(For|While|DoWhile|Try)|Function/.test(node.type)
    ? { kind: 'repeat', start, end, branches: [] }
    : undefined;
}

function blocksIn(program: acorn.Program): Block[] {
  const blocks: Block[] = [];
  const waiting: unknown[] = [program];
  while (waiting.length > 0) {
    const value = waiting.pop();
    if (typeof value !== 'object' || value === null) continue;
    const block = 'type' in value ? blockOf(value as acorn.AnyNode) : undefined;
    if (block) blocks.push(block);
    for (const child of Object.values(value)) waiting.push(child);
  }
  return blocks.sort((a, b) => a.start - b.start);
}

/** The blocks, and the script comments, which can open in one tag and close in a later one. */
function shapeOf(statements: readonly EjsTag[]): { blocks: Block[]; comments: Span[] } | undefined {
  const comments: acorn.Comment[] = [];
  if (statements.length === 0) return { blocks: [], comments };
  try {
    const program = parser().parse(programOf(statements), { ...SYNTAX, onComment: comments });
    return { blocks: blocksIn(program), comments: comments.filter(({ type }) => type === 'Block') };
  } catch {
    return undefined;
  }
}

export const scanEjs: Scanner = (text, dialect) => {
  const all = tagsIn(text, dialect);
  const oldIncludeOf = ({ code }: EjsTag): string | undefined => OLD_INCLUDE.exec(code.text)?.[1];
  const shape = shapeOf(all.filter((tag) => tag.kind === 'statement' && !oldIncludeOf(tag)));
  const tags: EjsTag[] = [];
  for (const tag of all) {
    const last = tags.at(-1);
    if (last && isWithin(shape?.comments ?? [], tag.start)) last.end = tag.end;
    else tags.push(tag);
  }
  const live = tags.filter(({ kind }) => kind === 'statement' || kind === 'output');
  const code = live.map((tag) => tag.code);
  const speller = new Speller(text, code);
  const holes = tags.map(({ start, end, kind, code: { text: source } }): Hole => {
    if (kind === 'output') return { start, end, output: () => speller.spell(source) };
    // Where the statements do not parse, nothing is known of what they choose.
    const isSilent = kind === 'comment' || (kind === 'statement' && shape !== undefined);
    return { start, end, output: isSilent ? undefined : computed };
  });
  const includes = INCLUDERS.flatMap((kind): Include[] => {
    const calls = firstArguments(kind, code);
    return calls.length > 0 && defines(text, kind) ? [] : calls.map((call) => ({ kind, ...call }));
  });
  for (const tag of live) {
    const name = oldIncludeOf(tag)?.replace(/['"]/g, '');
    if (name) includes.push({ kind: 'include', name, offset: tag.code.offset });
  }
  const blocks = shape?.blocks ?? [];
  return {
    ...readMarkup(text, holes, blocks),
    ...helperUses(text, code, dialect.helper),
    blocks,
    includes,
  };
};
