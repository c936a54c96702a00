// What the Express and Koa readers share.
import type { Fn } from '../closures/peek';
import { LimitError, LIMITS } from '../errors/limits';
import { rewritesUrl } from '../handlers/questions';
import type { Handover, Trace } from '../handlers/trace';
import { EVERYWHERE, Gate, type Pattern, Rewritten } from '../patterns/pattern';
import { type Layer, type MountLayer, NO_CALLBACKS, type Router } from './tree';

export const tooDeep = (): LimitError =>
  new LimitError(
    LIMITS.routerDepth,
    'routers inside one another',
    'Mount some of them side by side.',
  );

/** Stands for a layer of an unknown shape. Its handler has no source, so it counts as unread, and may do anything. */
const UNREADABLE: Layer = { kind: 'use', patterns: EVERYWHERE, handler: Function.prototype as Fn };

/** Reads each router once, however often it is mounted, and remembers what would show a later change. */
export class Reading {
  private readonly routers = new Map<object, Router>();
  private readonly lists: unknown[][] = [];
  private readonly lengths: number[] = [];
  private readonly checks: (() => boolean)[] = [];
  private depth = 0;

  /** `stack` is the framework's own list of layers. A router that is mounted inside itself gets its unfinished self. */
  router<Native>(
    stack: Native[],
    shape: Omit<Router, 'layers'>,
    add: (layers: Layer[], layer: Native, index: number) => void,
  ): Router {
    const known = this.routers.get(stack);
    if (known) return known;
    if (++this.depth > LIMITS.routerDepth) throw tooDeep();
    const router: Router = { ...shape, layers: [] };
    this.routers.set(stack, router);
    this.lists.push(stack);
    this.lengths.push(stack.length);
    stack.forEach((layer, index) => {
      try {
        add(router.layers, layer, index);
      } catch (error) {
        if (error instanceof LimitError) throw error;
        router.layers.push(UNREADABLE);
      }
    });
    this.depth -= 1;
    return router;
  }

  watch(hasChanged: () => boolean): void {
    this.checks.push(hasChanged);
  }

  readonly isStale = (): boolean =>
    this.lists.some((list, index) => list.length !== this.lengths[index]) ||
    this.checks.some((hasChanged) => hasChanged());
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
  trace: Trace,
  handover: Handover,
): MountLayer {
  const conditional = handover.conditional || trace.handovers.length > 1;
  if (handover.prefix !== undefined || !rewritesUrl(trace))
    return { kind: 'mount', patterns, router, conditional };
  const inner: MountLayer = {
    kind: 'mount',
    patterns: [new Rewritten()],
    router,
    conditional: true,
  };
  return { kind: 'mount', patterns, router: plainRouter([inner]), conditional: true };
}
