// What came of a try.
import { stripVTControlCharacters } from 'node:util';
import type { Standing } from '../protocol';
import type { Plan } from './plan';

export interface Result {
  plan: Plan;
  standing: Standing;
  printed: string;
}

/** An app that catches its own failure prints it, and then looks as if it had simply ended. */
const PRINTED_ERROR = /error|exception|fail|missing|required|not (set|defined)|^\s+at /im;

export const stackIn = ({ standing: { stop } }: Result): string =>
  stop?.why === 'threw' ? stripVTControlCharacters(stop.stack) : '';

export const allSaid = (result: Result): string =>
  `${stackIn(result)}\n${stripVTControlCharacters(result.printed)}`;

/** No setting would help. */
export const isCodeMissing = (result: Result): boolean =>
  /Cannot find (module|package) '(?!.*undefined)|Unknown file extension|^SyntaxError(?!.*JSON)/m.test(
    stackIn(result),
  );

export const isWaiting = ({ standing }: Result): boolean => standing.awaited.length > 0;

export const hasPrintedError = ({ printed }: Result): boolean => PRINTED_ERROR.test(printed);

export function hasCrashed(result: Result): boolean {
  const { stop, app } = result.standing;
  if (stop) return stop.why !== 'late';
  return !isWaiting(result) && !(app?.isStarted && app.routes > 0) && hasPrintedError(result);
}

export const hasConnected = ({ plan, standing }: Result): boolean =>
  !plan.offline && standing.addresses.length > 0;

export const gapOf = ({ plan, standing }: Result): string | undefined =>
  standing.app?.gap ?? plan.gap;

export const routesOf = ({ standing }: Result): number => standing.app?.routes ?? 0;

/** Whether there is something to report on, if no other try does better. */
export const isUsable = (result: Result): boolean =>
  !hasCrashed(result) &&
  (routesOf(result) > 0 ||
    (result.standing.app?.hasMiddleware === true && !isWaiting(result) && !result.standing.stop));
