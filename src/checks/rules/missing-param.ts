import type { AuditedApp } from '../audited-app';
import { doubtfulIf, presumed, SHOWN, weakest } from '../evidence';
import { isLeftByEarlierLayer, nothingWrites } from '../queries/params/filling';
import { firstVisible } from '../queries/params/given';
import { loaderMissedBy } from '../queries/params/loaders';
import {
  careTakenOver,
  isGivenOnAnotherRoute,
  type UncapturedRead,
  uncapturedReads,
} from '../queries/params/reads';
import { readsOf, renameFor } from './missing-param/fix';
import { hasTwinWith, signsOfRename } from './missing-param/renames';
import type { Site } from '../../analysis/summary';
import { isNumbered } from '../../routes/patterns/compiled';
import {
  capturesOfPlacement,
  labelOf,
  levelsOf,
  type PathCapture,
} from '../../routes/table/levels';
import type { Placement } from '../../routes/table/placements';
import { alike, didYouMean, nearest } from '../../base/text/nearest';
import { listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';

/** Why the param is absent. */
type Cause =
  | { is: 'mount-not-merged'; mount: string | undefined }
  | { is: 'capture-not-in-params' }
  | { is: 'default-too-late' }
  | { is: 'loader-missed'; capture: string; loader: string }
  | { is: 'not-captured'; given: string[]; meant: string | undefined };

interface MissingParam extends Problem {
  placement: Placement;
  at: Site;
  param: string;
  cause: Cause;
  /** Every read of the param on this placement. */
  reads: Site[];
}

function causeOf(
  app: AuditedApp,
  placement: Placement,
  name: string,
  given: PathCapture[],
  spare: PathCapture[],
): Cause {
  const levels = levelsOf(placement);
  const hidden = capturesOfPlacement(placement).find(({ ownName }) => ownName === name);
  if (hidden && hidden.level < firstVisible(levels))
    return { is: 'mount-not-merged', mount: levels[hidden.level]?.pattern.text };
  if (hidden) return { is: 'capture-not-in-params' };
  if (placement.kind === 'route' && Object.hasOwn(labelOf(placement).defaults, name))
    return { is: 'default-too-late' };
  for (const capture of spare) {
    const loader = placement.kind === 'route' ? loaderMissedBy(app, placement, capture) : undefined;
    if (loader?.loaded.has(`params.${name}`))
      return { is: 'loader-missed', capture: capture.name, loader: loader.name };
  }
  const names = given.map((capture) => capture.name);
  const spareNames = spare.map((capture) => capture.name);
  const wildcard = isNumbered(name) ? given.find((capture) => capture.wildcard) : undefined;
  const meant =
    wildcard?.name ??
    (spareNames.length === 1 ? spareNames[0] : nearest(name, spareNames)) ??
    names.find((one) => alike(one, name));
  return { is: 'not-captured', given: names, meant };
}

function judge(
  app: AuditedApp,
  placement: Placement,
  { handler, read, isChecked, given }: UncapturedRead,
): MissingParam | undefined {
  const { name } = read;
  // Middleware often looks for params that only some of its routes have.
  const isRouteHandler = placement.kind === 'route' && handler === placement.handlers.at(-1);
  if (isChecked && (given.length === 0 || !isRouteHandler)) return undefined;
  const noCodeFillsIt = nothingWrites(app, placement, handler, read);
  if (!noCodeFillsIt || isLeftByEarlierLayer(app, placement, name)) return undefined;

  // A handler that several routes share may read what only one of them gives.
  const rename = signsOfRename(app, placement, name, given);
  const isShared = (): boolean => isGivenOnAnotherRoute(app, read);
  if (!rename.looksRenamed && isShared()) return undefined;

  // A check that the value is there excuses the read, unless the rename would show nowhere else.
  const care = isChecked ? 'checked' : careTakenOver(app, handler, name);
  const wouldGoUnseen = (): boolean =>
    isRouteHandler &&
    rename.escapesNotice &&
    (!isShared() || hasTwinWith(app, placement, name, rename.spare));
  if (care === 'checked' && !wouldGoUnseen()) return undefined;

  const cause = causeOf(app, placement, name, given, rename.spare);
  const isInPath = cause.is === 'mount-not-merged' || cause.is === 'capture-not-in-params';
  const mayBeOptional = care === 'compared' && !rename.looksRenamed && !isInPath;
  const evidence = weakest(
    // A near spelling marks a rename, whatever unread code goes before.
    rename.isRespelt && noCodeFillsIt.kind === 'presumed' ? SHOWN : noCodeFillsIt,
    care === 'checked' ? presumed() : SHOWN,
    doubtfulIf(mayBeOptional, 'the value is tested, so it may be meant to be absent'),
  );
  const reads = readsOf(app, placement, name);
  return { placement, at: read.site, param: name, cause, evidence, reads };
}

export const rule: Rule<MissingParam> = {
  name: 'missing-param',
  level: 'error',
  description: 'A handler reads a param that no capture, default or earlier handler gives.',
  yieldsTo: ['invalid-path', 'handler-arity', 'handler-signature'],

  *check(app) {
    for (const placement of app.placements) {
      yield;
      const reported: string[] = [];
      for (const uncaptured of uncapturedReads(app, placement)) {
        if (reported.includes(uncaptured.read.name)) continue;
        const problem = judge(app, placement, uncaptured);
        if (!problem) continue;
        reported.push(problem.param);
        yield problem;
      }
    }
  },

  explain({ placement, at, param, cause }, words) {
    const { framework } = words;
    const isMiddleware = placement.kind === 'use';
    const reader = words.handler(at.fn, isMiddleware ? 'The middleware' : 'The handler');
    const reads = `${reader} reads ${words.param(param)}`;
    const effect = 'so it is always undefined';
    switch (cause.is) {
      case 'mount-not-merged':
        return `${reads}, which the mount ${cause.mount} captures, but ${framework.name} does not hand a mount's params down, ${effect}. ${framework.mergingParams}`;
      case 'capture-not-in-params':
        return `${reads}, but the router puts no capture of this layer there, ${effect}. ${isMiddleware ? 'Give use() the path.' : `Read ${framework.captures}.`}`;
      case 'default-too-late':
        return `${reads}, but its default is bound on a mount or after this handler, so it is undefined here. Put named() with that default first on the route.`;
      case 'loader-missed':
        return `${reads}, which the param() callback for :${cause.loader} sets, but this path captures :${cause.capture}, ${effect}. Call the capture :${cause.loader}.`;
      case 'not-captured': {
        const { given, meant } = cause;
        if (isMiddleware && given.length === 0)
          return `${reads}, but a middleware sees only the captures of its own path, and this one has none, ${effect}. Mount it on a path that captures :${param}, or put it on the route.`;
        const gives = given.length > 0 ? `gives only ${listed(given)}` : 'captures nothing';
        const fix =
          didYouMean(meant && words.param(meant)) ||
          ` Add :${param} to the path, or read the value from where it is sent.`;
        return `${reads}, but this ${isMiddleware ? 'mount' : 'route'} ${gives}, ${effect}.${fix}`;
      }
    }
  },

  related: ({ at, reads }) =>
    reads
      .filter(({ fn, offset }) => fn !== at.fn || offset !== at.offset)
      .map((other) => ({ message: 'it is also read here', at: other })),

  fix: ({ placement, param, cause }, app) =>
    cause.is === 'not-captured' ? renameFor(app, placement, param) : undefined,
};
