// A scenario says what some terms are for one kind of request. From that, this works out how a
// condition comes out: true, false, or undecided. It runs none of the app's code.
//
//   request.path is '/health'   decides   ['/health', '/ping'].includes(req.path)
import { types } from 'node:util';
import { hasHole, HOLE } from '../../base/text/holes';
import { mayBacktrack } from '../../base/text/regex-syntax';
import { parseFunction } from '../../inspector/parse';
import { type Fn, isFn, isList, isObject, ownKeys, peek, sourceOf } from '../../inspector/peek';
import { names } from '../../models/frameworks/model';
import { type Condition, holdsFor, type Predicate } from './condition';
import { resultOf } from './syntax';
import { liveValueOf, type Term, Terms } from './term';

export const UNDECIDED = Symbol('undecided');

/** Gives a term's value, or `UNDECIDED`. A text may hold holes. */
export type Scenario = (term: Term) => unknown;

export const ANY_REQUEST: Scenario = () => UNDECIDED;

/** The same, with the app's variables as they are now. They may yet change, so most rules do without. */
export const withSettings =
  (scenario: Scenario): Scenario =>
  (term) =>
    term.owner ? (liveValueOf(term) ?? UNDECIDED) : scenario(term);

const TEXT_METHODS = names(
  'startsWith endsWith includes indexOf toLowerCase toUpperCase slice split trim',
);
const MOST_CALLS = 50;

const isPlain = (value: unknown): boolean => value !== UNDECIDED && !isObject(value);
const isPartial = (value: unknown): value is string => typeof value === 'string' && hasHole(value);
const startOf = (text: string): string => text.slice(0, text.indexOf(HOLE));

/** On a copy, so that the app's own RegExp keeps its state. */
export const testRegExp = (regexp: RegExp, text: string): boolean | undefined =>
  hasHole(text) || mayBacktrack(new RegExp(regexp)) ? undefined : new RegExp(regexp).test(text);

function areEqual(left: unknown, right: unknown): boolean | undefined {
  if (!isPlain(left) || !isPlain(right) || isPartial(right)) return undefined;
  if (isPartial(left)) return String(right).startsWith(startOf(left)) ? undefined : false;
  // A loose test of a number is kept as one of its text.
  return typeof left === 'number' ? String(left) === String(right) : left === right;
}

function someOf(truths: readonly (boolean | undefined)[]): boolean | typeof UNDECIDED {
  return truths.includes(true) || (truths.includes(undefined) && UNDECIDED);
}

function itemsOf(value: unknown): unknown[] | undefined {
  if (types.isSet(value)) return [...Set.prototype.values.call(value)] as unknown[];
  return isList(value) ? ownKeys(value).map((key) => peek(value, key)) : undefined;
}

function callTextMethod(text: string, key: string, args: readonly unknown[]): unknown {
  const [first] = args;
  if (key === 'match' && types.isRegExp(first)) {
    const isMatch = testRegExp(first, text);
    return isMatch === undefined ? UNDECIDED : isMatch ? text.match(new RegExp(first)) : null;
  }
  if (!TEXT_METHODS.has(key) || !args.every(isPlain)) return UNDECIDED;
  if (!hasHole(text) || args.length === 0)
    return Reflect.apply(peek(String.prototype, key) as Fn, text, args);
  if (key !== 'startsWith') return UNDECIDED;
  const [start, part] = [startOf(text), String(first)];
  return start.startsWith(part) || (part.startsWith(start) && UNDECIDED);
}

export class Evaluation {
  /** The terms of the predicates that were met, and that the scenario leaves undecided. */
  readonly open = new Set<Term>();
  private readonly truths = new Map<Condition, boolean | undefined>();
  private readonly parameters = new Map<Term, unknown>();
  private calls = 0;

  constructor(private readonly scenario: Scenario) {}

  holds(condition: Condition): boolean | undefined {
    if (!this.truths.has(condition)) this.truths.set(condition, this.decide(condition));
    return this.truths.get(condition);
  }

  private decide(condition: Condition): boolean | undefined {
    if ('term' in condition) return this.decidePredicate(condition);
    if ('left' in condition) {
      const settles = condition.is === 'or';
      const left = this.holds(condition.left);
      const right = left === settles ? left : this.holds(condition.right);
      return right === settles || left !== undefined ? right : undefined;
    }
    if (condition.is !== 'not') return condition.is === 'always';
    const inner = this.holds(condition.of);
    return inner === undefined ? undefined : !inner;
  }

  private decidePredicate(predicate: Predicate): boolean | undefined {
    const value = this.valueOf(predicate.term);
    const truth =
      predicate.is === 'equal'
        ? areEqual(value, predicate.to)
        : value === UNDECIDED
          ? undefined
          : holdsFor(value, predicate);
    if (truth === undefined) this.open.add(predicate.term);
    return truth;
  }

  private truthOf(term: Term): boolean | undefined {
    const value = this.valueOf(term);
    return value === UNDECIDED ? undefined : Boolean(value);
  }

  private valueOf(term: Term): unknown {
    if (term.kind === 'constant') return term.value;
    const given = this.parameters.has(term) ? this.parameters.get(term) : this.scenario(term);
    const [first, ...others] = term.parts;
    if (given !== UNDECIDED || !first) return given;
    if (term.kind === 'call') return this.call(first, others);
    if (term.kind === 'operation') return this.operate(term.name, first, others);
    return term.kind === 'member' ? this.member(first, others[0] as Term) : UNDECIDED;
  }

  /** What is under a member that is absent is absent too, if the code gets that far. */
  private member(object: Term, key: Term): unknown {
    const holder = this.valueOf(object);
    if (holder === undefined || holder === null) return undefined;
    const name = holder === UNDECIDED || isPartial(holder) ? UNDECIDED : this.valueOf(key);
    if (!isPlain(name) || isPartial(name)) return UNDECIDED;
    return peek(Object(holder), String(name)) ?? UNDECIDED;
  }

  private operate(operator: string, first: Term, others: readonly Term[]): unknown {
    // An empty list is there to be filled.
    if (operator === '[]')
      return others.length > 0 ? others.map((one) => this.valueOf(one)) : UNDECIDED;
    const left = this.valueOf(first);
    const right = (at = 0): unknown => this.valueOf(others[at] as Term);
    if (left === UNDECIDED) {
      const isSettled = operator === '||' || operator === '&&';
      return isSettled && this.truthOf(others[0] as Term) === (operator === '||')
        ? operator === '||'
        : left;
    }
    if (operator === '!') return !left;
    if (operator === 'typeof') return typeof left;
    if (others.length === 0)
      return operator === '-' && typeof left === 'number' ? -left : UNDECIDED;
    if (operator === '?:') return right(left ? 0 : 1);
    if (operator === '&&') return left && right();
    if (operator === '||') return left || right();
    if (operator === '??') return left ?? right();
    const other = right();
    if (operator === '==' && (other === null || other === undefined))
      return (left ?? other) === other;
    if (operator === '==' || operator === '===') return areEqual(left, other) ?? UNDECIDED;
    if (!isPlain(left) || typeof left !== typeof other) return UNDECIDED;
    const [a, b] = [left, other] as [string, string];
    return operator === '+'
      ? a + b
      : operator === '<' && typeof left === 'number'
        ? a < b
        : UNDECIDED;
  }

  private call(callee: Term, args: readonly Term[]): unknown {
    const [object] = callee.kind === 'member' ? callee.parts : [];
    const self = object ? this.valueOf(object) : UNDECIDED;
    if (self === undefined || self === null) return undefined;
    const values = (): unknown[] => args.map((arg) => this.valueOf(arg));
    if (typeof self === 'string') return callTextMethod(self, callee.name, values());
    if (types.isRegExp(self) && callee.name === 'test') {
      const [text] = values();
      return (typeof text === 'string' ? testRegExp(self, text) : undefined) ?? UNDECIDED;
    }
    const items = itemsOf(self);
    return items
      ? this.search(items, callee.name, args[0])
      : this.apply(this.valueOf(callee), args);
  }

  private search(items: readonly unknown[], method: string, wanted: Term | undefined): unknown {
    const [result, parameter] = wanted?.kind === 'function' ? wanted.parts : [];
    if (method === 'some' && result && parameter)
      return someOf(
        items.map((item) => (this.parameters.set(parameter, item), this.truthOf(result))),
      );
    const value = wanted ? this.valueOf(wanted) : UNDECIDED;
    const matches = items.map((item) => areEqual(value, item));
    if (method === 'indexOf')
      return matches.includes(undefined) ? UNDECIDED : matches.indexOf(true);
    return method === 'includes' || method === 'has' ? someOf(matches) : UNDECIDED;
  }

  /** A helper of the app becomes the term of what it returns. */
  private apply(fn: unknown, args: readonly Term[]): unknown {
    const node = isFn(fn) && ++this.calls < MOST_CALLS && parseFunction(sourceOf(fn))?.node;
    if (!node || !('params' in node)) return UNDECIDED;
    const terms = new Terms();
    return this.valueOf(resultOf(terms, node, args, (name) => terms.outerVariable(fn, name)));
  }
}
