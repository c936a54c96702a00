// One audit: every rule that is on, its findings in order, and the counts for the summary.
import { expectClosures } from '../closures/closure';
import { inspecting, inspectorRefused } from '../closures/session';
import { DocumentError } from '../errors/document';
import { LimitError } from '../errors/limits';
import { causeOf, messageOf } from '../errors/message';
import { AuditedApp } from '../facts/audited-app';
import { excusesOf } from '../facts/excuses/excuses';
import { notesOnViews, verdictsOf } from '../facts/links/verdicts';
import { parentOf } from '../frameworks/settings';
import { readInFull } from '../handlers/questions';
import { coversPath, type Options, type Severity } from '../options/options';
import { RULE_NAMES, type RuleName } from '../rules/list';
import { type Problem, ruleNamed } from '../rules/rule';
import { wrapsRouter } from '../table/placements';
import { Table } from '../table/table';
import { inDependency } from '../text/location';
import type { Finding, Report } from './finding';
import { Problems } from './problems';
import { findingOf } from './wording';

const RANKS: Severity[] = ['error', 'warning', 'hint'];
const LAST = Number.MAX_SAFE_INTEGER;
/** Which comments excuse nothing is known only after every other rule. */
const isLast = (name: string): boolean => name === 'unused-ignore';
const RULE_ORDER = RULE_NAMES.toSorted((a, b) => Number(isLast(a)) - Number(isLast(b)));

interface Ordered {
  finding: Finding;
  /** Of its placement, in the order of dispatch. */
  order: number;
}

function isIgnored(
  { ignore = [] }: Options,
  name: RuleName,
  { route, placement, link }: Problem,
): boolean {
  const paths = [(route ?? placement)?.path, link].filter((path) => path !== undefined);
  return ignore
    .filter(({ rule = name }) => rule === name)
    .some(({ path }) => path === undefined || paths.some((one) => coversPath(path, one)));
}

/** A package's file takes no comment, so a finding there is excused at the app's code beside it. */
function isExcused(app: AuditedApp, { rule, location, related = [] }: Finding): boolean {
  const places = inDependency(location) ? related.map((other) => other.location) : [location];
  return places.some((place) => excusesOf(app).excuses(rule, place));
}

function byPlace({ rule, location: a }: Finding, { rule: other, location: b }: Finding): number {
  const areComparable = rule === other && a && b && a.file === b.file;
  return areComparable ? a.line - b.line || a.column - b.column : 0;
}

function byImportance(a: Ordered, b: Ordered): number {
  const bySeverity = RANKS.indexOf(a.finding.severity) - RANKS.indexOf(b.finding.severity);
  return bySeverity || a.order - b.order || byPlace(a.finding, b.finding);
}

function findingsOf(app: AuditedApp, notes: string[]): Pick<Report, 'findings' | 'refusal'> {
  const { options } = app;
  const problems = new Problems(app);
  const found = new Map<string, Ordered>();
  let refusal: Error | undefined;
  for (const name of RULE_ORDER) {
    const chosen = options.rules?.[name];
    if (chosen === 'off') continue;
    const rule = ruleNamed(name);
    try {
      for (const problem of problems.of(rule).filter((one) => !isIgnored(options, name, one))) {
        const finding = findingOf(app, rule, problem, chosen);
        if (isExcused(app, finding)) continue;
        const { route, message, location } = finding;
        const keyFor = (method: string | undefined): string =>
          JSON.stringify([name, method, route?.path, message, location]);
        // What a route's all() holds is in each of its other entries too.
        if (found.has(keyFor('ALL')) || found.has(keyFor(route?.method))) continue;
        found.set(keyFor(route?.method), { finding, order: problem.placement?.order ?? LAST });
      }
    } catch (error) {
      if (error instanceof LimitError) throw error;
      if (error instanceof DocumentError) {
        const message = causeOf((refusal = error)).replace(/^the/, 'The');
        found.set(name, { finding: { rule: name, severity: 'error', message }, order: LAST });
        continue;
      }
      const message = `The rule ${name} failed, and was skipped: ${messageOf(error)}`;
      notes.push(message);
      found.set(name, { finding: { rule: name, severity: 'hint', message }, order: LAST });
    }
  }
  const findings = [...found.values()].sort(byImportance).map(({ finding }) => finding);
  return { findings, refusal };
}

function countLinks(
  app: AuditedApp,
  notes: string[],
): Pick<Report, 'linksChecked' | 'linksSkipped'> {
  const hasFailed = notes.some((note) => note.startsWith('The rule broken-link failed'));
  if (app.options.rules?.['broken-link'] === 'off' || hasFailed)
    return { linksChecked: 0, linksSkipped: 0 };
  const { checked, skipped } = verdictsOf(app);
  notes.push(...notesOnViews(app));
  return { linksChecked: checked, linksSkipped: skipped.length };
}

/** `isMounted` says that a request has shown the app to be mounted in another. */
export function runAudit(native: object, options: Options, isMounted = false): Report {
  const started = performance.now();
  return inspecting(() => {
    const isPartOfSite = isMounted || parentOf(native) !== undefined;
    const app = new AuditedApp(new Table(native).current, options, isPartOfSite);
    expectClosures(app.handlers().keys());
    const notes: string[] = [];
    const { findings, refusal } = findingsOf(app, notes);
    const handlers = [...app.handlers()].filter(([, placement]) => !wrapsRouter(placement));
    const handlersReadInFull = handlers.filter(([fn]) => readInFull(app.trace(fn))).length;
    if (inspectorRefused()) {
      notes.push(
        "Node's inspector is not available, so wrapped handlers, routers in closures, some mount paths and all locations are unread.",
      );
    }
    return {
      findings,
      routes: app.routes.length,
      handlers: handlers.length,
      handlersReadInFull,
      ...countLinks(app, notes),
      milliseconds: performance.now() - started,
      notes,
      refusal,
    };
  });
}
