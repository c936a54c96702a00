import type { AuditedApp } from '../audited-app';
import { doubtfulIf } from '../evidence';
import { firstVisible } from '../queries/params/given';
import { readsParam } from '../queries/params/reads';
import { repeatedCaptures } from '../../routes/patterns/captures';
import { isNumbered } from '../../routes/patterns/compiled';
import { capturesOfLevels, levelsOf, type PathCapture } from '../../routes/table/levels';
import type { RoutePlacement } from '../../routes/table/placements';
import type { Problem, Rule } from '../rule';

/** A mount's value is not lost if something reads it before the route's own takes its place. */
function isOverwrittenUnread(
  app: AuditedApp,
  route: RoutePlacement,
  { name, level }: PathCapture,
): boolean {
  const levels = levelsOf(route);
  const { scope } = levels[level + 1] ?? route;
  const outside = scope.mount?.scope;
  const onMount = outside?.entries.filter(({ path }) => path === scope.path) ?? [];
  const early = [...onMount, ...scope.entries].flatMap((entry) =>
    entry.kind === 'use' && entry.order < route.order ? [entry] : [],
  );
  const isKeptApart = level < firstVisible(levels) && early.length > 0;
  if (isKeptApart || outside?.router.paramCallbacks.has(name)) return false;
  return !early.some((entry) =>
    app.summariesOf(entry).some((summary) => readsParam(summary, name)),
  );
}

const WRITTEN_TWICE = /[:*<]"?([\w$]+)\b.*[:*<]"?\1\b/;

export const rule: Rule<Problem & { param: string }> = {
  name: 'duplicate-param',
  level: 'warning',
  description: 'One name is captured twice, so a value is lost.',
  yieldsTo: [],

  *check(app) {
    for (const placement of app.routes.filter(({ path }) => WRITTEN_TWICE.test(path))) {
      const levels = levelsOf(placement);
      const captures = capturesOfLevels(levels);
      const inOneLevel = levels
        .flatMap(({ pattern }) => repeatedCaptures(pattern))
        .filter((name) => !isNumbered(name));
      const inMounts = captures.filter(({ name, level }) =>
        captures.some((other) => other.name === name && other.level > level),
      );
      for (const param of new Set([...inOneLevel, ...inMounts.map(({ name }) => name)])) {
        const isRequired = captures.some(({ name, optional }) => name === param && !optional);
        const outer = inMounts.find(({ name }) => name === param);
        const isLostInLevel = inOneLevel.includes(param) && isRequired;
        const isLost =
          isLostInLevel || (outer !== undefined && isOverwrittenUnread(app, placement, outer));
        yield {
          placement,
          param,
          evidence: doubtfulIf(!isLost, 'the first value may not be lost'),
        };
      }
    }
  },

  explain: ({ param }, words) =>
    `The path captures :${param} twice, so ${words.param(param)} holds only the last value, and url() cannot tell the two apart. Rename one.`,
};
