// Takes ways through the steps that part them: tests, loops and `try`.
import { type Block, type Fork, Holds, type Placed, type Step } from './flow';
import type { Progress } from './progress';
import type { Run } from './run';
import type { Turn } from './way';

type StepOf<Kind> = Extract<Step, { kind: Kind }>;

const decides = ({ holds }: Block): boolean => (holds & (Holds.effect | Holds.throw)) !== 0;

const turning = (ways: Progress[], turn: Turn): Progress[] => ways.map((way) => ({ ...way, turn }));

const unproven = (ways: Progress[]): Progress[] =>
  ways.map((way) => ({ ...way, isClientsChoice: false }));

const resumed = (way: Progress, ...exits: Progress['exit'][]): Progress =>
  exits.includes(way.exit) ? { ...way, exit: undefined } : way;

export function runFork(
  run: Run,
  { test, at, truth, yes, no }: Fork,
  ways: Progress[],
): Progress[] {
  const { walker } = run;
  const areSomeSettled = ways.some(({ isSettled }) => isSettled);
  return [true, false].flatMap((holds) => {
    const [side, other] = holds ? [yes, no] : [no, yes];
    let taking = walker.merge(ways.flatMap((way) => walker.assume(way, test, holds)));
    if (truth === !holds) taking = taking.map((way) => ({ ...way, isDisabled: true }));
    const isTurn = decides(side) || decides(other) || (side.holds & Holds.exit) !== 0;
    if (isTurn) taking = turning(taking, walker.turnAt(at, `${holds}`, side.expectedBy));
    // Where some ways have answered already, a test that skips the answer may be there to find those.
    if (areSomeSettled && other.holds & ~side.holds & Holds.settling)
      taking = taking.map((way) =>
        way.isSettled || way.isClientsChoice ? way : { ...way, isSteered: true },
      );
    return run.block(run, side, taking);
  });
}

export function runCases(run: Run, { at, cases }: StepOf<'cases'>, ways: Progress[]): Progress[] {
  const { walker } = run;
  let unmatched = ways;
  const matched = cases.map(({ test }) => {
    if (!test) return undefined;
    const matching = unmatched.flatMap((way) => walker.assume(way, test, true));
    unmatched = walker.merge(unmatched.flatMap((way) => walker.assume(way, test, false)));
    return matching;
  });
  const left: Progress[] = [];
  let falling: Progress[] = [];
  for (const [index, one] of cases.entries()) {
    const entering = turning(matched[index] ?? unmatched, walker.turnAt(one.at, 'case', 'author'));
    const after = run.block(run, one, [...falling, ...entering]);
    left.push(...after.filter(({ exit }) => exit));
    falling = after.filter(({ exit }) => !exit);
  }
  const missed = matched.includes(undefined)
    ? []
    : turning(unmatched, walker.turnAt(at, 'no case'));
  return [...left.map((way) => resumed(way, 'break')), ...falling, ...missed];
}

export function runChoice(run: Run, { options }: StepOf<'choice'>, ways: Progress[]): Progress[] {
  const settling = options.some(({ holds }) => holds & Holds.settling);
  return options.flatMap((option) => {
    // The option that does nothing may be one that is never picked.
    const isSteered = settling && (option.holds & Holds.settling) === 0;
    const choosing = unproven(ways).map((way) => ({
      ...way,
      isSteered: way.isSteered || isSteered,
    }));
    return run.block(run, option, choosing);
  });
}

/** One round stands for all. It is sure to answer again only if no test or pick can keep it from that. */
export function runLoop(
  run: Run,
  { body, isEndless }: StepOf<'loop'>,
  ways: Progress[],
): Progress[] {
  const { walker } = run;
  const entering = unproven(ways);
  const first = run.block(run, body, entering);
  const isEachSettling =
    entering.every(({ isSettled }) => !isSettled) &&
    first.every(({ isSettled, exit }) => isSettled && !exit);
  const isStraight = (way: Progress): boolean =>
    (body.holds & (Holds.flag | Holds.choice)) === 0 &&
    (isEachSettling || entering.some(({ turn }) => turn === way.turn));
  const after = first
    .flatMap((way) =>
      !way.exit && way.isSettled && isStraight(way) ? run.block(run, body, [way]) : [way],
    )
    .filter(({ exit }) => !isEndless || (exit !== undefined && exit !== 'continue'))
    // A later round may do what this one passed by.
    .map((way) => (way.exit === undefined || way.exit === 'continue' ? passedBy(way) : way))
    .map((way) => resumed(way, 'break', 'continue'));
  function passedBy(way: Progress): Progress {
    return decides(body) ? { ...way, turn: walker.turnAt(body.at, 'no round') } : way;
  }
  return isEndless ? after : [...after, ...entering.map(passedBy)];
}

export function caughtBy(run: Run, { at }: Placed, ways: Progress[], isTurn = true): Progress[] {
  for (const { failure } of ways) if (failure) run.walker.caught.add(failure.id);
  const caught = ways.map((way) => ({ ...way, exit: undefined, failure: undefined }));
  return run.walker.merge(
    isTurn ? turning(caught, run.walker.turnAt(at, 'catch', 'author')) : caught,
  );
}

export function runTry(
  run: Run,
  { block, handler, finalizer }: StepOf<'try'>,
  ways: Progress[],
): Progress[] {
  let after = run.block(run, block, ways);
  if (handler) {
    const thrown = after.filter(({ exit }) => exit === 'throw');
    const rest = after.filter(({ exit }) => exit !== 'throw');
    const isTurn = decides(block) || decides(handler) || (handler.holds & Holds.exit) !== 0;
    after = [...rest, ...run.block(run, handler, caughtBy(run, handler, thrown, isTurn))];
  }
  if (finalizer.steps.length === 0) return after;
  return after.flatMap(({ exit, failure, ...way }) =>
    run
      .block(run, finalizer, [{ ...way, exit: undefined, failure: undefined }])
      .map((ended) => (ended.exit ? ended : { ...ended, exit, failure })),
  );
}
