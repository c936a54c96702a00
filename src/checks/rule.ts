// What a rule is. docs/architecture.md shows how to add one.
import type { Fn } from '../inspector/peek';
import type { AuditedApp } from './audited-app';
import type { Evidence } from './evidence';
import type { Site } from '../analysis/summary';
import type { Severity } from '../settings/options';
import type { Placement } from '../routes/table/placements';
import type { Location } from '../base/text/location';
import type { RuleName } from '../settings/rule-names';
import type { Words } from './words';

/** What a check finds: data, with no words and no severity. A rule adds fields of its own. */
export interface Problem {
  /** The route or middleware that it is about. */
  placement?: Placement;
  /** Where it is about one handler, and the placement's others may have problems of their own. */
  handler?: Fn;
  /** For a mount, in place of the placement's own method and path. */
  route?: { method: string; path: string };
  /** The place in the code; by default, the placement's last handler. */
  at?: Site;
  /** The place in a file that is not code, such as a view. */
  location?: Location;
  /** By default, shown. */
  evidence?: Evidence;
  param?: string;
  /** A URL that shows it. */
  example?: string;
  link?: string;
}

/** Another place that helps to understand a finding. */
export interface Related {
  message: string;
  at?: Site;
  location?: Location;
}

/** Gives each of these reads of a param another name. */
export interface ParamRename {
  from: string;
  to: string;
  reads: Site[];
}

export interface Rule<Found extends Problem = Problem> {
  name: RuleName;
  level: Severity;
  /** One line, which the docs and SARIF repeat. */
  description: string;
  /** One mistake gets one finding: where one of these rules reports a placement, this one does not. */
  yieldsTo: readonly RuleName[];
  /**
   * What a problem takes to be absent, if it rests on that: a page, or another part of the app, such
   * as a route, a middleware or a file. Where such a thing may be unseen, the audit makes it a hint.
   */
  absent?(problem: Found): 'page' | 'part' | undefined;
  /**
   * `isExplained` tells which placements those are, for a check in which one bears on another. A
   * long check yields nothing now and then, which lets a starting server answer a request.
   */
  check(
    app: AuditedApp,
    isExplained: (placement: Placement) => boolean,
  ): Iterable<Found | undefined>;
  /** The fact, its effect and the fix. The audit adds what the evidence lacks. */
  explain(problem: Found, words: Words): string;
  related?(problem: Found, words: Words): Related[];
  /** What `check --fix` does about it, if there is one right answer. */
  fix?(problem: Found, app: AuditedApp): ParamRename | undefined;
  /** Lines for the summary, about the check as a whole. `problems` are those that are reported. */
  notes?(problems: readonly Found[], app: AuditedApp): string[];
}
