// One audit: every rule that is on, and the counts for the summary. It is made of short steps, so
// that a starting server can answer between them.
import { completed, type Steps } from '../../base/steps';
import { inspecting, inspectorRefused } from '../../inspector/session';
import { DocumentError } from '../../base/errors/document';
import { LimitError } from '../../base/errors/limits';
import { causeOf, messageOf } from '../../base/errors/message';
import { AuditedApp } from '../audited-app';
import { parentOf } from '../../routes/frameworks/settings';
import type { Options } from '../../settings/options';
import { RULE_NAMES, type RuleName } from '../../settings/rule-names';
import type { Problem } from '../rule';
import { ruleNamed } from './rule-list';
import { Table } from '../../routes/table/table';
import { usesIn } from '../queries/calls/uses';
import { countsOf } from './counts';
import type { Report } from './finding';
import { Findings } from './findings';
import { Problems } from './problems';
import { readAhead } from './read-ahead';
import { inViewOf, type Unseen } from './unseen';

/** Which comments suppress nothing is known only after every other rule. */
const isLast = (name: string): boolean => name === 'unused-ignore';
const RULE_ORDER = RULE_NAMES.toSorted((a, b) => Number(isLast(a)) - Number(isLast(b)));

const NO_INSPECTOR =
  "Node's inspector is not available, so wrapped handlers, routers in closures, some mount paths and all locations are unread.";

interface Outcome extends Pick<Report, 'findings' | 'notes' | 'refusal'> {
  app: AuditedApp;
  /** The rules that threw. */
  failed: RuleName[];
}

/** `isMounted` says that a request has shown the app to be mounted in another. */
export function* ruleSteps(
  native: object,
  options: Options,
  isMounted = false,
  unseen: Unseen = {},
): Steps<Outcome> {
  const isPartOfSite = isMounted || parentOf(native) !== undefined;
  const app = new AuditedApp(new Table(native).current, options, isPartOfSite);
  yield;
  yield* readAhead(app);
  const problems = new Problems(app);
  const findings = new Findings(app);
  const notes = unseen.part === undefined ? [] : [unseen.part];
  const failed: RuleName[] = [];
  let refusal: Error | undefined;
  for (const name of RULE_ORDER) {
    const chosen = options.rules?.[name];
    if (chosen === 'off') continue;
    const rule = ruleNamed(name);
    try {
      const reported: Problem[] = [];
      for (const problem of yield* problems.of(rule)) {
        if (findings.add(rule, inViewOf(unseen, rule, problem), chosen)) reported.push(problem);
        yield;
      }
      notes.push(...(rule.notes?.(reported, app) ?? []));
    } catch (error) {
      if (error instanceof LimitError) throw error;
      if (error instanceof DocumentError) {
        const message = causeOf((refusal = error)).replace(/^the/, 'The');
        findings.addAboutRule({ rule: name, severity: 'error', message });
        continue;
      }
      const message = `The rule ${name} failed, and was skipped: ${messageOf(error)}`;
      findings.addAboutRule({ rule: name, severity: 'hint', message });
      notes.push(message);
      failed.push(name);
    }
  }
  return { app, findings: findings.inOrder(), notes, failed, refusal };
}

export function* auditSteps(
  native: object,
  options: Options,
  isMounted?: boolean,
  unseen?: Unseen,
): Steps<Report> {
  const started = performance.now();
  const { app, findings, notes, failed, refusal } = yield* ruleSteps(
    native,
    options,
    isMounted,
    unseen,
  );
  const hasRun = (rule: RuleName): boolean =>
    options.rules?.[rule] !== 'off' && !failed.includes(rule);
  return {
    findings,
    ...countsOf(app, hasRun),
    notes: inspectorRefused() ? [...notes, NO_INSPECTOR] : notes,
    isImpaired: failed.length > 0 || inspectorRefused(),
    partial: unseen?.part,
    refusal,
    uses: 'frontEnds' in options ? () => usesIn(app) : undefined,
    milliseconds: performance.now() - started,
  };
}

export const runAudit = (...given: Parameters<typeof auditSteps>): Report =>
  inspecting(() => completed(auditSteps(...given)));
