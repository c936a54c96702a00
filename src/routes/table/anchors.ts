// The quick proof that a placement is still where it was when the app was read.
import { cached } from '../../base/cache';
import { type Anchor, holds } from '../frameworks/snapshot';
import type { Layer } from '../frameworks/tree';
import type { Placement, Scope } from './placements';

const anchors = new WeakMap<Placement | Scope, Anchor | undefined>();

function anchorIn(scope: Scope, layer: Layer): Anchor | undefined {
  const { mount, router } = scope;
  const outer = mount && cached(anchors, scope, () => anchorIn(mount.scope, mount.layer));
  return router.snapshot?.anchorAt(router.layers.indexOf(layer), outer) ?? outer;
}

/** Every placement has one, since the app's own router is a list of the framework's. */
export const anchorOf = (placement: Placement): Anchor =>
  cached(anchors, placement, () => anchorIn(placement.scope, placement.layer)) as Anchor;

export const isInPlace = (placement: Placement): boolean => holds(anchorOf(placement));
