// Findings for machines: JSON, lines for editors, SARIF 2.1.0 and GitHub's annotations.
import { pathToFileURL } from 'node:url';
import type { Finding, Report } from '../checks/audit/finding';
import { RULE_NAMES, type RuleName } from '../settings/rule-names';
import { ruleNamed } from '../checks/audit/rule-list';
import { inDependency, type Location } from '../base/text/location';
import { printable } from '../base/text/printable';
import { countOf, formatLocation, shownIn, summaryOf, withoutDependencies } from './console';
import { pathFrom, repositoryRoot } from './repository';

export interface CiStyle {
  hints: boolean;
  /** The app's entry, for a finding that has no place of its own. */
  entry: string;
  version: string;
}

const SARIF_LEVELS = { error: 'error', warning: 'warning', hint: 'note' };
const ANNOTATIONS = { error: 'error', warning: 'warning', hint: 'notice' };

const textOf = ({ route, message }: Finding): string =>
  route ? `${route.method} ${route.path}: ${message}` : message;

const closingLines = (report: Report, style: CiStyle): string[] => [
  ...report.notes.map((note) => `routeproof: ${printable(note)}`),
  summaryOf(report, style),
];

export function findingsAsJson(report: Report, style: CiStyle): string {
  const { routes, routesUnread, handlers, handlersReadInFull, notes } = report;
  const { ownHandlers, ownHandlersReadInFull, linksChecked, linksSkipped } = report;
  const findings = shownIn(report, style);
  const summary = {
    whole: report.partial === undefined,
    routes,
    routesUnread,
    handlers,
    handlersReadInFull,
    ownHandlers,
    ownHandlersReadInFull,
    linksChecked,
    linksSkipped,
    callsChecked: report.callsChecked,
    callsSkipped: report.callsSkipped,
    errors: countOf(findings, 'error'),
    warnings: countOf(findings, 'warning'),
    hints: countOf(style.hints ? findings : withoutDependencies(report), 'hint'),
  };
  return JSON.stringify({ version: 1, findings, summary, notes }, undefined, 2);
}

/** A code host shows a finding only in a file that the repository holds. */
function placeOf({ location, related = [] }: Finding, { entry }: CiStyle): Location {
  const places = [location, ...related.map((other) => other.location)];
  const own = places.find((place) => place && !inDependency(place));
  return own ?? location ?? { file: entry, line: 1, column: 1 };
}

/** As compilers write them, which editors read. The other lines start with `routeproof:`. */
export function findingsAsLines(report: Report, style: CiStyle): string {
  const lines = shownIn(report, style).map(
    (finding) =>
      `${formatLocation(placeOf(finding, style))}: ${finding.severity}: ${printable(textOf(finding))} [${finding.rule}]`,
  );
  return [...lines, ...closingLines(report, style)].join('\n');
}

function physicalLocation({ file, line, column }: Location, root: string): object {
  const path = pathFrom(root, file);
  const uri = path?.split('/').map(encodeURIComponent).join('/') ?? pathToFileURL(file).href;
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column } };
}

/** In a SARIF message, square brackets make links and braces make placeholders. */
const sarifMessage = (text: string): object => ({
  text: text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&'),
});

function sarifRule(id: RuleName): object {
  const { description, level } = ruleNamed(id);
  const help = `${description} The package's \`docs/rules.md\` has a wrong and a right example under \`${id}\`. The \`rules\` option changes its level or turns it off.`;
  const plain = (markdown: string): string => markdown.replaceAll('`', '');
  return {
    id,
    shortDescription: { text: plain(description) },
    fullDescription: { text: plain(description), markdown: description },
    help: { text: plain(help), markdown: help },
    defaultConfiguration: { level: SARIF_LEVELS[level] },
  };
}

export function findingsAsSarif(report: Report, style: CiStyle): string {
  const root = repositoryRoot();
  const results = shownIn(report, style).map((finding) => ({
    ruleId: finding.rule,
    ruleIndex: RULE_NAMES.indexOf(finding.rule),
    level: SARIF_LEVELS[finding.severity],
    message: sarifMessage(textOf(finding)),
    locations: [{ physicalLocation: physicalLocation(placeOf(finding, style), root) }],
    relatedLocations: finding.related?.flatMap(({ message, location }, id) =>
      location
        ? [
            {
              id,
              message: sarifMessage(message),
              physicalLocation: physicalLocation(location, root),
            },
          ]
        : [],
    ),
  }));
  const notes = report.notes.map((note) => ({ level: 'note', message: sarifMessage(note) }));
  const run = {
    tool: {
      driver: { name: 'routeproof', version: style.version, rules: RULE_NAMES.map(sarifRule) },
    },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: notes }],
    columnKind: 'utf16CodeUnits',
    results,
  };
  return JSON.stringify(
    { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] },
    undefined,
    2,
  );
}

const asData = (text: string): string => printable(text).replaceAll('%', '%25');
const asProperty = (text: string): string =>
  asData(text).replaceAll(':', '%3A').replaceAll(',', '%2C');

export function findingsAsAnnotations(report: Report, style: CiStyle): string {
  const root = repositoryRoot();
  const lines = shownIn(report, style).map((finding) => {
    const { file, line, column } = placeOf(finding, style);
    const place = `file=${asProperty(pathFrom(root, file) ?? file)},line=${line},col=${column}`;
    return `::${ANNOTATIONS[finding.severity]} ${place},title=${finding.rule}::${asData(textOf(finding))}`;
  });
  return [...lines, ...closingLines(report, style)].join('\n');
}
