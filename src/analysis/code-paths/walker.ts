// How a path takes a test, an assignment or an action.
import { cached } from '../../base/cache';
import { LIMITS } from '../../base/errors/limits';
import { saysIfSent, whileConnected } from '../../models/frameworks/members';
import { type ActionEvent, type Block, type EventTree, settles, type UnreadCall } from '../events';
import type { Primitive, Site } from '../site';
import {
  and,
  type Condition,
  conditionOf,
  holdsFor,
  not,
  type Predicate,
} from '../terms/condition';
import { isClientsInput } from '../terms/inputs';
import { contains, pathOf, type Term } from '../terms/term';
import type { Action, Branch } from './code-path';
import { answerFrom, type Fact, forget } from './facts';
import { merged, type OpenFailure, type OpenPath } from './open-path';

/** Where in the tree the paths are being taken. */
export interface Place {
  walker: Walker;
  /** Blocks and events are mutually recursive. They meet here, so that their modules form no cycle. */
  block(place: Place, block: Block, paths: OpenPath[]): OpenPath[];
  /** The promise of this code is dropped. */
  isDetached: boolean;
  /** Inside a `new Promise()` that is waited for, whose callbacks can all settle it. */
  isWaitedFor: boolean;
  callback: Action['callback'];
  within: Action['within'];
  /** What a `return` gives its value to. */
  result: Term | undefined;
}

export function pause({ isDetached, isWaitedFor }: Place, path: OpenPath): OpenPath {
  const timing = isDetached && !isWaitedFor ? 'late' : path.timing;
  return { ...path, pauses: path.pauses + 1, timing };
}

/** An ordinary header or call would double the paths at each `if`, and changes nothing for a rule. */
function setsApart(event: ActionEvent, { actions, isSettled, timing }: OpenPath): boolean {
  const { does } = event;
  if (settles(event) || does === 'sets-status' || does === 'saves-session') return true;
  const isLate = isSettled || (does === 'changes-session' && timing !== 'in time');
  // Of those that come too late, the first says all.
  const last = actions.findLast((one) => one.does === does || settles(one));
  return does !== 'calls-unread' && isLate && (last?.does !== does || last.timing !== timing);
}

/** Of a run of these, one says all that the others do. */
function repeats({ does, access }: ActionEvent, last: Action | undefined): boolean {
  return does === last?.does && (does === 'streams' || (does === 'escapes' && !access));
}

/** What is true of one predicate on every path. */
interface Nature {
  asksIfSent: boolean;
  whileConnected: boolean | undefined;
  isAskedAgain: boolean;
  isFlag: boolean;
  isClientsInput: boolean;
}

/** What all the paths of one tree share. */
export class Walker {
  /** There were too many paths to keep them all. */
  isPartial = false;
  /** Callbacks are walked once for each path that reaches them, so the paths alone do not bound this. */
  steps = 0;
  /** How often a path has waited for something after it took care of the request. */
  latePauses = 0;
  /** The ids of the failures that some path catches. */
  readonly caught = new Set<number>();
  /** The paths on which a call that nobody waits for has failed. They go no further. */
  readonly abandoned: OpenPath[] = [];
  readonly ids = new Map<object | string, number>();
  /** The calls that `calls-unread` actions stand for, by their ids. */
  readonly calls = new Map<number, UnreadCall>();
  private readonly natures = new Map<Predicate, Nature>();
  private readonly branches = new Map<string, Branch>();

  constructor(private readonly tree: EventTree) {}

  /** Once paths are lost, the rest is worth less work. */
  get isOverrun(): boolean {
    return this.steps > LIMITS.pathSteps / (this.isPartial ? 8 : 1);
  }

  idOf(thing: object | string): number {
    return cached(this.ids, thing, () => this.ids.size);
  }

  /** One object for each branch, so that paths can be compared by it. */
  branchAt(at: Site, side: Branch['side'], expectedBy?: Branch['expectedBy']): Branch {
    const key = `${this.idOf(at)} ${side} ${expectedBy}`;
    return cached(this.branches, key, () => ({ at, side, expectedBy }));
  }

  private natureOf(predicate: Predicate): Nature {
    const { tests, flags } = this.tree;
    return cached(this.natures, predicate, () => {
      const { term } = predicate;
      const path = pathOf(term);
      const asksIfAborted = predicate.is === 'equal' && predicate.to === 'AbortError';
      return {
        asksIfSent: saysIfSent(path),
        whileConnected: asksIfAborted ? false : whileConnected(path),
        isAskedAgain: (tests.get(term)?.count ?? 0) > 1,
        isFlag: [...flags].some((flag) => contains(term, flag)),
        isClientsInput: isClientsInput(term),
      };
    });
  }

  /** A fact that no later test asks about would only keep paths apart. */
  withoutSpentFacts(path: OpenPath, order: number): OpenPath {
    const isAskedLater = ({ predicate }: Fact): boolean =>
      (this.tree.tests.get(predicate.term)?.last ?? 0) > order;
    return path.facts.every(isAskedLater)
      ? path
      : { ...path, facts: path.facts.filter(isAskedLater) };
  }

  /** Other code has run meanwhile, and may have set any flag. */
  withoutFlags(path: OpenPath): OpenPath {
    const { flags } = this.tree;
    if (flags.size === 0 || path.facts.length === 0) return path;
    return { ...path, facts: [...flags].reduce(forget, path.facts) };
  }

  take(
    path: OpenPath,
    event: ActionEvent,
    { callback, within }: Place,
    id = this.idOf(event),
  ): OpenPath {
    const { does, member, at, access } = event;
    const { branch, timing, pauses, isGuarded } = path;
    const last = path.actions.at(-1);
    if (repeats(event, last)) return path;
    // Only the last of several calls in a row is asked about.
    const isOutdated = does === 'calls-unread' && last?.does === does && last.branch === branch;
    const action = {
      does,
      member,
      at,
      access,
      id,
      branch,
      timing,
      pauses,
      isGuarded,
      callback,
      within,
      term: undefined,
    };
    const key = setsApart(event, path)
      ? 1 +
        this.idOf(`${path.key} ${does === 'escapes' && !access ? does : id}${isGuarded ? '?' : ''}`)
      : path.key;
    const actions = [...(isOutdated ? path.actions.slice(0, -1) : path.actions), action];
    return { ...path, actions, key, isSettled: path.isSettled || settles(event) };
  }

  /** The path on which a call, or what is awaited, fails. */
  failAt(path: OpenPath, call: UnreadCall, by: 'await' | 'call'): OpenPath {
    return this.fail(path, { at: call.at }, by, [call]);
  }

  fail(
    path: OpenPath,
    cause: Pick<OpenFailure, 'at'> & Partial<Pick<OpenFailure, 'access' | 'skips'>>,
    by: OpenFailure['by'],
    calls: readonly UnreadCall[] = [],
  ): OpenPath {
    const { at, access, skips } = cause;
    const id = this.idOf(calls[0] ?? cause);
    return {
      ...path,
      exit: 'throw',
      failure: { at, by, id, branch: path.branch, calls, access, skips },
    };
  }

  private assumePredicate(path: OpenPath, predicate: Predicate, holds: boolean): OpenPath[] {
    const nature = this.natureOf(predicate);
    const { whileConnected: connected, isAskedAgain, isFlag } = nature;
    if (nature.asksIfSent)
      return holdsFor(path.isSettled, predicate) === holds ? [{ ...path, isGuarded: true }] : [];
    const answer =
      connected === undefined ? answerFrom(path.facts, predicate) : holdsFor(connected, predicate);
    if (answer !== undefined) return answer === holds ? [path] : [];
    return [
      {
        ...path,
        condition: and(path.condition, holds ? predicate : not(predicate)),
        facts: isAskedAgain ? [...path.facts, { predicate, holds }] : path.facts,
        isClientsChoice: path.isClientsChoice && nature.isClientsInput && !isFlag,
        dependsOnFlag: path.dependsOnFlag || isFlag,
      },
    ];
  }

  /** The path as it is if the condition comes out so: not at all, once, or once for each reason. */
  assume(path: OpenPath, condition: Condition, holds: boolean): OpenPath[] {
    if ('term' in condition) return this.assumePredicate(path, condition, holds);
    if (condition.is === 'not') return this.assume(path, condition.of, !holds);
    if (!('left' in condition)) return (condition.is === 'always') === holds ? [path] : [];
    const goesOn = condition.is === 'and';
    const byLeft = holds === goesOn ? [] : this.assume(path, condition.left, holds);
    const past = this.merge(this.assume(path, condition.left, goesOn));
    return [...byLeft, ...past.flatMap((one) => this.assume(one, condition.right, holds))];
  }

  assign(path: OpenPath, term: Term, value: Term | undefined): OpenPath[] {
    const learn = (one: OpenPath, ...learned: Fact[]): OpenPath => {
      const kept = forget(one.facts, term);
      return kept === one.facts && learned.length === 0
        ? one
        : { ...one, facts: [...kept, ...learned] };
    };
    if (!value || !this.tree.tests.has(term)) return [learn(path)];
    if (value.kind === 'constant')
      return [
        learn(path, {
          predicate: { is: 'equal', term, to: value.value as Primitive },
          holds: true,
        }),
      ];
    const [test, ...sides] = value.kind === 'operation' && value.name === '?:' ? value.parts : [];
    const condition = conditionOf(test ?? value);
    const isOpaque =
      !test &&
      condition.is === 'truthy' &&
      !isClientsInput(condition.term) &&
      answerFrom(path.facts, condition) === undefined;
    if (isOpaque) return [learn(path)];
    return [true, false].flatMap((holds, side) =>
      this.assume(path, condition, holds).flatMap((one) =>
        test
          ? this.assign(one, term, sides[side])
          : learn(one, { predicate: { is: 'truthy', term }, holds }),
      ),
    );
  }

  /** Past the limit, paths forget their facts, which lets more of them be one. */
  merge(paths: OpenPath[]): OpenPath[] {
    if (paths.length < 2) return paths;
    const exact = merged(paths);
    // Once some are lost, little can be shown of the others, so a few are enough.
    const most = LIMITS.codePaths / (this.isPartial ? 4 : 1);
    if (exact.length <= most) return exact;
    const rough = merged(
      exact.map((path) => ({ ...path, facts: [], isClientsChoice: false, dependsOnFlag: true })),
    );
    this.isPartial ||= rough.length > most;
    return rough.slice(0, most);
  }
}
