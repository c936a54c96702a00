// The ignore comments of one file, and the lines that each is for.
import { extname } from 'node:path';
import { type Location, positionsIn } from '../../../../base/text/location';
import { commentsInCode, commentsInYaml, statementIn } from './code';
import type { Span } from './spans';
import { commentsInView, openingTagIn } from './views';

/** One rule of one comment. */
export interface Directive {
  /** As it is written. It is empty where the comment names none. */
  rule: string;
  location: Location;
  firstLine: number;
  lastLine: number;
}

/** It starts its comment, or a line of it, after nothing but the comment's own marks. */
const DIRECTIVE = /^[^\p{L}\p{N}\n`'"]*routeproof-ignore(?![\w-])(.*)/gmu;
const RULES = /^\s*[\w/@][\w/@-]*(?:\s*,\s*\w[\w-]*)*/;

const CODE = /^(\.[cm]?[jt]sx?)?$/;

function commentsIn(text: string, file: string): Span[] {
  const extension = extname(file).toLowerCase();
  if (CODE.test(extension)) return commentsInCode(text);
  if (/^\.ya?ml$/.test(extension)) return commentsInYaml(text);
  return extension === '.json' ? [] : commentsInView(text, extension);
}

/** The text with each comment blanked, and its lines kept. */
function withoutComments(text: string, comments: readonly Span[]): string {
  let rest = '';
  for (const { start, end } of comments) {
    const from = Math.max(start, rest.length);
    rest += text.slice(rest.length, from) + text.slice(from, end).replace(/./g, ' ');
  }
  return rest + text.slice(rest.length);
}

/** `text` has `\n` at each line's end. */
export function directivesIn(text: string, file: string): Directive[] {
  const comments = commentsIn(text, file);
  const positionOf = positionsIn(text);
  const lineOf = (offset: number): number => positionOf(offset).line + 1;
  const written = text.split(/[\n\u2028\u2029]/);
  const code = withoutComments(text, comments).split(/[\n\u2028\u2029]/);
  const codeOn = (line: number): string => code[line - 1]?.trim() ?? '';
  const isOnlyComment = (line: number): boolean =>
    !codeOn(line) && Boolean(written[line - 1]?.trim());

  function linesFor({ start, end }: Span): Pick<Directive, 'firstLine' | 'lastLine'> {
    const [firstLine, endLine] = [lineOf(start), lineOf(end - 1)];
    if (codeOn(firstLine) || codeOn(endLine)) return { firstLine, lastLine: endLine };
    // Other comments and decorators belong to the line under them.
    let lastLine = endLine + 1;
    while (isOnlyComment(lastLine) || /^@[\w.]+(\(.*\))?$/.test(codeOn(lastLine))) lastLine += 1;
    // A comment above a statement or a tag is for all of its lines.
    const below = code.slice(lastLine - 1).join('\n');
    const covered = CODE.test(extname(file)) ? statementIn(below) : openingTagIn(below);
    return { firstLine, lastLine: lastLine + covered.split('\n').length - 1 };
  }

  return comments.flatMap((span) =>
    [...text.slice(span.start, span.end).matchAll(DIRECTIVE)].flatMap((found) => {
      const offset = span.start + found.index + found[0].indexOf('routeproof');
      const location = { file, line: lineOf(offset), column: positionOf(offset).column + 1 };
      // The marks that close a comment may start with dashes.
      const rules = (RULES.exec(found[1] ?? '')?.[0] ?? '').split(',');
      const lines = linesFor(span);
      return rules.map((rule) => ({ rule: rule.trim().replace(/-+$/, ''), location, ...lines }));
    }),
  );
}
