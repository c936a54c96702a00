// A placement's layers from the outermost mount in, and the captures of its full path.
import { cached } from '../../base/cache';
import { type Capture, capturesOf } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import type { Pattern } from '../patterns/pattern';
import { type Label, labelOfRoute } from './naming';
import { type Placement, type RoutePlacement, type Scope, scopesAround } from './placements';

export interface PathLevel {
  pattern: Pattern;
  /** Every path of the pattern's layer. The framework takes the first that matches. */
  siblings: readonly Pattern[];
  /** The router that holds the layer. */
  scope: Scope;
}

export interface PathCapture extends Capture {
  /** Its name in its own layer. In the full path, unnamed captures are numbered straight through. */
  ownName: string;
  level: number;
}

export function levelsOf({ scope, layer, pattern }: Placement): PathLevel[] {
  const mounts = scopesAround(scope).flatMap(({ mount }) =>
    mount ? [{ pattern: mount.pattern, siblings: mount.layer.patterns, scope: mount.scope }] : [],
  );
  return [...mounts.reverse(), { pattern, siblings: layer.patterns, scope }];
}

export function capturesOfLevels(levels: readonly PathLevel[]): PathCapture[] {
  let unnamed = 0;
  return levels.flatMap(({ pattern }, level) =>
    capturesOf(pattern).map(({ name: ownName, optional, wildcard, split, source }) => {
      const name = isNumbered(ownName) ? String(unnamed++) : ownName;
      return { name, optional, wildcard, split, source, ownName, level };
    }),
  );
}

export const capturesOfPlacement = (placement: Placement): PathCapture[] =>
  capturesOfLevels(levelsOf(placement));

const labels = new WeakMap<RoutePlacement, Label>();

export const labelOf = (placement: RoutePlacement): Label =>
  cached(labels, placement, () =>
    labelOfRoute(placement.scope.app, placement.label, placement.handlers, placement.layer.name),
  );
