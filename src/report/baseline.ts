// The findings that an app already has, so that only new ones fail. Users keep this file: later versions must read it.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { type Finding, liesInDependency, type Report } from '../checks/audit/finding';
import { groupBy } from '../base/lists';
import { isPlainObject } from '../base/plain-object';
import { messageOf } from '../base/errors/message';
import { FileError } from '../base/errors/file';
import { decodeText } from '../base/text/decoding';
import { counted } from '../base/text/phrases';
import { shortPath } from './console';

const VERSION = 1;
const FIELDS = ['rule', 'route', 'param', 'link', 'file'] as const;

/** It holds no line, no message and no absolute path, since those change while the finding stays. */
type Identity = Partial<Record<(typeof FIELDS)[number], string>>;
export type Entry = Identity & { count: number };

const keyOf = (identity: Identity): string =>
  JSON.stringify(FIELDS.map((field) => identity[field] ?? ''));

function identityOf(finding: Finding, baselineFile: string): Identity {
  const { rule, route, param, link } = finding;
  // A route identifies its finding wherever its handler moves. Views and middleware have only their file.
  // A missing middleware is shown at the first of its readers, whose file may change.
  const file =
    (!route || route.method === 'USE') && rule !== 'missing-middleware' && finding.location
      ? relative(dirname(resolve(baselineFile)), finding.location.file)
      : undefined;
  const portable = file?.replaceAll('\\', '/').replace(/^.*node_modules\//, 'node_modules/');
  return { rule, route: route && `${route.method} ${route.path}`, param, link, file: portable };
}

const isEntry = (entry: unknown): entry is Entry =>
  isPlainObject(entry) &&
  typeof entry.rule === 'string' &&
  Number.isInteger(entry.count) &&
  FIELDS.every((field) => ['string', 'undefined'].includes(typeof entry[field]));

export function readBaseline(file: string, mayBeAbsent: boolean): Entry[] {
  if (!existsSync(file)) {
    if (mayBeAbsent) return [];
    throw new FileError(
      `the baseline ${file} does not exist. Run routeproof check with --update-baseline to create it.`,
    );
  }
  const damaged = (cause: string): FileError =>
    new FileError(
      `the baseline ${file} is damaged, and was left as it is: ${cause}. Restore it, or delete it and run with --update-baseline.`,
    );
  let content: unknown;
  try {
    content = JSON.parse(decodeText(readFileSync(file)));
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (!isPlainObject(content) || typeof content.version !== 'number')
    throw damaged('it has no version');
  if (content.version !== VERSION)
    throw new FileError(
      `the baseline ${file} has version ${content.version}, and this routeproof reads version ${VERSION}. Upgrade routeproof.`,
    );
  if (!Array.isArray(content.findings) || !content.findings.every(isEntry))
    throw damaged('its findings are not a list of entries with a rule and a count');
  return content.findings;
}

export function baselineText(file: string, findings: readonly Finding[]): string {
  const loud = findings.filter((one) => one.severity !== 'hint' && !liesInDependency(one));
  const groups = groupBy(
    loud.map((finding) => identityOf(finding, file)),
    keyOf,
  );
  const entries = [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, same]) => ({ ...same[0], count: same.length }));
  return `${JSON.stringify({ version: VERSION, findings: entries }, undefined, 2)}\n`;
}

/** The report without the findings that the baseline covers, and with a note that counts them. */
export function withoutBaseline(report: Report, file: string): Report {
  const allowed = new Map<string, number>();
  for (const entry of readBaseline(file, false))
    allowed.set(keyOf(entry), (allowed.get(keyOf(entry)) ?? 0) + entry.count);
  const findings = report.findings.filter((finding) => {
    const key = keyOf(identityOf(finding, file));
    const left = allowed.get(key) ?? 0;
    if (left > 0) allowed.set(key, left - 1);
    return left <= 0;
  });
  const known = counted(report.findings.length - findings.length, 'known finding');
  const gone = [...allowed.values()].reduce((sum, left) => sum + left, 0);
  const stale = gone > 0 ? `, and ${gone} that no longer occur; --update-baseline drops those` : '';
  const note = `${shortPath(file)} holds ${known}${stale}.`;
  return { ...report, findings, notes: [...report.notes, note] };
}

/** In a running app, a baseline that cannot be used is only a note. */
export function underBaseline(report: Report, file: string | undefined): Report {
  try {
    return file === undefined ? report : withoutBaseline(report, file);
  } catch (error) {
    return { ...report, notes: [...report.notes, messageOf(error)] };
  }
}
