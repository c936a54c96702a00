// One audit: every rule that is on, its findings in order, and the counts for the summary.
import { expectClosures } from '../closures/closure';
import { inspecting, inspectorRefused } from '../closures/session';
import { DocumentError } from '../errors/document';
import { LimitError } from '../errors/limits';
import { causeOf, messageOf } from '../errors/message';
import { AuditedApp } from '../facts/audited-app';
import { excusesOf } from '../facts/excuses/excuses';
import { parentOf } from '../frameworks/settings';
import { coversPath, type Options, type Severity } from '../options/options';
import { RULE_NAMES, type RuleName } from '../rules/list';
import { type Problem, type Rule, ruleNamed } from '../rules/rule';
import { Table } from '../table/table';
import { inDependency } from '../text/location';
import { countsOf } from './counts';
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

interface Outcome extends Pick<Report, 'findings' | 'notes' | 'refusal'> {
  /** The rules that ran to their end. */
  done: Set<RuleName>;
  hasFailure: boolean;
}

function runRules(app: AuditedApp): Outcome {
  const { options } = app;
  const problems = new Problems(app);
  const found = new Map<string, Ordered>();
  const outcome: Outcome = { findings: [], notes: [], done: new Set(), hasFailure: false };

  /** Whether the problem is reported, now or as one that came before. */
  function report(rule: Rule, problem: Problem, chosen: Severity | undefined): boolean {
    if (isIgnored(options, rule.name, problem)) return false;
    const finding = findingOf(app, rule, problem, chosen);
    if (isExcused(app, finding)) return false;
    const { route, message, location } = finding;
    const keyFor = (method: string | undefined): string =>
      JSON.stringify([rule.name, method, route?.path, message, location]);
    // What a route's all() holds is in each of its other entries too.
    if (!found.has(keyFor('ALL')) && !found.has(keyFor(route?.method)))
      found.set(keyFor(route?.method), { finding, order: problem.placement?.order ?? LAST });
    return true;
  }

  function reportFailure(rule: RuleName, error: unknown): void {
    if (error instanceof LimitError) throw error;
    let finding: Finding;
    if (error instanceof DocumentError) {
      outcome.refusal = error;
      finding = { rule, severity: 'error', message: causeOf(error).replace(/^the/, 'The') };
    } else {
      const message = `The rule ${rule} failed, and was skipped: ${messageOf(error)}`;
      outcome.notes.push(message);
      outcome.hasFailure = true;
      finding = { rule, severity: 'hint', message };
    }
    found.set(rule, { finding, order: LAST });
  }

  for (const name of RULE_ORDER) {
    const chosen = options.rules?.[name];
    if (chosen === 'off') continue;
    const rule = ruleNamed(name);
    try {
      const reported = problems.of(rule).filter((problem) => report(rule, problem, chosen));
      outcome.notes.push(...(rule.notes?.(reported, app) ?? []));
      outcome.done.add(name);
    } catch (error) {
      reportFailure(name, error);
    }
  }
  outcome.findings = [...found.values()].sort(byImportance).map(({ finding }) => finding);
  return outcome;
}

const NO_INSPECTOR =
  "Node's inspector is not available, so wrapped handlers, routers in closures, some mount paths and all locations are unread.";

/** `isMounted` says that a request has shown the app to be mounted in another. */
export function runAudit(native: object, options: Options, isMounted = false): Report {
  const started = performance.now();
  return inspecting(() => {
    const isPartOfSite = isMounted || parentOf(native) !== undefined;
    const app = new AuditedApp(new Table(native).current, options, isPartOfSite);
    expectClosures(app.handlers().keys());
    const { findings, notes, refusal, done, hasFailure } = runRules(app);
    const counts = countsOf(app, done.has('broken-link'));
    return {
      findings,
      ...counts,
      notes: inspectorRefused() ? [...notes, NO_INSPECTOR] : notes,
      isImpaired: hasFailure || inspectorRefused(),
      refusal,
      milliseconds: performance.now() - started,
    };
  });
}
