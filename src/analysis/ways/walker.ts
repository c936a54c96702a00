// How a way takes a test or an effect.
import { cached } from '../../base/cache';
import { LIMITS } from '../../base/errors/limits';
import type { Site } from '../site';
import type { Atom, Condition, EffectStep, Flow } from './flow';
import {
  answerFrom,
  asksIfSent,
  forget,
  holdsFor,
  isSentByClient,
  whileConnected,
} from './knowledge';
import { merged, type Progress } from './progress';
import { settles, type Turn } from './way';

/** More effects than this tell no rule anything new. */
const MOST_EFFECTS = 48;

/** An ordinary header or read would double the ways at each `if`, and changes nothing for a rule. */
function setsApart({ does }: EffectStep, way: Progress): boolean {
  if (does === 'reads-param' || does === 'calls-unread') return false;
  if (does === 'sets-header' || does === 'looks-at-reply') return way.isSettled;
  if (does === 'changes-session') return way.isSettled || way.timing !== 'in time';
  return true;
}

/** What is true of one test on every way. */
interface Nature {
  asksIfSent: boolean;
  given: boolean | undefined;
  whileConnected: boolean | undefined;
  isAskedAgain: boolean;
  isFlag: boolean;
  isSentByClient: boolean;
}

/** The steps that all the ways of one flow share. */
export class Walker {
  isPartial = false;
  /** Callbacks are walked once for each way that reaches them, so the ways alone do not bound this. */
  steps = 0;
  readonly caught = new Set<number>();
  private readonly ids = new Map<object | string, number>();
  private readonly natures = new Map<Atom, Nature>();
  private readonly turns = new Map<string, Turn>();

  constructor(private readonly flow: Flow) {}

  idOf(thing: object | string): number {
    return cached(this.ids, thing, () => this.ids.size);
  }

  /** One object for each turn, so that ways can be compared by it. */
  turnAt(at: Site, side: Turn['side'], expectedBy?: Turn['expectedBy']): Turn {
    const key = `${this.idOf(at)} ${side} ${expectedBy}`;
    return cached(this.turns, key, () => ({ at, side, expectedBy }));
  }

  isTested(subject: string): boolean {
    return this.flow.tests?.has(subject) === true;
  }

  private natureOf(atom: Atom): Nature {
    const { given, tests, flags = [] } = this.flow;
    return cached(this.natures, atom, () => ({
      asksIfSent: asksIfSent(atom),
      given: asksIfSent(atom) ? undefined : given?.(atom),
      whileConnected: whileConnected(atom),
      isAskedAgain: (tests?.get(atom.subject) ?? 0) > 1,
      isFlag: [...flags].some((flag) => atom.subject.includes(flag)),
      isSentByClient: isSentByClient(atom),
    }));
  }

  /** Other code has run meanwhile, and may have set any flag. */
  withoutFlags(way: Progress): Progress {
    const { flags } = this.flow;
    if (!flags || way.knowledge.length === 0) return way;
    return { ...way, knowledge: [...flags].reduce(forget, way.knowledge) };
  }

  take(way: Progress, step: EffectStep, callback: number | undefined): Progress {
    const { does, member, status } = step;
    const isApart = setsApart(step, way);
    const isRepeat =
      does === way.effects.at(-1)?.does && (does === 'hands-off' || does === 'streams');
    const isSettled = way.isSettled || settles(step);
    if (isRepeat || (way.effects.length >= MOST_EFFECTS && !settles(step))) return way;
    const { turn, timing, pauses, isGuarded } = way;
    const id = this.idOf(step);
    const effect = {
      does,
      member,
      at: step.at,
      status,
      id,
      turn,
      timing,
      pauses,
      isGuarded,
      callback,
    };
    const key = isApart
      ? 1 + this.idOf(`${way.key} ${does === 'hands-off' ? does : id}${isGuarded ? '?' : ''}`)
      : way.key;
    return { ...way, effects: [...way.effects, effect], key, isSettled };
  }

  private assumeAtom(way: Progress, atom: Atom, holds: boolean): Progress[] {
    const nature = this.natureOf(atom);
    const { given, whileConnected: connected, isAskedAgain, isFlag } = nature;
    if (nature.asksIfSent)
      return holdsFor(way.isSettled, atom) === holds ? [{ ...way, isGuarded: true }] : [];
    const answer =
      given ??
      (connected === undefined ? answerFrom(way.knowledge, atom) : holdsFor(connected, atom));
    if (answer !== undefined) return answer === holds ? [way] : [];
    return [
      {
        ...way,
        knowledge: isAskedAgain ? [...way.knowledge, { atom, holds }] : way.knowledge,
        isClientsChoice: way.isClientsChoice && nature.isSentByClient && !isFlag,
        isSteered: way.isSteered || isFlag,
      },
    ];
  }

  /** The way as it is if the condition comes out so: not at all, once, or once for each reason. */
  assume(way: Progress, condition: Condition, holds: boolean): Progress[] {
    switch (condition.is) {
      case 'constant':
        return Boolean(condition.value) === holds ? [way] : [];
      case 'not':
        return this.assume(way, condition.of, !holds);
      case 'and':
      case 'or': {
        const goesOn = condition.is === 'and';
        const byLeft = holds === goesOn ? [] : this.assume(way, condition.left, holds);
        const past = this.merge(this.assume(way, condition.left, goesOn));
        return [...byLeft, ...past.flatMap((one) => this.assume(one, condition.right, holds))];
      }
      default:
        return this.assumeAtom(way, condition, holds);
    }
  }

  assign(way: Progress, subject: string, value: Condition | undefined): Progress[] {
    const learn = (one: Progress, atom?: Atom, holds = true): Progress => {
      const kept = forget(one.knowledge, subject);
      const knowledge = atom && this.isTested(subject) ? [...kept, { atom, holds }] : kept;
      return knowledge === one.knowledge ? one : { ...one, knowledge };
    };
    if (!value || !this.isTested(subject)) return [learn(way)];
    if (value.is === 'constant') return [learn(way, { is: 'equal', subject, to: value.value })];
    const isOpaque =
      value.is === 'truthy' &&
      !isSentByClient(value) &&
      answerFrom(way.knowledge, value) === undefined;
    if (isOpaque) return [learn(way)];
    return [true, false].flatMap((holds) =>
      this.assume(way, value, holds).map((one) => learn(one, { is: 'truthy', subject }, holds)),
    );
  }

  /** Past the limit, ways forget their tests, which lets more of them be one. */
  merge(ways: Progress[]): Progress[] {
    if (ways.length < 2) return ways;
    const exact = merged(ways);
    if (exact.length <= LIMITS.ways) return exact;
    const blurred = exact.map((way) => ({
      ...way,
      knowledge: [],
      isClientsChoice: false,
      isSteered: true,
    }));
    const rough = merged(blurred);
    this.isPartial ||= rough.length > LIMITS.ways;
    return rough.slice(0, LIMITS.ways);
  }
}
