// Makes the ways of a flow, by taking all of them through it together, step by step.
import { LIMITS } from '../../base/errors/limits';
import { runCases, runChoice, runFork, runLoop, runTry } from './branches';
import { runCall, runCallback, runDetached, runThen } from './calls';
import type { Block, EffectStep, Flow, Step } from './flow';
import { type Progress, START } from './progress';
import { fail, pause, type Run } from './run';
import { Walker } from './walker';
import type { Way, Ways } from './way';

/** An answer that is only started is as late as its promise. */
function takeEffect(run: Run, step: EffectStep, way: Progress): Progress {
  if (step.does !== 'starts-answer') return run.walker.take(way, step, run.callback);
  const { timing } = pause(run, way);
  return { ...run.walker.take({ ...way, timing }, step, run.callback), timing: way.timing };
}

function runStep(run: Run, step: Step, ways: Progress[]): Progress[] {
  const { walker } = run;
  switch (step.kind) {
    case 'effect':
      return ways.map((way) => takeEffect(run, step, way));
    case 'fork':
      return runFork(run, step, ways);
    case 'cases':
      return runCases(run, step, ways);
    case 'choice':
      return runChoice(run, step, ways);
    case 'loop':
      return runLoop(run, step, ways);
    case 'try':
      return runTry(run, step, ways);
    case 'call':
      return runCall(run, step, ways);
    case 'callback':
      return runCallback(run, step, ways);
    case 'then':
      return runThen(run, step, ways);
    case 'detached':
      return runDetached(run, step.body, ways);
    case 'throw':
      return ways.map((way) => fail(run, way, step, 'throw'));
    case 'await':
      return ways.flatMap((given) => {
        const way = pause(run, given);
        if (way.failure) return [{ ...way, exit: 'throw' }];
        return way.isSettled ? [way] : [way, fail(run, way, step, 'await')];
      });
    case 'risky call':
      return ways.flatMap((way) => (way.isSettled ? [way] : [way, fail(run, way, step, 'call')]));
    case 'assign':
      return ways.flatMap((way) => walker.assign(way, step.subject, step.value));
    case 'return':
      return ways
        .flatMap((way) => (run.result ? walker.assign(way, run.result, step.value) : [way]))
        .map((way) => ({ ...way, exit: 'return' }));
    case 'handled':
      return ways.map((way) =>
        way.failure ? { ...way, failure: undefined, isDisabled: true } : way,
      );
    case 'disabled':
      return ways.map((way) => ({ ...way, isDisabled: true }));
    default:
      return ways.map((way) => ({ ...way, exit: step.kind }));
  }
}

function runBlock(run: Run, { steps }: Block, given: Progress[]): Progress[] {
  const left: Progress[] = [];
  let ways = given;
  for (const step of steps) {
    if (ways.length === 0) break;
    run.walker.steps += ways.length;
    if (run.walker.steps > LIMITS.waySteps) return [];
    const after = runStep(run, step, ways);
    ways = [];
    for (const way of after) (way.exit ? left : ways).push(way);
    if (step.kind !== 'effect') ways = run.walker.merge(ways);
  }
  return left.length === 0 ? ways : run.walker.merge([...left, ...ways]);
}

function endOf({ exit, failure, escaped }: Progress): Way['end'] {
  if (escaped) return escaped.isThrown ? 'crashes' : 'escapes';
  return failure ? (exit === 'throw' ? 'throws' : 'rejects') : 'returns';
}

function finish(way: Progress): Way {
  const { turn, isClientsChoice, isDisabled, isSteered, pauses } = way;
  return {
    // What runs apart is walked where it stands, and happens once the code before it has paused.
    effects: way.effects.toSorted((a, b) => a.pauses - b.pauses),
    end: endOf(way),
    failure: way.escaped ?? way.failure,
    turn,
    isSteered,
    isClientsChoice,
    isDisabled,
    pauses,
  };
}

export function unfoldWays(flow: Flow): Ways {
  const walker = new Walker(flow);
  const run: Run = {
    walker,
    block: runBlock,
    isDetached: false,
    isWaitedFor: false,
    callback: undefined,
    result: undefined,
  };
  // Any call may throw. That is a way of its own only where the code catches it.
  const all = runBlock(run, flow.body, [START])
    .map(finish)
    .filter(({ failure }) => failure?.by !== 'call');
  const { isPartial, caught } = walker;
  return walker.steps > LIMITS.waySteps
    ? { all: [], isPartial: true, caught }
    : { all, isPartial, caught };
}
