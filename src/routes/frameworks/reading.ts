// What the Express and Koa readers share.
import { types } from 'node:util';
import { mentionedValues } from '../../inspector/closure';
import { type Fn, isList, ownKeys, peek } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { isPlainObject } from '../../base/plain-object';
import { LimitError, LIMITS } from '../../base/errors/limits';
import { rewritesUrl } from '../../analysis/questions';
import type { Handover, Summary } from '../../analysis/summary';
import { EVERYWHERE, Gate, type Pattern, Rewritten } from '../patterns/pattern';
import { type ListKind, type ListOwner, Snapshot } from './snapshot';
import { type Layer, type MountLayer, NO_CALLBACKS, type Router } from './tree';

export const tooDeep = (): LimitError =>
  new LimitError(
    LIMITS.routerDepth,
    'routers inside one another',
    'Mount some of them side by side.',
  );

/** Stands for a layer of an unknown shape. Its handler has no source, so it counts as unread, and may do anything. */
const UNREADABLE: Layer = { kind: 'use', patterns: EVERYWHERE, handler: Function.prototype as Fn };

/** A look at a closure takes the inspector, and is as dear as this many layers. */
const CLOSURE_WEIGHT = 50_000;

/** Whether a wrapper's variables, or a table among them, hold this router. */
function closesOver(wrapper: Fn, target: object): boolean {
  const isTarget = (value: unknown): boolean =>
    value === target || peek(value, 'router') === target;
  const isTableOfIt = (value: unknown): boolean =>
    (isList(value) || (!types.isProxy(value) && isPlainObject(value))) &&
    ownKeys(value).some((key) => isTarget(peek(value, key)));
  return mentionedValues(wrapper).some((value) => isTarget(value) || isTableOfIt(value));
}

/** Reads each router once, however often it is mounted, and remembers what would show a later change. */
export class Reading {
  weight = 0;
  private readonly routers = new Map<unknown, Router>();
  private readonly checks: (() => boolean)[] = [];
  private depth = 0;

  /** `owner` has the framework's own list of layers. A router that is mounted inside itself gets its unfinished self. */
  router<Native>(
    owner: ListOwner<Native>,
    kind: ListKind<Native>,
    shape: Omit<Router, 'layers'>,
    add: (layers: Layer[], layer: Native, index: number) => void,
  ): Router {
    const { stack } = owner;
    const known = this.routers.get(stack);
    if (known) return known;
    if (++this.depth > LIMITS.routerDepth) throw tooDeep();
    const snapshot = new Snapshot(owner, kind);
    const router: Router = { ...shape, layers: [], snapshot };
    this.routers.set(stack, router);
    this.watch(() => snapshot.hasChanged(), stack.length);
    stack.forEach((layer, index) => {
      try {
        add(router.layers, layer, index);
      } catch (error) {
        if (error instanceof LimitError) throw error;
        router.layers.push(UNREADABLE);
      }
      while (snapshot.origins.length < router.layers.length) snapshot.origins.push(index);
    });
    this.depth -= 1;
    return router;
  }

  watch(hasChanged: () => boolean, weight = 1): void {
    this.checks.push(hasChanged);
    this.weight += weight;
  }

  /** Hot reloading puts a new router in the variable that a wrapper calls. */
  watchWrapper(wrapper: Fn, target: object): void {
    if (closesOver(wrapper, target)) this.watch(() => !closesOver(wrapper, target), CLOSURE_WEIGHT);
  }

  readonly isStale = (): boolean =>
    inspecting(() => this.checks.some((hasChanged) => hasChanged()));
}

export const plainRouter = (layers: Layer[]): Router => ({
  layers,
  mergeParams: true,
  paramCallbacks: NO_CALLBACKS,
});

/** The mount for a router that is the handler of a route. */
export function gatedMount(
  patterns: readonly Pattern[],
  router: Router,
  method: string,
): MountLayer {
  return { kind: 'mount', patterns: [new Gate(patterns)], router, conditional: true, gate: method };
}

/** The mount for a router that a wrapper calls. */
export function wrappedMount(
  patterns: readonly Pattern[],
  router: Router,
  summary: Summary,
  handover: Handover,
): MountLayer {
  const conditional = handover.conditional || summary.handovers.length > 1;
  if (handover.prefix !== undefined || !rewritesUrl(summary))
    return { kind: 'mount', patterns, router, conditional };
  const inner: MountLayer = {
    kind: 'mount',
    patterns: [new Rewritten()],
    router,
    conditional: true,
  };
  return { kind: 'mount', patterns, router: plainRouter([inner]), conditional: true };
}
