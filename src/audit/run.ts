// Runs the rules, and turns their drafts into findings.
import { expectClosures } from '../closures/closure';
import { inspecting, inspectorRefused } from '../closures/session';
import { LimitError } from '../errors/limits';
import { messageOf } from '../errors/message';
import { parentOf } from '../frameworks/settings';
import { readInFull } from '../handlers/questions';
import { locate } from '../handlers/sites';
import { coversPath, type Options } from '../options/options';
import {
  DEFAULT_SEVERITIES,
  RULE_NAMES,
  type RuleName,
  type Severity,
} from '../options/rule-names';
import { RULES } from '../rules';
import { type Draft, Subject } from '../rules/shared/subject';
import { type Placement, wrapsRouter } from '../table/placements';
import { Table } from '../table/table';
import { inDependency } from '../text/location';
import type { Finding, Report } from './finding';

const RANKS: Severity[] = ['error', 'warning', 'hint'];
const MOST_NEIGHBOURS = 20;

/** A package's function that the user registered wrongly is the user's to mend, so point at their code beside it. */
function ownCodeNear(subject: Subject, placement: Placement): Finding['related'] {
  const near =
    placement.kind === 'use'
      ? subject.placements.filter(
          ({ scope, order }) =>
            (scope === placement.scope || scope.mount?.scope === placement.scope) &&
            Math.abs(order - placement.order) < MOST_NEIGHBOURS,
        )
      : [placement];
  for (const other of near.sort(
    (a, b) => Math.abs(a.order - placement.order) - Math.abs(b.order - placement.order),
  )) {
    const site = subject.siteOf(other);
    const location = site && locate(site);
    if (location && !inDependency(location))
      return [{ message: 'it is registered near this handler', location }];
  }
  return [];
}

function findingOf(subject: Subject, rule: RuleName, level: Severity, draft: Draft): Finding {
  const { placement, message, param, example, link, atMost = 'error' } = draft;
  const route = draft.route ?? placement;
  const site = draft.site ?? (placement && subject.siteOf(placement));
  const location = draft.location ?? (site && locate(site));
  const related = (draft.related ?? []).map((other) => ({
    message: other.message,
    location: other.site && locate(other.site),
  }));
  if (placement && inDependency(location)) related.push(...(ownCodeNear(subject, placement) ?? []));
  const severity = RANKS[Math.max(RANKS.indexOf(level), RANKS.indexOf(atMost))] ?? level;
  const optional = {
    route: route && { method: route.method, path: route.path },
    param,
    example,
    link,
    location,
    related: related.length > 0 ? related : undefined,
  };
  return {
    rule,
    severity,
    message,
    ...Object.fromEntries(Object.entries(optional).filter(([, value]) => value !== undefined)),
  };
}

function isIgnored(
  { ignore = [] }: Options,
  rule: RuleName,
  { route, placement, link }: Draft,
): boolean {
  const paths = [(route ?? placement)?.path, link].filter((path) => path !== undefined);
  return ignore.some(
    (entry) =>
      (entry.rule ?? rule) === rule &&
      (entry.path === undefined || paths.some((path) => coversPath(entry.path ?? '', path))),
  );
}

function findingsOf(subject: Subject, notes: string[]): Finding[] {
  const { options } = subject;
  const found = new Map<string, { finding: Finding; order: number }>();
  for (const rule of RULE_NAMES) {
    const level = options.rules?.[rule] ?? DEFAULT_SEVERITIES[rule];
    if (level === 'off') continue;
    try {
      for (const draft of subject
        .draftsOf(RULES[rule])
        .filter((one) => !isIgnored(options, rule, one))) {
        const finding = findingOf(subject, rule, level, draft);
        const keyFor = (method: string | undefined): string =>
          JSON.stringify([rule, method, finding.route?.path, finding.message, finding.location]);
        // What a route's all() holds is in each of its other entries too.
        if (found.has(keyFor('ALL')) || found.has(keyFor(finding.route?.method))) continue;
        found.set(keyFor(finding.route?.method), {
          finding,
          order: draft.placement?.order ?? Number.MAX_SAFE_INTEGER,
        });
      }
    } catch (error) {
      if (error instanceof LimitError) throw error;
      const message = `The rule ${rule} failed, and was skipped: ${messageOf(error)}`;
      notes.push(message);
      found.set(rule, {
        finding: { rule, severity: 'hint', message },
        order: Number.MAX_SAFE_INTEGER,
      });
    }
  }
  const byPlace = ({ location: a }: Finding, { location: b }: Finding): number =>
    a && b && a.file === b.file ? a.line - b.line || a.column - b.column : 0;
  return [...found.values()]
    .sort(
      (a, b) =>
        RANKS.indexOf(a.finding.severity) - RANKS.indexOf(b.finding.severity) ||
        a.order - b.order ||
        (a.finding.rule === b.finding.rule ? byPlace(a.finding, b.finding) : 0),
    )
    .map(({ finding }) => finding);
}

/** `isMounted` says that a request has shown the app to be mounted in another. */
export function runAudit(app: object, options: Options, isMounted = false): Report {
  const started = performance.now();
  return inspecting(() => {
    const subject = new Subject(
      new Table(app).current,
      options,
      isMounted || parentOf(app) !== undefined,
    );
    expectClosures(subject.handlers().keys());
    const notes: string[] = [];
    const findings = findingsOf(subject, notes);
    const handlers = [...subject.handlers()].filter(([, placement]) => !wrapsRouter(placement));
    const handlersReadInFull = handlers.filter(([fn]) => readInFull(subject.trace(fn))).length;
    if (inspectorRefused()) {
      notes.push(
        "Node's inspector is not available, so wrapped handlers, routers in closures, some mount paths and all locations are unread.",
      );
    }
    return {
      findings,
      routes: subject.routes.length,
      handlers: handlers.length,
      handlersReadInFull,
      milliseconds: performance.now() - started,
      notes,
    };
  });
}
