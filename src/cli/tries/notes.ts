// What a report says about how its app was loaded.
import { listed } from '../../base/text/phrases';
import { shortPath } from '../../report/console';
import type { Order } from '../protocol';
import { causeIn, stepsFor } from './advice';
import { guessesIn, someOf, standInsOf } from './plan';
import { gapOf, hasConnected, type Result } from './result';

function connectionNote(best: Result, all: readonly Result[]): string | false {
  const { addresses, awaited } = (all.find(hasConnected) ?? best).standing;
  if (!all.some(hasConnected))
    return (
      awaited.length > 0 && `The app was read offline, with no connection to ${someOf(awaited)}.`
    );
  const silence = awaited.length === addresses.length ? '' : ` from ${listed(awaited)}`;
  return `The app was let connect to ${listed(addresses)}${awaited.length > 0 ? `, and had no answer${silence}` : ''}.`;
}

function partNote(
  best: Result,
  all: readonly Result[],
  switches: readonly string[],
): string | undefined {
  const gap = gapOf(best);
  if (gap === undefined) return undefined;
  const { awaited, stop, app } = best.standing;
  const steps = stepsFor(best, all, switches).map((step) => step.replace(/Run: (.*)/, 'Run `$1`.'));
  const otherwise = app?.isStarted
    ? "The app's output may say why."
    : 'Export the app, or call its listen().';
  return [
    `Only a part of the app was loaded: ${gap}.`,
    ...(awaited.length > 0 ? [`It waits for ${someOf(awaited)}.`] : []),
    'Findings that rest on something being absent are hints.',
    ...(steps.length > 0 ? steps : [stop ? 'If it is only slow, raise --timeout.' : otherwise]),
  ].join(' ');
}

export function orderFor(best: Result, all: readonly Result[], switches: readonly string[]): Order {
  const { file } = best.plan.entry;
  const passedOver = new Map(
    all
      .slice(0, all.indexOf(best))
      .filter(({ plan }) => plan.entry.file !== file)
      // The first try of a file has no stand-in that could be to blame.
      .reverse()
      .map((result) => [shortPath(result.plan.entry.file), causeIn(result)]),
  );
  const notes = [
    ...[...passedOver].reverse().map(([name, cause]) => `${name} was passed over: ${cause}`),
    ...guessesIn(best.plan),
    ...standInsOf(best),
    ...(best.standing.app?.notes ?? []),
    connectionNote(best, all),
    all.length > 1 && `The app was started ${all.length === 2 ? 'twice' : `${all.length} times`}.`,
  ];
  return {
    notes: notes.filter((note) => typeof note === 'string'),
    part: partNote(best, all, switches),
  };
}
