// Takes ways through functions: those that are called, called back, or chained on a promise.
import { caughtBy } from './branches';
import { type Block, type Callback, type EffectStep, Holds, type Step } from './flow';
import type { Progress } from './progress';
import { fail, pause, type Run } from './run';

type StepOf<Kind> = Extract<Step, { kind: Kind }>;

/** What an async function throws stays in `failure`, as the rejection of its promise. */
export function runCall(
  run: Run,
  { body, isAsync, result }: StepOf<'call'>,
  ways: Progress[],
): Progress[] {
  return run.block({ ...run, result }, body, ways).flatMap((way) => {
    if (way.exit === 'throw' && !isAsync) return [way];
    const fellOff = way.exit === undefined && result !== undefined;
    const ended = fellOff
      ? run.walker.assign(way, result, { is: 'constant', value: undefined })
      : [way];
    return ended.map((one) => ({ ...one, exit: undefined }));
  });
}

/** Walks code that runs apart, and then goes on from where `way` was. */
function apart(run: Run, body: Block, way: Progress, start: Progress): Progress[] {
  return run.block(run, body, [{ ...start, failure: undefined }]).map((ended) => {
    const hasPaused = ended.pauses > way.pauses;
    if (ended.exit === 'throw' && !hasPaused) return ended;
    const raised = ended.failure && { ...ended.failure, isThrown: ended.exit === 'throw' };
    return {
      ...(hasPaused ? run.walker.withoutFlags(ended) : ended),
      exit: undefined,
      failure: way.failure,
      escaped: way.escaped ?? ended.escaped ?? raised,
      pauses: way.pauses,
      timing: way.timing,
      isGuarded: way.isGuarded,
      turn: body.holds & Holds.effect ? ended.turn : way.turn,
    };
  });
}

export function runDetached(run: Run, body: Block, ways: Progress[]): Progress[] {
  const inner = { ...run, isDetached: true };
  const handlesRejection = body.steps[0]?.kind === 'then';
  return ways.flatMap((way) => {
    // `promise.catch(next)` as a statement of its own is for the promise that was made before it.
    if (!handlesRejection || !way.failure) return apart(inner, body, way, way);
    return run
      .block(inner, body, [way])
      .map((ended) => ({ ...ended, pauses: way.pauses, timing: way.timing }));
  });
}

export function runThen(run: Run, step: StepOf<'then'>, given: Progress[]): Progress[] {
  const { fulfilled, rejected } = step;
  const asAsync = (body: Block, ways: Progress[]): Progress[] =>
    runCall(run, { kind: 'call', body, isAsync: true, result: undefined }, ways);
  const ways = given.map((way) => pause(run, way));
  const mayFail = ways.filter(({ failure, isSettled }) => !failure && !isSettled);
  const failed = [
    ...ways.filter(({ failure }) => failure),
    ...mayFail.map((way) => ({ ...fail(run, way, step, 'call'), exit: undefined })),
  ];
  const succeeded = ways.filter(({ failure }) => !failure);
  return [
    ...asAsync(fulfilled, succeeded),
    ...(rejected ? asAsync(rejected, caughtBy(run, rejected, failed)) : failed),
  ];
}

export function runCallback(run: Run, step: Callback, ways: Progress[]): Progress[] {
  const { walker } = run;
  const { body, runs } = step;
  const isWaitedFor = run.isWaitedFor || (runs === 'executor' && !run.isDetached);
  const callback = runs === 'once' ? run.callback : walker.idOf(step);
  const inner = { ...run, isWaitedFor, callback, result: undefined };
  const enter = (way: Progress): Progress[] => {
    const isDeferred = runs === 'once' || step.timing !== 'in time';
    const keepsTiming = isWaitedFor || way.timing === 'late' || step.timing === 'in time';
    const start = {
      ...walker.withoutFlags(way),
      pauses: way.pauses + Number(isDeferred),
      timing: keepsTiming ? way.timing : step.timing,
    };
    return apart(inner, body, way, start);
  };
  if (runs === 'once') return ways.flatMap(enter);

  // Whoever has the function has the response, and what it throws goes to them.
  const handOff: EffectStep = {
    kind: 'effect',
    does: 'hands-off',
    member: '',
    at: body.at,
    status: undefined,
  };
  return ways.flatMap((way) => {
    const called = enter(way).map((ended) => ({
      ...ended,
      exit: undefined,
      failure: way.failure,
      escaped: way.escaped,
    }));
    return [way, ...called]
      .map((one) => ({ ...walker.withoutFlags(one), turn: way.turn }))
      .map((one) => (body.holds & Holds.settling ? walker.take(one, handOff, run.callback) : one));
  });
}
