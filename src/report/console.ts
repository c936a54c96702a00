// Findings as text for a terminal.
import { readFileSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { type Finding, liesInDependency, type Report } from '../audit/finding';
import type { Location } from '../text/location';
import { counted } from '../text/phrases';
import { printable } from '../text/printable';

export interface TextStyle {
  colour: boolean;
  /** Show the line of source under each location. */
  frames?: boolean;
  hints?: boolean;
}

const CODES = { error: '1;31', warning: '1;33', hint: '1;36', bold: '1', dim: '2' };
const FRAME_WIDTH = 120;

export const wantsColour = (stream: { isTTY?: boolean }): boolean =>
  stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

const paint = ({ colour }: TextStyle, code: keyof typeof CODES, text: string): string =>
  colour ? `\x1b[${CODES[code]}m${text}\x1b[0m` : text;

/** Relative to the working directory where the file is inside it. */
export function shortPath(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}

export const formatLocation = ({ file, line, column }: Location): string =>
  printable(`${shortPath(file)}:${line}:${column}`);

function frameOf({ file, line, column }: Location, style: TextStyle): string[] {
  let source: string | undefined;
  try {
    source = readFileSync(file, 'utf8')
      .replace(/^\ufeff/, '')
      .split(/\r\n|[\n\r]/)[line - 1];
  } catch {
    // A source map may name a file that was not shipped.
  }
  if (!source || source.includes('\0')) return [];
  // A minified line is shown around the column.
  const from = column > FRAME_WIDTH ? column - FRAME_WIDTH / 2 : 0;
  const show = (text: string): string => printable(text.replaceAll('\t', ' '));
  const gutter = ' '.repeat(String(line).length);
  const caret = `${' '.repeat(show(source.slice(from, column - 1)).length)}^`;
  return [
    `  ${paint(style, 'dim', `${line} |`)} ${show(source.slice(from, from + FRAME_WIDTH))}`,
    `  ${paint(style, 'dim', `${gutter} |`)} ${paint(style, 'bold', caret)}`,
  ];
}

function formatFinding(
  { rule, severity, route, message, location, related = [] }: Finding,
  style: TextStyle,
): string {
  const head = [
    paint(style, severity, severity),
    paint(style, 'bold', rule),
    route && printable(`${route.method} ${route.path}`),
  ];
  return [
    head.filter(Boolean).join('  '),
    ...printable(message)
      .split(/(?<=\w[.?]|[)'\]/][.?]) (?=[A-Z])/)
      .map((sentence) => `  ${sentence}`),
    ...(location
      ? [`  ${formatLocation(location)}`, ...(style.frames ? frameOf(location, style) : [])]
      : []),
    ...related.flatMap((other) =>
      other.location
        ? [
            `  ${formatLocation(other.location)} ${paint(style, 'dim', `(${printable(other.message)})`)}`,
          ]
        : [],
    ),
  ].join('\n');
}

export const countOf = (findings: readonly Finding[], severity: Finding['severity']): number =>
  findings.filter((finding) => finding.severity === severity).length;

export const withoutDependencies = ({ findings }: Report): Finding[] =>
  findings.filter((finding) => !liesInDependency(finding));

/** Hints, and findings in dependencies, are shown only when they are asked for. */
export const shownIn = (report: Report, { hints }: Pick<TextStyle, 'hints'>): Finding[] =>
  hints
    ? report.findings
    : withoutDependencies(report).filter(({ severity }) => severity !== 'hint');

export function summaryOf(report: Report, style: Pick<TextStyle, 'hints'>): string {
  const { routes, handlers, handlersReadInFull, linksChecked, linksSkipped, milliseconds } = report;
  const links = linksChecked + linksSkipped;
  const shown = shownIn(report, style);
  const hidden = style.hints ? 0 : countOf(withoutDependencies(report), 'hint');
  const counts = [
    ...(links > 0 ? [`${linksChecked} of ${counted(links, 'link')} checked`] : []),
    counted(countOf(shown, 'error'), 'error'),
    counted(countOf(shown, 'warning'), 'warning'),
    ...(style.hints ? [counted(countOf(shown, 'hint'), 'hint')] : []),
    ...(hidden > 0 ? [`${counted(hidden, 'hint')} that check --hints shows`] : []),
  ];
  return `routeproof: ${counted(routes, 'route')}, ${handlersReadInFull} of ${counted(handlers, 'handler')} read in full, ${counts.join(', ')} (${Math.round(milliseconds)} ms)`;
}

function foldedLine(findings: readonly Finding[]): string {
  const packages = new Set(
    findings.map(
      ({ location }) =>
        /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(location?.file ?? '')?.[1],
    ),
  );
  return printable(
    `routeproof: ${counted(findings.length, 'finding')} in node_modules (${[...packages].join(', ')}); audit(app) or check --hints lists them.`,
  );
}

/** The findings, what the audit could not do, and one line of summary. */
export function formatReport(report: Report, style: TextStyle): string {
  const loud = report.findings.filter(({ severity }) => severity !== 'hint');
  const folded = style.hints ? [] : loud.filter(liesInDependency);
  return [
    ...shownIn(report, style).map((finding) => `${formatFinding(finding, style)}\n`),
    ...(folded.length > 0 ? [foldedLine(folded)] : []),
    ...report.notes.map((note) => `routeproof: ${printable(note)}`),
    summaryOf(report, style),
  ].join('\n');
}
