// A step's layers from the outermost mount in, and the captures of its full path.
import { cached } from '../collections/cache';
import { type Capture, capturesOf } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import type { Pattern } from '../patterns/pattern';
import { type Label, labelOfRoute } from './naming';
import { type RouteStep, type Scope, scopesAround, type Step } from './steps';

export interface Link {
  pattern: Pattern;
  /** Every path of the pattern's layer. The framework takes the first that matches. */
  siblings: readonly Pattern[];
  /** The router that holds the layer. */
  scope: Scope;
}

export interface PathCapture extends Capture {
  /** Its name in its own layer. In the full path, unnamed captures are numbered straight through. */
  ownName: string;
  link: number;
}

export function linksOf({ scope, layer, pattern }: Step): Link[] {
  const mounts = scopesAround(scope).flatMap(({ mount }) =>
    mount ? [{ pattern: mount.pattern, siblings: mount.layer.patterns, scope: mount.scope }] : [],
  );
  return [...mounts.reverse(), { pattern, siblings: layer.patterns, scope }];
}

export function capturesOfLinks(links: readonly Link[]): PathCapture[] {
  let unnamed = 0;
  return links.flatMap(({ pattern }, link) =>
    capturesOf(pattern).map((capture) => {
      const name = isNumbered(capture.name) ? String(unnamed++) : capture.name;
      return { ...capture, name, ownName: capture.name, link };
    }),
  );
}

export const capturesOfStep = (step: Step): PathCapture[] => capturesOfLinks(linksOf(step));

const labels = new WeakMap<RouteStep, Label>();

export const labelOf = (step: RouteStep): Label =>
  cached(labels, step, () =>
    labelOfRoute(step.scope.app, step.label, step.handlers, step.layer.name),
  );
