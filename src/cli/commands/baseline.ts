// The findings that an app already has, so that only new ones fail. Users keep this file: later versions must read it.
import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { Finding } from '../../checks/audit/finding';
import { groupBy } from '../../base/lists';
import { isPlainObject } from '../../base/plain-object';
import { messageOf } from '../../base/errors/message';
import { CliError } from '../error';
import { readJson, writeAtomically } from '../files';

const VERSION = 1;
const FIELDS = ['rule', 'route', 'param', 'link', 'file'] as const;

/** It holds no line, no message and no absolute path, since those change while the finding stays. */
type Identity = Partial<Record<(typeof FIELDS)[number], string>>;
export type Entry = Identity & { count: number };

const keyOf = (identity: Identity): string =>
  JSON.stringify(FIELDS.map((field) => identity[field] ?? ''));

function identityOf(
  { rule, route, param, link, location }: Finding,
  baselineFile: string,
): Identity {
  // A route identifies its finding wherever its handler moves. Views and middleware have only their file.
  // A missing middleware is shown at the first of its readers, whose file may change.
  const file =
    location && (!route || route.method === 'USE') && rule !== 'missing-middleware'
      ? relative(dirname(resolve(baselineFile)), location.file)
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
    throw new CliError(`the baseline ${file} does not exist. Add --update-baseline to create it.`);
  }
  const damaged = (cause: string): CliError =>
    new CliError(
      `the baseline ${file} is damaged, and was left as it is: ${cause}. Restore it, or delete it and run with --update-baseline.`,
    );
  let content: unknown;
  try {
    content = readJson(file);
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (!isPlainObject(content) || typeof content.version !== 'number')
    throw damaged('it has no version');
  if (content.version !== VERSION)
    throw new CliError(
      `the baseline ${file} has version ${content.version}, and this routeproof reads version ${VERSION}. Upgrade routeproof.`,
    );
  if (!Array.isArray(content.findings) || !content.findings.every(isEntry))
    throw damaged('its findings are not a list of entries with a rule and a count');
  return content.findings;
}

export function writeBaseline(file: string, findings: readonly Finding[]): void {
  const groups = groupBy(
    findings.map((finding) => identityOf(finding, file)),
    keyOf,
  );
  const entries = [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, same]) => ({ ...same[0], count: same.length }));
  writeAtomically(
    file,
    `${JSON.stringify({ version: VERSION, findings: entries }, undefined, 2)}\n`,
  );
}

/** The findings that the baseline does not cover, and how many of its own are gone. */
export function withoutBaseline(
  file: string,
  findings: readonly Finding[],
): { fresh: Finding[]; gone: number } {
  const allowed = new Map<string, number>();
  for (const entry of readBaseline(file, false))
    allowed.set(keyOf(entry), (allowed.get(keyOf(entry)) ?? 0) + entry.count);
  const fresh = findings.filter((finding) => {
    const key = keyOf(identityOf(finding, file));
    const left = allowed.get(key) ?? 0;
    if (left > 0) allowed.set(key, left - 1);
    return left <= 0;
  });
  return { fresh, gone: [...allowed.values()].reduce((sum, left) => sum + left, 0) };
}
