// Findings as text for a terminal.
import { isAbsolute, relative } from 'node:path';
import { type Finding, liesInDependency, type Report } from '../checks/audit/finding';
import type { Location } from '../base/text/location';
import { counted } from '../base/text/phrases';
import { printable } from '../base/text/printable';
import { sourceLineAt } from './source-line';
import { wrapped } from './wrap';

export interface TextStyle {
  colour: boolean;
  /** The terminal's width, at which a sentence is broken between its words. */
  columns?: number;
  hints?: boolean;
}

const CODES = { error: '1;31', warning: '1;33', hint: '1;36', bold: '1', dim: '2' };

const MORE = 'For more on a rule, run: npx routeproof explain RULE';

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

function frameOf(location: Location, style: TextStyle): string[] {
  const source = sourceLineAt(location);
  if (!source) return [];
  const { before, after } = source;
  const gutter = ' '.repeat(String(location.line).length);
  const caret = `${' '.repeat(before.length)}^`;
  return [
    `  ${paint(style, 'dim', `${location.line} |`)} ${before}${after}`,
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
      .split(/(?<=\w[.?]|[)'"\]/][.?]) (?=[A-Z])/)
      .flatMap((sentence) => wrapped(sentence.split(' '), (style.columns ?? Infinity) - 2))
      .map((line) => `  ${line}`),
    ...(location ? [`  ${formatLocation(location)}`, ...frameOf(location, style)] : []),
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

export function handlersRead(report: Report): string {
  const { ownHandlers, ownHandlersReadInFull } = report;
  const others = report.handlers - ownHandlers;
  const own = `${ownHandlersReadInFull} of ${counted(ownHandlers, 'handler')} read in full`;
  const othersRead = report.handlersReadInFull - ownHandlersReadInFull;
  return others > 0 ? `${own} (and ${othersRead} of ${others} from packages)` : own;
}

export function summaryOf(report: Report, style: Pick<TextStyle, 'hints'>): string {
  const { routes, routesUnread, linksChecked, linksSkipped, milliseconds } = report;
  const links = linksChecked + linksSkipped;
  const calls = report.callsChecked + report.callsSkipped;
  const shown = shownIn(report, style);
  const hidden = style.hints ? 0 : countOf(withoutDependencies(report), 'hint');
  const counts = [
    counted(routes, 'route') +
      (report.partial ? ' in a part of the app' : '') +
      (routesUnread > 0 ? ` (no code of the app's own was read on ${routesUnread})` : ''),
    handlersRead(report),
    ...(links > 0 ? [`${linksChecked} of ${counted(links, 'link')} checked`] : []),
    ...(calls > 0 ? [`${report.callsChecked} of ${counted(calls, 'call')} checked`] : []),
    counted(countOf(shown, 'error'), 'error'),
    counted(countOf(shown, 'warning'), 'warning'),
    ...(style.hints ? [counted(countOf(shown, 'hint'), 'hint')] : []),
    ...(hidden > 0 ? [`${counted(hidden, 'hint')} that check --hints shows`] : []),
  ];
  return `routeproof: ${counts.join(', ')} (${Math.round(milliseconds)} ms)`;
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
  const { partial, notes } = report;
  const shown = shownIn(report, style);
  return [
    ...(partial ? [`routeproof: ${paint(style, 'bold', printable(partial))}\n`] : []),
    ...shown.map((finding) => `${formatFinding(finding, style)}\n`),
    ...(folded.length > 0 ? [foldedLine(folded)] : []),
    ...notes.filter((note) => note !== partial).map((note) => `routeproof: ${printable(note)}`),
    summaryOf(report, style),
    ...(shown.length > 0 ? [paint(style, 'dim', MORE)] : []),
  ].join('\n');
}
