// Which params do a placement's handlers see?
import type { Summary } from '../../../analysis/summary';
import { capturesOf } from '../../../routes/patterns/captures';
import { Gate } from '../../../routes/patterns/pattern';
import {
  capturesOfLevels,
  levelsOf,
  type PathCapture,
  type PathLevel,
} from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';

/** The outermost level whose captures reach the handlers: a router without mergeParams stops them. */
export function firstVisible(levels: readonly PathLevel[]): number {
  const lastClosed = levels.findLastIndex(({ scope }) => !scope.router.mergeParams);
  return Math.max(0, lastClosed);
}

export interface Given {
  /** Under the names that the handlers see. */
  captures: PathCapture[];
  /** There may be more, from a mount that cannot be read. */
  isOpen: boolean;
}

export function givenTo(app: AuditedApp, placement: Placement): Given {
  const levels = levelsOf(placement);
  const from = firstVisible(levels);
  const visible = levels.slice(from);
  // A router that is audited by itself may merge the params of a mount that is not known.
  const mergesOutside =
    !app.framework.keepsParams && visible.every(({ scope }) => scope.router.mergeParams);
  const hasHiddenMount = visible.some(
    ({ pattern }) => pattern.unknown !== undefined || pattern instanceof Gate,
  );
  const captures = capturesOfLevels(visible)
    .filter(({ level }) => visible[level]?.pattern.fillsParams)
    .map((capture) => (from === 0 ? capture : { ...capture, level: capture.level + from }));
  return { captures, isOpen: mergesOutside || hasHiddenMount };
}

/** What the `param()` callbacks of these levels do. Koa puts its own among a route's handlers. */
export function callbackSummaries(
  app: AuditedApp,
  levels: readonly Pick<PathLevel, 'pattern' | 'scope'>[],
): Summary[] {
  return levels.flatMap(({ pattern, scope: { router } }) => {
    if (router.paramCallbacks.size === 0 || router.runs !== undefined) return [];
    return capturesOf(pattern)
      .flatMap(({ name }) => router.paramCallbacks.get(name) ?? [])
      .map((fn) => app.tree.summarizer.summaryOf(fn, 'param'));
  });
}
