// Takes paths through functions: those that are called, called back, or chained on a promise.
import { actionEvent, type Block, type EventOf, Holds } from '../events';
import { NOTHING } from '../terms/term';
import { caughtBy } from './branches';
import type { OpenPath } from './open-path';
import { pause, type Place } from './walker';

/** What an async function throws stays in `failure`, as the rejection of its promise. */
export function walkCall(place: Place, event: EventOf<'call'>, paths: OpenPath[]): OpenPath[] {
  const { body, isAsync, result } = event;
  const within = [...place.within, place.walker.idOf(body)];
  return place.block({ ...place, result, within }, body, paths).flatMap((path) => {
    if (path.exit === 'throw' && !isAsync) return [path];
    const fellOff = path.exit === undefined && result !== undefined;
    const ended = fellOff ? place.walker.assign(path, result, NOTHING) : [path];
    return ended.map((one) => ({ ...one, exit: undefined }));
  });
}

/** Walks code that runs apart, and then goes on from where `path` was. */
function apart(place: Place, body: Block, path: OpenPath, start: OpenPath): OpenPath[] {
  return place.block(place, body, [{ ...start, failure: undefined }]).map((ended) => {
    const hasPaused = ended.pauses > path.pauses;
    if (ended.exit === 'throw' && !hasPaused) return ended;
    return {
      ...(hasPaused ? place.walker.withoutFlags(ended) : ended),
      exit: undefined,
      failure: path.failure,
      stray: ended.stray ?? ended.failure,
      isStrayThrown: ended.stray ? ended.isStrayThrown : ended.exit === 'throw',
      pauses: path.pauses,
      timing: path.timing,
      isGuarded: path.isGuarded,
      branch: body.holds & Holds.action ? ended.branch : path.branch,
    };
  });
}

export function walkDetached(place: Place, body: Block, paths: OpenPath[]): OpenPath[] {
  const inner = { ...place, isDetached: true };
  const handlesRejection = body.events[0]?.kind === 'then';
  return paths.flatMap((path) => {
    // `promise.catch(next)` as a statement of its own is for the promise that was made before it.
    if (!handlesRejection || !path.failure) return apart(inner, body, path, path);
    return place
      .block(inner, body, [path])
      .map((ended) => ({ ...ended, pauses: path.pauses, timing: path.timing }));
  });
}

export function walkThen(place: Place, event: EventOf<'then'>, given: OpenPath[]): OpenPath[] {
  const { call, fulfilled, rejected } = event;
  const asAsync = (body: Block, paths: OpenPath[]): OpenPath[] =>
    walkCall(place, { kind: 'call', body, isAsync: true, result: undefined }, paths);
  const paths = given.map((path) => pause(place, path));
  const succeeded = paths.filter(({ failure }) => !failure);
  const failed = [
    ...paths.filter(({ failure }) => failure),
    ...succeeded
      .filter(({ isSettled }) => !isSettled)
      .map((path) => ({ ...place.walker.failAt(path, call, 'call'), exit: undefined })),
  ];
  return [
    ...asAsync(fulfilled, succeeded),
    ...(rejected ? asAsync(rejected, caughtBy(place, rejected, failed)) : failed),
  ];
}

export function walkCallback(
  place: Place,
  event: EventOf<'callback'>,
  paths: OpenPath[],
): OpenPath[] {
  const { walker } = place;
  const { body, runs, timing } = event;
  const isWaitedFor = place.isWaitedFor || (runs === 'executor' && !place.isDetached);
  const callback = runs === 'once' ? place.callback : walker.idOf(event);
  const inner = { ...place, isWaitedFor, callback, result: undefined };
  const enter = (path: OpenPath): OpenPath[] => {
    const isDeferred = runs === 'once' || timing !== 'in time';
    const keepsTiming = isWaitedFor || path.timing === 'late' || timing === 'in time';
    return apart(inner, body, path, {
      ...walker.withoutFlags(path),
      pauses: path.pauses + Number(isDeferred),
      timing: keepsTiming ? path.timing : timing,
    });
  };
  if (runs === 'once') return paths.flatMap(enter);

  // Whoever has the function has the response, and what it throws goes to them.
  const escape = actionEvent('escapes', '', body.at);
  return paths.flatMap((path) => {
    const { failure, stray, branch } = path;
    return [path, ...enter(path)]
      .map((one) => ({ ...walker.withoutFlags(one), exit: undefined, failure, stray, branch }))
      .map((one) => (body.holds & Holds.settling ? walker.take(one, escape, place) : one));
  });
}
