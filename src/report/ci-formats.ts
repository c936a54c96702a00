// Findings for machines: JSON, SARIF 2.1.0 and GitHub's annotations.
import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Finding, Report } from '../audit/finding';
import { RULE_NAMES } from '../rules/list';
import { ruleNamed } from '../rules/rule';
import type { Location } from '../text/location';
import { printable } from '../text/printable';
import { countOf, shortPath, summaryOf } from './console';

const SARIF_LEVELS = { error: 'error', warning: 'warning', hint: 'note' };
const ANNOTATIONS = { error: 'error', warning: 'warning', hint: 'notice' };

const textOf = ({ route, message }: Finding): string =>
  route ? `${route.method} ${route.path}: ${message}` : message;

export function findingsAsJson({
  findings,
  routes,
  handlers,
  handlersReadInFull,
  notes,
}: Report): string {
  const summary = {
    routes,
    handlers,
    handlersReadInFull,
    errors: countOf(findings, 'error'),
    warnings: countOf(findings, 'warning'),
  };
  return JSON.stringify({ version: 1, findings, summary, notes }, undefined, 2);
}

function physicalLocation({ file, line, column }: Location): object {
  const path = shortPath(file);
  const uri = isAbsolute(path)
    ? pathToFileURL(path).href
    : path.split(sep).map(encodeURIComponent).join('/');
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column } };
}

/** In a SARIF message, square brackets make links and braces make placeholders. */
const sarifMessage = (text: string): object => ({
  text: text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&'),
});

export function findingsAsSarif({ findings }: Report, version: string): string {
  const rules = RULE_NAMES.map((id) => ({
    id,
    defaultConfiguration: { level: SARIF_LEVELS[ruleNamed(id).level] },
  }));
  const results = findings.map((finding) => ({
    ruleId: finding.rule,
    ruleIndex: RULE_NAMES.indexOf(finding.rule),
    level: SARIF_LEVELS[finding.severity],
    message: sarifMessage(textOf(finding)),
    locations: finding.location ? [{ physicalLocation: physicalLocation(finding.location) }] : [],
    relatedLocations: finding.related?.flatMap(({ message, location }, id) =>
      location
        ? [{ id, message: sarifMessage(message), physicalLocation: physicalLocation(location) }]
        : [],
    ),
  }));
  const run = {
    tool: { driver: { name: 'routeproof', version, rules } },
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

export function findingsAsAnnotations(report: Report): string {
  const lines = report.findings.map((finding) => {
    const { location, rule, severity } = finding;
    const place = location
      ? `file=${asProperty(shortPath(location.file).replaceAll(sep, '/'))},line=${location.line},col=${location.column},`
      : '';
    return `::${ANNOTATIONS[severity]} ${place}title=${rule}::${asData(textOf(finding))}`;
  });
  return [
    ...lines,
    ...report.notes.map((note) => `routeproof: ${printable(note)}`),
    summaryOf(report, report.findings, { colour: false }),
  ].join('\n');
}
