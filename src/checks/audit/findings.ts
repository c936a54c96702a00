// The findings of one audit: those that are neither ignored nor suppressed, each once, in order.
import { requiredFiles } from '../../inspector/required-files';
import { inspecting } from '../../inspector/session';
import { cached } from '../../base/cache';
import { lateFields } from '../../base/late-fields';
import type { AuditedApp } from '../audited-app';
import { suppressionsOf, MARK } from '../queries/ignores/suppressions';
import { isPlainlyOwn } from '../../analysis/sites';
import { coversFile } from '../../settings/ignore';
import { coversPath, type Options, type Severity } from '../../settings/options';
import type { RuleName } from '../../settings/rule-names';
import type { Problem, Rule } from '../rule';
import { inDependency } from '../../base/text/location';
import type { Finding, Wording } from './finding';
import { offerFix } from './fixes';
import { headOf, inOwnCode, wordingOf } from './wording';

const RANKS: Severity[] = ['error', 'warning', 'hint'];
const LAST = Number.MAX_SAFE_INTEGER;

const wordedOnNeed = lateFields<Wording>(['message', 'location', 'related']);

interface Ordered {
  finding: Finding;
  /** Of its placement, in the order of dispatch. */
  order: number;
}

function isIgnored(
  { ignore = [] }: Options,
  name: RuleName,
  { route, placement, link }: Problem,
  files: readonly string[] = [],
): boolean {
  const paths = [(route ?? placement)?.path, link].filter((path) => path !== undefined);
  return ignore
    .filter(({ rule = name }) => rule === name)
    .filter(({ file }) => file === undefined || files.some((one) => coversFile(file, one)))
    .some(({ path }) => path === undefined || paths.some((one) => coversPath(path, one)));
}

/** A package's file takes no comment, so a finding there is suppressed at the app's code beside it. */
function isSuppressed(app: AuditedApp, problem: Problem, finding: Finding): boolean {
  const { rule, location, related = [] } = finding;
  const places = inDependency(location) ? related.map((other) => other.location) : [location];
  const files = [location, ...places].flatMap((place) => place?.file ?? []);
  return (
    places.some((place) => suppressionsOf(app).suppresses(rule, place)) ||
    isIgnored(app.options, rule, problem, files)
  );
}

function byPlace({ rule, location: a }: Finding, { rule: other, location: b }: Finding): number {
  const areComparable = rule === other && a && b && a.file === b.file;
  return areComparable ? a.line - b.line || a.column - b.column : 0;
}

function byImportance(a: Ordered, b: Ordered): number {
  const bySeverity = RANKS.indexOf(a.finding.severity) - RANKS.indexOf(b.finding.severity);
  return bySeverity || a.order - b.order || byPlace(a.finding, b.finding);
}

export class Findings {
  private readonly found = new Map<string, Ordered>();
  private readonly numbers = new Map<object, number>();

  constructor(private readonly app: AuditedApp) {}

  /** Whether the problem is reported, now or as one that came before. */
  add(rule: Rule, problem: Problem, chosen: Severity | undefined): boolean {
    const { app } = this;
    if (isIgnored(app.options, rule.name, problem)) return false;
    const head = headOf(rule, problem, chosen);
    const word = (): Wording => inspecting(() => wordingOf(app, rule, problem));
    const place = head.severity === 'hint' ? this.placeWithoutComments(problem) : undefined;
    const worded = place ? wordedOnNeed(head, word) : { ...head, ...word() };
    if (!place && isSuppressed(app, problem, worded)) return false;
    const finding = place ? worded : inOwnCode(worded);
    if (rule.fix) offerFix(finding, () => rule.fix?.(problem, app));

    const { route, param, link } = head;
    const identity = place ? [place, param, link] : [finding.message, finding.location];
    const keyFor = (method: string | undefined): string =>
      JSON.stringify([rule.name, method, route?.path, identity]);
    // What a route's all() holds is in each of its other entries too.
    if (!this.found.has(keyFor('ALL')) && !this.found.has(keyFor(route?.method)))
      this.found.set(keyFor(route?.method), { finding, order: problem.placement?.order ?? LAST });
    return true;
  }

  /** For what a rule says of itself, which belongs to no place. */
  addAboutRule(finding: Finding): void {
    this.found.set(finding.rule, { finding, order: LAST });
  }

  inOrder(): Finding[] {
    return [...this.found.values()].sort(byImportance).map(({ finding }) => finding);
  }

  /**
   * An old app has hundreds of hints, which startup only counts, and to locate one takes a call of
   * the inspector. That can wait if it is in the app's own code, and no comment there may suppress it.
   */
  private placeWithoutComments({ at, location }: Problem): string | undefined {
    if (!at || location || !isPlainlyOwn(at.fn)) return undefined;
    if (this.app.options.ignore?.some(({ file }) => file !== undefined)) return undefined;
    if (requiredFiles()?.ownFilesHold(MARK)) return undefined;
    return `${cached(this.numbers, at.fn, () => this.numbers.size)}:${at.offset}`;
  }
}
