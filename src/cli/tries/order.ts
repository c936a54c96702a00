// The tries, from the least harmful to the most: offline, offline with stand-ins, and connected.
import { groupBy, unique } from '../../base/lists';
import { shortPath } from '../../report/console';
import type { Entry } from '../project/entries';
import { credentialsReadIn, definedFor, exampleFor, variablesNamedIn } from '../project/variables';
import type { Lack } from '../protocol';
import { connectedPlansFor, hasStandIns, type Plan } from './plan';
import {
  allSaid,
  gapOf,
  hasConnected,
  hasCrashed,
  hasPrintedError,
  isCodeMissing,
  isWaiting,
  type Result,
  routesOf,
  stackIn,
} from './result';

/** Each plan is yielded once the result of the one before it is in `results`. */
export function* triesOf(
  plans: readonly Plan[],
  switches: readonly string[],
  results: readonly Result[],
): Generator<Plan> {
  const last = (): Result => results.at(-1) as Result;
  function* connected(plan: Plan): Generator<Plan> {
    for (const one of connectedPlansFor(plan, plans)) {
      if (switches.includes('offline') || results.some(hasConnected)) return;
      yield one;
      if (!hasCrashed(last())) return;
    }
  }
  function* offline([first, ...otherWays]: Plan[]): Generator<Plan> {
    for (let plan = first; plan; plan = retryAfter(last(), otherWays)) yield plan;
  }

  const files = [...groupBy(plans, ({ entry }) => entry.file).values()] as [Plan, ...Plan[]][];
  for (const ways of files) {
    if (!results.every((result) => mayFollow(result, ways[0].entry, results))) continue;
    if (switches.includes('connect')) yield* connected(ways[0]);
    yield* offline(ways);
  }
  // A stand-in must never meet a real database.
  const waiting = results
    .filter((result) => isWaiting(result) && !hasCrashed(result) && !hasStandIns(result.plan))
    .sort((a, b) => Number(b.standing.hasMadeApp) - Number(a.standing.hasMadeApp))[0];
  if (!waiting) return;
  yield* connected(waiting.plan);
  if (results.some(({ standing }) => standing.hasMadeApp)) return;
  const gap = `it is read without ${shortPath(waiting.plan.entry.file)}, which waits for a connection`;
  const untried = plans.filter(({ entry }) => entry.isByName && entry !== waiting.plan.entry);
  for (const plan of untried) yield* offline([{ ...plan, gap }]);
}

/** Whether no later try could do better. */
export const isFinal = (result: Result): boolean =>
  routesOf(result) > 0 &&
  gapOf(result) === undefined &&
  !(result.standing.app?.hasUnsetPath && result.plan.offline && withExample(result));

/** After a file that stopped short, another may be only a part of the same app. */
function mayFollow(result: Result, next: Entry, all: readonly Result[]): boolean {
  const { plan, standing } = result;
  if (all.findLast((other) => other.plan.entry.file === plan.entry.file) !== result) return true;
  if (next.source !== undefined) return hasCrashed(result) || !standing.hasMadeApp;
  if (!hasCrashed(result) && !isWaiting(result) && !standing.stop) return true;
  const mayBeItsStarter = !hasCrashed(result) && !plan.entry.script && next.script !== undefined;
  return mayBeItsStarter || !(standing.hasMadeApp || next.isByName);
}

/** The next offline try of the same file. It changes only what may have stopped the last. */
function retryAfter(result: Result, otherWays: Plan[]): Plan | undefined {
  const { plan, standing } = result;
  if (standing.relaunch && !plan.args) return { ...plan, args: standing.relaunch };
  // The app has loaded ts-node itself, and a type error is no reason to hide the routes.
  if (/^TSError/m.test(stackIn(result)) && !plan.loader.variables.TS_NODE_TRANSPILE_ONLY) {
    const variables = { ...plan.loader.variables, TS_NODE_TRANSPILE_ONLY: 'true' };
    return { ...plan, loader: { ...plan.loader, variables } };
  }
  if (isWaiting(result) && !hasCrashed(result))
    return (
      withStandIns(result, (kind) => kind === 'driver') ??
      withStandIns(result, () => hasPrintedError(result)) ??
      (hasPrintedError(result) ? withExample(result) : undefined)
    );
  if (standing.stop?.why === 'late') return undefined;
  const mayLackSettings = hasCrashed(result) || (standing.app?.isStarted && routesOf(result) > 0);
  const next = withStandIns(result, (kind) => kind !== 'driver') ?? inAnotherWay(result, otherWays);
  if (next || isCodeMissing(result)) return next;
  const filled = mayLackSettings ? (withExample(result) ?? withMadeUp(result)) : undefined;
  return filled ?? withStandIns(result, () => true);
}

/** As the next script runs the file. Where they only set a mode, an example is the likelier cure. */
function inAnotherWay(result: Result, ways: Plan[]): Plan | undefined {
  const onlySetsMode = ({ entry, loader }: Plan): boolean =>
    entry.nodeFlags.length + entry.args.length === 0 &&
    Object.keys(entry.variables).every((name) => name === 'NODE_ENV') &&
    loader.names.join() === result.plan.loader.names.join();
  const filled = hasCrashed(result) && ways.every(onlySetsMode) ? withExample(result) : undefined;
  const way = filled ? ways.splice(0).at(-1) : ways.shift();
  return way && { ...(filled ?? result.plan), entry: way.entry, loader: way.loader };
}

function withStandIns(
  { plan, standing }: Result,
  isMeant: (kind: Lack['kind']) => boolean,
): Plan | undefined {
  // An import is led to a file's example only by its path.
  const isCovered = (lack: Lack): boolean =>
    plan.standIns.some(
      ({ kind, name }) => kind === lack.kind && (kind !== 'file' || name === lack.name),
    );
  const fresh = standing.lacks.filter((lack) => isMeant(lack.kind) && !isCovered(lack));
  return fresh.length > 0 ? { ...plan, standIns: [...plan.standIns, ...fresh] } : undefined;
}

function withExample({ plan }: Result): Plan | undefined {
  const example = plan.example ? undefined : exampleFor(plan.entry);
  return Object.keys(example?.values ?? {}).length > 0 ? { ...plan, example } : undefined;
}

/** For the variables that the failure names, or else the example's blanks, or else credentials. */
function withMadeUp(result: Result): Plan | undefined {
  const { plan } = result;
  const { entry, madeUp } = plan;
  const example = exampleFor(entry);
  const open = example?.open ?? [];
  const defined = definedFor(entry);
  const isLeft = (name: string): boolean =>
    !(madeUp.includes(name) || defined.has(name) || name in entry.variables) &&
    (open.includes(name) || example?.values[name] === undefined);
  const said = new Set(allSaid(result).split(/\W+/));
  const named = [
    ...open.filter((name) => said.has(name)),
    ...variablesNamedIn(allSaid(result), entry.folder),
  ];
  const lacksFile = /ENOENT(?!.*undefined)/.test(stackIn(result));
  const names = (lacksFile ? [named] : [named, open, credentialsReadIn(entry.folder)])
    .map((some) => unique(some).filter(isLeft))
    .find((some) => some.length > 0);
  return names && { ...plan, example, madeUp: [...madeUp, ...names] };
}
