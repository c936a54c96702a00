// Makes the renames that a check offers. Each is made at all of its reads, or at none.
import { cached } from '../../base/cache';
import { messageOf } from '../../base/errors/message';
import { groupBy, unique } from '../../base/lists';
import { type Location, positionsIn } from '../../base/text/location';
import { counted } from '../../base/text/phrases';
import type { Fix } from '../../checks/audit/fixes';
import type { Node } from '../../evaluator/syntax';
import { shortPath } from '../../report/console';
import { type Edit, type ParamUse, parseSource, usesOf } from './param-uses';
import { SourceFile, Unfixable } from './source-file';

interface Opened {
  source: SourceFile;
  program: Node;
  edits: Edit[];
}

export interface Applied {
  /** What was changed, and what was left and why. */
  notes: string[];
  changed: string[];
}

/** A source map may point beside a read, and a decorator's read is placed at its method. */
function usesAt(uses: ParamUse[], text: string, { line, column }: Location): ParamUse[] {
  const positionOf = positionsIn(text);
  const compare = (offset: number): number => {
    const position = positionOf(offset);
    return position.line + 1 - line || position.column + 1 - column;
  };
  const isOnLine = ({ start, end }: Node): boolean =>
    positionOf(start).line < line && line <= positionOf(end).line + 1;
  const exact = uses.filter(({ node }) => compare(node.start) <= 0 && compare(node.end) > 0);
  if (exact.length > 0) return exact;
  const near = uses.filter(({ node, handler }) =>
    node.type === 'CallExpression' && handler
      ? isOnLine({ ...handler, end: node.end })
      : isOnLine(node),
  );
  return unique(near.map(({ handler }) => handler)).length === 1 ? near : [];
}

function editsFor({ from, to }: Fix, reads: Location[], { source, program }: Opened): Edit[] {
  const uses = usesOf(program, from, to);
  const found = reads.flatMap((read) => {
    const here = usesAt(uses, source.text, read);
    if (here.length > 0) return here;
    throw new Unfixable(`has no plain read of params.${from} on line ${read.line}`);
  });
  // A write, or a read in code that was not followed, would be left with the old name.
  const handlers = new Set(found.map(({ handler }) => handler));
  const other = uses.find((use) => handlers.has(use.handler) && !found.includes(use));
  if (other) {
    const { line } = positionsIn(source.text)(other.node.start);
    throw new Unfixable(
      `also has params.${from} on line ${line + 1}, which may mean another thing`,
    );
  }
  return found.flatMap(({ edits }) => edits);
}

function edited(text: string, edits: readonly Edit[]): string {
  return [...new Map(edits.map((edit) => [edit.start, edit])).values()]
    .sort((a, b) => b.start - a.start)
    .reduce((rest, { start, end, text }) => rest.slice(0, start) + text + rest.slice(end), text);
}

export function applyFixes(fixes: readonly Fix[], root: string, readAt: number): Applied {
  const opened = new Map<string, Opened>();
  const open = (file: string): Opened =>
    cached(opened, file, () => {
      const source = new SourceFile(file, root, readAt);
      return { source, program: parseSource(source.text, file), edits: [] };
    });

  function plan(fix: Fix): string[] {
    const planned: { file: Opened; edits: Edit[]; note: string }[] = [];
    for (const [path, reads] of groupBy(fix.reads, ({ file }) => file)) {
      try {
        const file = open(path);
        const edits = editsFor(fix, reads, file);
        parseSource(edited(file.source.text, [...file.edits, ...edits]), path);
        const lines = unique(reads.map(({ line }) => line)).sort((a, b) => a - b);
        const note = `Fixed ${shortPath(path)}:${lines.join(',')}: the param ${fix.from} is now ${fix.to} (${counted(reads.length, 'read')}).`;
        planned.push({ file, edits, note });
      } catch (error) {
        const why =
          error instanceof Unfixable ? error.message : `cannot be rewritten: ${messageOf(error)}`;
        return [
          `The param ${fix.from} was not renamed to ${fix.to}, since ${shortPath(path)} ${why}.`,
        ];
      }
    }
    for (const { file, edits } of planned) file.edits.push(...edits);
    return planned.map(({ note }) => note);
  }

  // The findings on routes that share a handler have the same fix.
  const keyOf = ({ to, reads }: Fix): string =>
    to +
    reads
      .map((read) => JSON.stringify(read))
      .sort()
      .join();
  const notes = [...new Map(fixes.map((fix) => [keyOf(fix), fix])).values()].flatMap(plan);
  const changed = [...opened].filter(([, { edits }]) => edits.length > 0);
  const [stale] = changed.find(([, { source }]) => !source.isUnchanged()) ?? [];
  if (stale !== undefined)
    return {
      notes: [`Nothing was fixed, since ${shortPath(stale)} has changed.`],
      changed: [],
    };
  for (const [, { source, edits }] of changed) source.write(edited(source.text, edits));
  return { notes, changed: changed.map(([path]) => path) };
}
