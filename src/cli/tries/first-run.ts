// Runs the tries in turn until one gives a whole app, and has the best of them report.
import { wantsColour } from '../../report/console';
import type { Invocation } from '../arguments';
import { CliError } from '../error';
import { findEntries } from '../project/entries';
import type { Job, Outcome } from '../protocol';
import { adviceOn, mostTelling } from './advice';
import { Attempt } from './attempt';
import { orderFor } from './notes';
import { isFinal, triesOf } from './order';
import { type Plan, plansFor, surroundingsOf } from './plan';
import { hasCrashed, isUsable, isWaiting, routesOf } from './result';

const MOST_TRIES = 12;
const DEFAULT_SECONDS = 30;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const jobFor = (plan: Plan, invocation: Invocation): Job => ({
  ...invocation,
  entry: plan.entry.file,
  args: plan.args ?? [...plan.entry.args, ...invocation.entryArgs],
  folder: process.cwd(),
  colour: wantsColour(process.stdout),
  offline: plan.offline,
  seconds: Number(invocation.flags.timeout ?? DEFAULT_SECONDS),
  fillsVariables: plan.example !== undefined || plan.madeUp.length > 0,
  standIns: plan.standIns,
  notes: [],
});

async function search(
  invocation: Invocation,
  tries: Attempt[],
  stop: AbortSignal,
): Promise<Outcome> {
  const { entry, switches } = invocation;
  let best: Attempt | undefined;
  for (const plan of triesOf(plansFor(findEntries(entry), invocation), switches, tries)) {
    stop.throwIfAborted();
    const attempt = new Attempt(plan, jobFor(plan, invocation), surroundingsOf(plan, invocation));
    tries.push(attempt);
    await attempt.load();
    const isSameFile = best?.plan.entry.file === plan.entry.file;
    const isEnough =
      isFinal(attempt) && (isSameFile || !best || routesOf(attempt) >= routesOf(best));
    if (isEnough || (isUsable(attempt) && (!best || routesOf(attempt) > routesOf(best))))
      best = attempt;
    // An app with only middleware is not the one, if another file has more to say.
    else if (best && !routesOf(best) && (hasCrashed(attempt) || isWaiting(attempt)))
      best = undefined;
    await Promise.all(tries.filter((one) => one !== best).map((one) => one.end()));
    if (isEnough || tries.length >= MOST_TRIES) break;
  }
  stop.throwIfAborted();
  if (best) return best.report(orderFor(best, tries, switches));
  const failure = mostTelling(tries);
  process.stderr.write(failure?.printed ?? '');
  throw new CliError(failure ? adviceOn(failure, tries, switches) : 'found no entry to load.');
}

/** Only the output of the try that counts is shown, on standard error. */
export async function runOnApp(invocation: Invocation): Promise<Outcome> {
  const tries: Attempt[] = [];
  const endAll = (): Promise<unknown> => Promise.all(tries.map((one) => one.end()));
  const stopping = new AbortController();
  const onSignal = (signal: string): void => {
    stopping.abort(new CliError(`stopped by ${signal}.`));
    void endAll();
  };
  for (const signal of SIGNALS) process.once(signal, onSignal);
  try {
    return await search(invocation, tries, stopping.signal);
  } finally {
    await endAll();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
