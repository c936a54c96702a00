// What each command does once the app is loaded.
import { resolve } from 'node:path';
import { isFatal, liesInDependency } from '../../checks/audit/finding';
import { runAudit } from '../../checks/audit/run';
import { AuditedApp } from '../../checks/audited-app';
import { usesIn } from '../../checks/queries/calls/uses';
import { inspecting } from '../../inspector/session';
import { unique } from '../../base/lists';
import { causeOf } from '../../base/errors/message';
import { basePathOf } from '../../settings/check';
import { coversPath, type Settings, withFrontEnds } from '../../settings/options';
import {
  findingsAsAnnotations,
  findingsAsJson,
  findingsAsLines,
  findingsAsSarif,
} from '../../report/ci-formats';
import { countOf, formatReport } from '../../report/console';
import {
  explanationAsText,
  routesAsJson,
  routesAsMarkdown,
  routesAsText,
} from '../../report/routes';
import { explain } from '../../routes/table/explain';
import { withoutOwn } from '../../routes/table/handlers';
import { type Route, routeOf } from '../../routes/table/route';
import { pathOfUrl, Table, withoutBase } from '../../routes/table/table';
import { inDependency } from '../../base/text/location';
import { counted } from '../../base/text/phrases';
import { fixesOf } from '../../checks/audit/fixes';
import { CliError } from '../error';
import { baselineText, withoutBaseline } from '../../report/baseline';
import { writeAtomically } from '../files';
import type { Job, Outcome } from '../protocol';
import { VERSION } from '../version';
import { types } from './types';

type Command = (job: Job, app: object, options: Settings) => Outcome;

const check: Command = (
  { flags, switches, colour, columns, entry, notes: guesses, unseen },
  app,
  options,
) => {
  const openapi = flags.openapi === undefined ? options.openapi : resolve(flags.openapi);
  const audited = runAudit(app, { ...withFrontEnds(options), openapi }, false, unseen);
  if (audited.refusal) throw new CliError(causeOf(audited.refusal));
  const { baseline, format = 'text' } = flags;
  if (baseline !== undefined && switches.includes('update-baseline'))
    writeAtomically(baseline, baselineText(baseline, audited.findings));
  const report = baseline === undefined ? audited : withoutBaseline(audited, baseline);
  const hints = switches.includes('hints');
  const notes = unique([...(unseen?.part ? [unseen.part] : []), ...guesses, ...report.notes]);
  if (report.routes === 0)
    notes.push('The app has no routes. If it adds them later, name an entry that waits for that.');
  const { findings } = report;
  const own = findings.filter((finding) => !liesInDependency(finding));
  const hasTooManyWarnings = countOf(own, 'warning') > Number(flags['max-warnings'] ?? Infinity);
  if (hasTooManyWarnings)
    notes.push(`There are more warnings than --max-warnings ${flags['max-warnings']} allows.`);
  // In a part of an app, a route that is not seen may need the old name.
  const fixes = report.partial === undefined ? fixesOf(own) : [];
  if (fixes.length > 0 && !switches.includes('fix') && format === 'text')
    notes.push(`check --fix can mend ${counted(fixes.length, 'finding')}.`);
  const shown = { ...report, notes, findings };
  const style = { colour, columns, hints, entry, version: VERSION };
  const formats: Record<string, () => string> = {
    text: () => formatReport(shown, style),
    line: () => findingsAsLines(shown, style),
    json: () => findingsAsJson(shown, style),
    sarif: () => findingsAsSarif(shown, style),
    github: () => findingsAsAnnotations(shown, style),
  };
  return {
    output: formats[format]?.() ?? '',
    status: findings.some(isFatal) || hasTooManyWarnings ? 1 : 0,
    fixes,
  };
};

const holdsText = (filter: string | undefined, text: string | undefined): boolean =>
  filter === undefined ||
  (text !== undefined && (text.includes(filter) || coversPath(filter, text)));

const list: Command = ({ flags, switches, columns }, app, options) => {
  const method = flags.method?.toUpperCase();
  const isOwn = ({ handlers }: Route): boolean =>
    withoutOwn(handlers).some(({ location }) => !inDependency(location));
  const table = new Table(app).current;
  const routes = table.routes
    .map(routeOf)
    .filter(
      (route) =>
        method === undefined || [method, 'ALL', method === 'HEAD' && 'GET'].includes(route.method),
    )
    .filter(
      (route) =>
        holdsText(flags.path, route.path) &&
        holdsText(flags.name, route.name) &&
        (!switches.includes('own') || isOwn(route)),
    );
  const format =
    flags.format === 'json'
      ? routesAsJson
      : flags.format === 'markdown'
        ? routesAsMarkdown
        : routesAsText;
  const verbose = switches.includes('verbose')
    ? usesIn(new AuditedApp(table, withFrontEnds(options), false))
    : undefined;
  return { output: format(routes, verbose, columns), status: 0 };
};

const match: Command = ({ request: { method, url } }, app, options) => {
  const answer = explain(
    new Table(app).current,
    method,
    withoutBase(pathOfUrl(url), basePathOf(options)) ?? url,
  );
  return {
    output: explanationAsText(method.toUpperCase(), url, answer),
    status: answer.route ? 0 : 1,
  };
};

const COMMANDS: Record<Job['command'], Command> = { check, list, match, types };

export const runCommand: Command = (job, ...rest) => {
  const outcome = inspecting(() => COMMANDS[job.command](job, ...rest));
  const showsNotes = job.command === 'check' && job.flags.format !== 'sarif';
  const asides = [job.unseen?.part ?? [], job.notes].flat();
  return showsNotes ? outcome : { ...outcome, asides };
};
