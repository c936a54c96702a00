// Whether anything in the app may answer a path that a link names.
import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Fn } from '../../closures/peek';
import { cached, once } from '../../collections/cache';
import { staticFolderOf } from '../../frameworks/settings';
import {
  isAnswer,
  mayPassOn,
  readsUrl,
  rewritesUrl,
  setsOnRequest,
  statusesOf,
} from '../../handlers/questions';
import type { Style, Trace } from '../../handlers/trace';
import type { Hit } from '../../table/dispatch';
import { levelsOf } from '../../table/levels';
import { type Placement, wrapsRouter } from '../../table/placements';
import { probe, probeMatch } from '../../table/probe';
import type { Subject } from './subject';

/** `maybe`: a middleware that was not read, or that goes by the URL, could answer it. */
export type Reach = 'yes' | 'maybe' | 'no';

function isInFolder(folder: string, placement: Placement, path: string): Reach {
  const rest = levelsOf(placement).reduce(
    (left, { pattern }) => probeMatch(pattern, left)?.rest ?? left,
    path,
  );
  // A folder that is not there is one that a build has yet to fill.
  if (!existsSync(folder)) return extname(rest) === '' && placement.path === '/' ? 'no' : 'maybe';
  try {
    const file = join(folder, decodeURIComponent(rest));
    return [file, `${file}.html`, `${file}.htm`].some(existsSync) ? 'yes' : 'no';
  } catch {
    return 'no';
  }
}

/**
 * Whether a middleware shows that it serves no path, though it was not read in full: it passes every request on, as
 * a logger does, or parses bodies, or works from what the router matched.
 */
function isBystander({ touches }: Trace, style: Style): boolean {
  return touches.some(({ on, key, how, sure, conditional }) => {
    // Under Koa, a middleware can still answer after it has passed on.
    if (on === 'next')
      return key === '' && how === 'call' && sure && !conditional && style === 'express';
    return (
      (on === 'request' && key === 'body' && how === 'set') ||
      (on === 'context' && key === 'matched')
    );
  });
}

export class Reachability {
  private readonly folders = new Map<Fn, string | undefined>();

  constructor(private readonly subject: Subject) {}

  readonly overridesMethod = once(() =>
    this.subject.middleware.some(({ handlers }) =>
      handlers.some((fn) => setsOnRequest(this.subject.trace(fn), 'method')),
    ),
  );

  readonly servesFiles = once(() =>
    this.subject.middleware.some(({ handlers }) =>
      handlers.some((fn) => this.folderOf(fn) !== undefined),
    ),
  );

  private folderOf(fn: Fn): string | undefined {
    return cached(this.folders, fn, () => {
      const candidates = this.subject
        .trace(fn)
        .entries.slice(0, 3)
        .map((entry) => entry.fn);
      return candidates.map(staticFolderOf).find(Boolean);
    });
  }

  /** A handler that only ever says "not found" answers no link. */
  private onlyRefuses(fn: Fn): boolean {
    const trace = this.subject.trace(fn);
    const statuses = statusesOf(trace);
    const hasAnswer = trace.touches.some(isAnswer);
    if (statuses.some(({ status, conditional }) => status === 404 && !conditional)) return true;
    if (mayPassOn(trace) || trace.lost.response) return false;
    return hasAnswer
      ? statuses.length >= trace.touches.filter(isAnswer).length &&
          statuses.every(({ status }) => status >= 400)
      : trace.next.error;
  }

  private reachOf({ placement }: Hit, method: string, path: string): Reach | 'refused' {
    if (placement.kind === 'use' && placement.handlers.length === 0) return 'maybe';
    if (wrapsRouter(placement)) return 'no';
    const isCatchAll =
      placement.kind === 'use' ||
      (/\*|\.\+/.test(placement.pattern.text) && !placement.pattern.segments);
    if (!isCatchAll) return 'yes';
    for (const fn of this.subject.running(placement)) {
      const trace = this.subject.trace(fn);
      const folder = placement.kind === 'use' ? this.folderOf(fn) : undefined;
      if (folder !== undefined)
        return method === 'POST' ? 'no' : isInFolder(folder, placement, path);
      if (this.onlyRefuses(fn)) return mayPassOn(trace) ? 'no' : 'refused';
      if (!mayPassOn(trace)) return 'yes';
      if (rewritesUrl(trace)) return 'maybe';
      if (isBystander(trace, this.subject.app.style)) continue;
      // One that passes on serves no path of its own, unless it looks at the path or was mounted on one.
      const refusals = statusesOf(trace).filter(({ status }) => status >= 400).length;
      const mayAnswer =
        trace.lost.response ||
        trace.touches.filter((touch) => isAnswer(touch) && touch.sure).length > refusals;
      if (mayAnswer && (readsUrl(trace) || trace.lost.request || placement.path !== '/'))
        return 'maybe';
    }
    return 'no';
  }

  /** `ALL` stands for a method that is not known. */
  reach(method: string, path: string): Reach {
    let best: Reach = 'no';
    for (const hit of probe(this.subject.root, { method, path })) {
      const reach = this.reachOf(hit, method, path);
      if (reach === 'yes') return reach;
      if (reach === 'maybe') best = reach;
      if (reach === 'refused' && !hit.placement.scope.mount?.layer.conditional && method !== 'ALL')
        break;
    }
    return best;
  }
}
