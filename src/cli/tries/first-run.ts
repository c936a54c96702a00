// Tries one way after another to load the app, each chosen by how the last one failed.
import { shortPath, wantsColour } from '../../report/console';
import type { Invocation } from '../arguments';
import { readBaseline } from '../commands/baseline';
import { CliError } from '../error';
import { findEntries } from '../project/entries';
import { exampleFor, unsetCredentialsOf } from '../project/variables';
import type { Job, Outcome } from '../protocol';
import { adviceOn, allSaid, causeIn, type Failure, isCodeMissing } from './advice';
import { attempt } from './attempt';
import { guessesIn, type Plan, plansFor, surroundingsOf } from './plan';

const MOST_TRIES = 12;
/** An app that catches its own failure prints it, and then looks as if it had simply ended. */
const PRINTED_ERROR = /error|exception|fail|missing|required|not (set|defined)|^\s+at /im;

const isCutOff = ({ standing }: Failure): boolean => standing.awaited.length > 0;

const hasCrashed = (failure: Failure): boolean =>
  ['threw', 'exited', 'ended'].includes(failure.problem.why) ||
  (!isCutOff(failure) && PRINTED_ERROR.test(failure.printed));

function offlineAfter(failure: Failure): Plan | undefined {
  const { plan, problem } = failure;
  // Where the app lived on without its connection and still had no routes, offline it has none.
  const mayHelp = isCutOff(failure) && !['no-app', 'no-routes'].includes(problem.why);
  // A native driver waits where no socket shows it.
  const waitsUnseen = problem.why === 'late' && failure.standing.hasMadeApp;
  return (mayHelp || waitsUnseen) && !plan.offline ? { ...plan, offline: true } : undefined;
}

/** First the example's values. Then made-up ones: for what the failure names, and for the rest. */
function filledAfter(failure: Failure): Plan | undefined {
  if (!hasCrashed(failure) || isCodeMissing(failure)) return undefined;
  const { plan } = failure;
  const { entry, madeUp = [] } = plan;
  const example = exampleFor(entry);
  const next = { ...plan, offline: true, example };
  if (!plan.example && Object.keys(example?.values ?? {}).length > 0) return next;
  const said = new Set(allSaid(failure).split(/\W+/));
  const isLeft = (name: string): boolean => !madeUp.includes(name) && !(name in entry.variables);
  const open = example?.open.filter(isLeft) ?? [];
  const left =
    open.length > 0
      ? open
      : unsetCredentialsOf(entry).filter((name) => isLeft(name) && !example?.values[name]);
  const named = left.filter((name) => said.has(name));
  // An app that asks for a variable by name, and offers no example, wants the real one.
  if (left.length === 0 || (!example && named.length > 0)) return undefined;
  return { ...next, madeUp: [...madeUp, ...(named.length > 0 ? named : left)] };
}

/** Made-up values that changed nothing would only mislead in the advice. */
const isInVain = (failure: Failure, before: Failure | undefined): boolean =>
  before?.plan.entry.file === failure.plan.entry.file &&
  failure.plan.madeUp !== undefined &&
  causeIn(failure) === causeIn(before);

/** After a crash, another file may be only a part of the same app, and must not pass for it. */
function mayFollow(failure: Failure, { entry }: Plan): boolean {
  if (entry.file === failure.plan.entry.file) return failure.problem.why !== 'late';
  if (failure.problem.why === 'late') return !failure.standing.hasMadeApp && !entry.isByName;
  return !hasCrashed(failure) || !(failure.standing.hasMadeApp || entry.isByName);
}

/** An app that is whole, as far as anything shows, though it has no routes or was never started. */
function lastResortAfter(failure: Failure): Plan | undefined {
  const { plan, problem } = failure;
  if (plan.isLastResort || isCutOff(failure) || hasCrashed(failure)) return undefined;
  const isUsable =
    problem.why === 'unstarted' || (problem.why === 'no-routes' && problem.hasMiddleware);
  return isUsable ? { ...plan, isLastResort: true } : undefined;
}

/** The last try of the file that came furthest. */
function mostTelling(failures: readonly Failure[]): Failure | undefined {
  const useful = failures.filter((one, at) => !isInVain(one, failures[at - 1]));
  const last = [...new Map(useful.map((one) => [one.plan.entry.file, one])).values()];
  const merit = (failure: Failure): number =>
    2 * Number(failure.standing.hasMadeApp && (hasCrashed(failure) || isCutOff(failure))) +
    Number(failure.problem.why !== 'no-app' || isCutOff(failure));
  return last.sort((a, b) => merit(b) - merit(a))[0];
}

function jobFor(plan: Plan, invocation: Invocation, failures: readonly Failure[]): Job {
  const { file, args } = plan.entry;
  const passedOver = new Map(
    failures
      .filter((failure) => failure.plan.entry.file !== file)
      .map((failure) => [shortPath(failure.plan.entry.file), causeIn(failure)]),
  );
  return {
    ...invocation,
    entry: file,
    args: [...args, ...invocation.entryArgs],
    folder: process.cwd(),
    colour: wantsColour(process.stdout),
    offline: plan.offline,
    usesExample: plan.example !== undefined,
    isLastResort: plan.isLastResort === true,
    notes: [
      ...[...passedOver].map(([name, cause]) => `${name} was passed over: ${cause}`),
      ...guessesIn(plan),
    ],
  };
}

/** Only the output of the try that counts is shown, on standard error. */
export async function runOnApp(invocation: Invocation): Promise<Outcome> {
  const { flags, switches } = invocation;
  // A damaged baseline is refused before any of the app's code runs.
  if (flags.baseline !== undefined)
    readBaseline(flags.baseline, switches.includes('update-baseline'));
  let waiting = plansFor(findEntries(invocation.entry), invocation);
  const failures: Failure[] = [];
  const resorts: Plan[] = [];

  for (let plan = waiting.shift(); plan && failures.length < MOST_TRIES;) {
    const job = jobFor(plan, invocation, failures);
    const result = await attempt(job, surroundingsOf(plan, invocation));
    if (result.kind !== 'stuck') {
      process.stderr.write(result.printed);
      if (result.kind === 'failed') throw new CliError(result.message);
      return result.outcome;
    }
    const failure: Failure = { ...result, plan };
    failures.push(failure);
    const { file } = plan.entry;
    // What the project's own script sets is a better guess than an example.
    const hasScriptLeft = waiting.some(({ entry }) => entry.file === file);
    const retry = offlineAfter(failure) ?? filledAfter(failure);
    if (retry && (isCutOff(failure) || !hasScriptLeft)) waiting.unshift(retry);
    else {
      waiting = waiting.filter((next) => mayFollow(failure, next));
      waiting.sort((a, b) => Number(b.entry.file === file) - Number(a.entry.file === file));
      if (isCutOff(failure)) waiting = waiting.map((next) => ({ ...next, offline: true }));
    }
    const resort = lastResortAfter(failure);
    if (resort) resorts.push(resort);
    else if (hasCrashed(failure) || isCutOff(failure)) resorts.length = 0;
    plan = waiting.shift() ?? resorts.shift();
  }
  const failure = mostTelling(failures);
  process.stderr.write(failure?.printed ?? '');
  throw new CliError(failure ? adviceOn(failure, failures) : 'found no entry to load.');
}
