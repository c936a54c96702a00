// Runs each rule's check at most once, and drops what another rule explains better.
import { once } from '../../base/cache';
import { groupBy } from '../../base/lists';
import { completed, type Steps } from '../../base/steps';
import type { AuditedApp } from '../audited-app';
import type { Problem, Rule } from '../rule';
import { ruleNamed } from './rule-list';
import type { Placement } from '../../routes/table/placements';

const areOfOneHandler = (one: Problem, other: Problem): boolean =>
  !one.handler || !other.handler || one.handler === other.handler;

export class Problems {
  private readonly found = new Map<Rule, Problem[]>();

  constructor(private readonly app: AuditedApp) {}

  *of(rule: Rule): Steps<Problem[]> {
    const known = this.found.get(rule);
    if (known) return known;
    const better = once(() => this.explaining(rule));
    const isExplained = (placement: Placement): boolean => better().has(placement);
    const yields = (problem: Problem): boolean =>
      problem.placement !== undefined &&
      (better().get(problem.placement) ?? []).some((other) => areOfOneHandler(problem, other));
    const all: Problem[] = [];
    for (const problem of rule.check(this.app, isExplained)) {
      if (problem) all.push(problem);
      yield;
    }
    if (all.some(({ placement }) => placement))
      for (const name of rule.yieldsTo) yield* this.of(ruleNamed(name));
    const problems = all.filter((problem) => !yields(problem));
    this.found.set(rule, problems);
    yield;
    return problems;
  }

  /** A rule that is turned off still explains, or the mistake would come back under another name. */
  private explaining({ yieldsTo }: Rule): Map<Placement, Problem[]> {
    const problems = yieldsTo.flatMap((name) => completed(this.of(ruleNamed(name))));
    const firm = problems.filter(({ evidence }) => evidence?.kind !== 'doubtful');
    return groupBy(firm, ({ placement }) => placement);
  }
}
