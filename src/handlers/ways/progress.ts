// A way that is under way: how it takes a test or an effect, and when two are kept as one.
import { cached } from '../../collections/cache';
import { LIMITS } from '../../errors/limits';
import type { Site } from '../site';
import type { Atom, Condition, EffectStep, Flow } from './flow';
import {
  answerFrom,
  asksIfSent,
  forget,
  holdsFor,
  isSentByClient,
  keyOfKnowledge,
  type Knowledge,
  whileConnected,
} from './knowledge';
import { type Effect, type Failure, settles, type Timing, type Turn } from './way';

export interface Progress {
  effects: readonly Effect[];
  /** The effects that set it apart from other ways. */
  key: string;
  isSettled: boolean;
  turn: Turn | undefined;
  knowledge: Knowledge;
  isClientsChoice: boolean;
  isDormant: boolean;
  isGuarded: boolean;
  /** It has passed a test of a flag whose value was not known, so it may be no way at all. */
  isSteered: boolean;
  pauses: number;
  timing: Timing;
  /** Set while it is leaving blocks. */
  exit: 'return' | 'throw' | 'break' | 'continue' | undefined;
  /** What is being thrown, or what the promise that it last made rejects with. */
  failure: Failure | undefined;
  /** An error that was raised where nobody waits. */
  escaped: (Failure & { isThrown: boolean }) | undefined;
}

export const START: Progress = {
  effects: [],
  key: '',
  isSettled: false,
  turn: undefined,
  knowledge: [],
  isClientsChoice: true,
  isDormant: false,
  isGuarded: false,
  isSteered: false,
  pauses: 0,
  timing: 'in time',
  exit: undefined,
  failure: undefined,
  escaped: undefined,
};

/** More effects than this tell no rule anything new. */
const MOST_EFFECTS = 48;

/** An ordinary header or read would double the ways at each `if`, and changes nothing for a rule. */
function setsApart({ does }: EffectStep, way: Progress): boolean {
  if (does === 'reads-param' || does === 'calls-unread') return false;
  if (does === 'sets-header' || does === 'looks-at-reply') return way.isSettled;
  if (does === 'changes-session') return way.isSettled || way.timing !== 'in time';
  return true;
}

const keyOfFailure = (failure: Failure | undefined): string | number =>
  failure?.by === 'throw' ? failure.id : (failure?.by ?? '');

/** The steps that all the ways of one flow share. */
export class Walker {
  isPartial = false;
  /** Callbacks are walked once for each way that reaches them, so the ways alone do not bound this. */
  steps = 0;
  readonly caught = new Set<number>();
  private readonly ids = new Map<object, number>();
  private readonly turns = new Map<string, Turn>();

  constructor(private readonly flow: Flow) {}

  idOf(thing: object): number {
    return cached(this.ids, thing, () => this.ids.size);
  }

  place(site: Site): Site {
    return this.flow.move?.(site) ?? site;
  }

  /** One object for each turn, so that ways can be compared by it. */
  turnAt(at: Site, side: Turn['side'], expectedBy?: Turn['expectedBy']): Turn {
    const key = `${this.idOf(at)} ${side} ${expectedBy}`;
    return cached(this.turns, key, () => ({ at: this.place(at), side, expectedBy }));
  }

  isTested(subject: string): boolean {
    return this.flow.tests?.has(subject) === true;
  }

  private isFlag(subject: string): boolean {
    return [...(this.flow.flags ?? [])].some((flag) => subject.includes(flag));
  }

  /** Other code has run meanwhile, and may have set any flag. */
  withoutFlags(way: Progress): Progress {
    if (!this.flow.flags) return way;
    return { ...way, knowledge: [...this.flow.flags].reduce(forget, way.knowledge) };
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
      at: this.place(step.at),
      status,
      id,
      turn,
      timing,
      pauses,
      isGuarded,
      callback,
    };
    const key = isApart
      ? `${way.key} ${does === 'hands-off' ? does : id}${isGuarded ? '?' : ''}`
      : way.key;
    return { ...way, effects: [...way.effects, effect], key, isSettled };
  }

  private assumeAtom(way: Progress, atom: Atom, holds: boolean): Progress[] {
    if (asksIfSent(atom))
      return holdsFor(way.isSettled, atom) === holds ? [{ ...way, isGuarded: true }] : [];
    const given = this.flow.given?.(atom);
    if (given !== undefined) return given === holds ? [way] : [];
    const connected = whileConnected(atom);
    const answer =
      connected === undefined ? answerFrom(way.knowledge, atom) : holdsFor(connected, atom);
    if (answer !== undefined) return answer === holds ? [way] : [];
    const isAskedAgain = (this.flow.tests?.get(atom.subject) ?? 0) > 1;
    const isFlag = this.isFlag(atom.subject);
    return [
      {
        ...way,
        knowledge: isAskedAgain ? [...way.knowledge, { atom, holds }] : way.knowledge,
        isClientsChoice: way.isClientsChoice && isSentByClient(atom) && !isFlag,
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
      return {
        ...one,
        knowledge: atom && this.isTested(subject) ? [...kept, { atom, holds }] : kept,
      };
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

  private keyOf(way: Progress): string {
    const { key, turn, exit, failure, escaped, timing } = way;
    const marks = [way.isDormant, way.isGuarded, way.isSteered].map(Number).join('');
    // Once the request is taken care of, or an error is on its way, the last turn matters no more.
    const turnId = turn && !way.isSettled && !failure ? this.idOf(turn) : '';
    return `${key}|${turnId}|${exit}|${keyOfFailure(failure)}|${keyOfFailure(escaped)}|${timing}|${marks}`;
  }

  private mergeBy(ways: Progress[], keyOf: (way: Progress) => string): Progress[] {
    const merged = new Map<string, Progress>();
    for (const way of ways) {
      const key = keyOf(way);
      const first = merged.get(key);
      if (!first) merged.set(key, way);
      else {
        const isClientsChoice = first.isClientsChoice || way.isClientsChoice;
        const reads = way.effects.filter(
          ({ does, id }) => does === 'reads-param' && !first.effects.some((one) => one.id === id),
        );
        merged.set(key, { ...first, isClientsChoice, effects: [...first.effects, ...reads] });
      }
    }
    return [...merged.values()];
  }

  /** Ways that did the same and know the same are one, so branches cannot multiply them. */
  merge(ways: Progress[]): Progress[] {
    if (ways.length < 2) return ways;
    const exact = this.mergeBy(ways, (way) => this.keyOf(way) + keyOfKnowledge(way.knowledge));
    if (exact.length <= LIMITS.ways) return exact;
    const blurred = exact.map((way) => ({
      ...way,
      knowledge: [],
      isClientsChoice: false,
      isSteered: true,
    }));
    const rough = this.mergeBy(blurred, (way) => this.keyOf(way));
    this.isPartial ||= rough.length > LIMITS.ways;
    return rough.slice(0, LIMITS.ways);
  }
}
