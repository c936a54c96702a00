// What the Express and Koa readers share.
import type { Handover, Trace } from '../handlers/trace';
import { rewritesUrl } from '../handlers/questions';
import { type Pattern, Rewritten } from '../patterns/pattern';
import { LimitError, LIMITS } from '../support/limits';
import { type Layer, NO_CALLBACKS, type MountLayer, type Router } from './tree';

export const tooDeep = (): LimitError =>
  new LimitError(LIMITS.routerDepth, 'routers inside one another', 'Mount some of them side by side.');

/** Reads each router once, however often it is mounted, and remembers what would show a later change. */
export class Reading {
  private readonly routers = new Map<object, Router>();
  private readonly lists: unknown[][] = [];
  private readonly lengths: number[] = [];
  private readonly checks: (() => boolean)[] = [];
  private depth = 0;

  /** `stack` is the framework's own list of layers. A router that is mounted inside itself gets its unfinished self. */
  router(stack: unknown[], shape: Omit<Router, 'layers'>, fill: (layers: Layer[]) => void): Router {
    let router = this.routers.get(stack);
    if (router) return router;
    if (++this.depth > LIMITS.routerDepth) throw tooDeep();
    this.routers.set(stack, (router = { ...shape, layers: [] }));
    this.lists.push(stack);
    this.lengths.push(stack.length);
    fill(router.layers);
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

export const plainRouter = (layers: Layer[]): Router => ({ layers, mergeParams: true, paramCallbacks: NO_CALLBACKS });

/** The mount for a router that a wrapper calls. */
export function wrappedMount(
  patterns: readonly Pattern[],
  router: Router,
  trace: Trace,
  handover: Handover,
): MountLayer {
  const conditional = handover.conditional || trace.handovers.length > 1;
  if (handover.prefix !== undefined || !rewritesUrl(trace)) return { kind: 'mount', patterns, router, conditional };
  const inner: MountLayer = { kind: 'mount', patterns: [new Rewritten()], router, conditional: true };
  return { kind: 'mount', patterns, router: plainRouter([inner]), conditional: true };
}
