// A condition joins predicates, and each predicate asks one thing of one term.
import type { Primitive } from '../site';
import { printTerm, type Term } from './term';

export type Predicate =
  { is: 'truthy' | 'nullish'; term: Term } | { is: 'equal'; term: Term; to: Primitive };

export type Condition =
  | Predicate
  | { is: 'always' | 'never' }
  | { is: 'not'; of: Condition }
  | { is: 'and' | 'or'; left: Condition; right: Condition };

export const ALWAYS: Condition = { is: 'always' };
export const NEVER: Condition = { is: 'never' };

export const not = (of: Condition): Condition => (of.is === 'not' ? of.of : { is: 'not', of });

export const and = (left: Condition, right: Condition): Condition =>
  left === ALWAYS ? right : { is: 'and', left, right };

const areOpposite = (one: Condition, other: Condition): boolean =>
  (one.is === 'not' && one.of === other) || (other.is === 'not' && other.of === one);

/** Where the two sides of a test meet again, the test is left out. */
export function or(left: Condition, right: Condition): Condition {
  if (left === right) return left;
  if (left === ALWAYS || right === ALWAYS || areOpposite(left, right)) return ALWAYS;
  const haveOneStart = left.is === 'and' && right.is === 'and' && left.left === right.left;
  return haveOneStart && areOpposite(left.right, right.right)
    ? left.left
    : { is: 'or', left, right };
}

export const holdsFor = (value: unknown, predicate: Predicate): boolean =>
  predicate.is === 'equal'
    ? value === predicate.to
    : predicate.is === 'truthy'
      ? Boolean(value)
      : value === undefined || value === null;

const truthy = (term: Term): Condition => ({ is: 'truthy', term });
const isLength = ({ kind, name }: Term): boolean => kind === 'member' && name === 'length';
const isNumber = ({ kind, value }: Term, number: number): boolean =>
  kind === 'constant' && value === number;

function equalTo(term: Term, to: Primitive, isStrict: boolean): Condition {
  if (!isStrict && (to === undefined || to === null)) return { is: 'nullish', term };
  if (to === 0 && isLength(term)) return not(truthy(term));
  // What a client sends is text, which only a loose test finds equal to a number.
  return {
    is: 'equal',
    term,
    to: !isStrict && typeof to === 'number' && to !== 0 ? String(to) : to,
  };
}

/** That the term is truthy. */
export function conditionOf(term: Term): Condition {
  const { kind, name, value, parts } = term;
  if (kind === 'constant') return value ? ALWAYS : NEVER;
  if (kind === 'function') return ALWAYS;
  const [left, right = left] = kind === 'operation' ? parts : [];
  if (!left || !right) return truthy(term);
  switch (name) {
    case '[]':
    case '{}':
      return ALWAYS;
    case '!':
      return not(conditionOf(left));
    case '&&':
    case '||':
      return {
        is: name === '&&' ? 'and' : 'or',
        left: conditionOf(left),
        right: conditionOf(right),
      };
    case '==':
    case '===':
      return right.kind === 'constant'
        ? equalTo(left, right.value as Primitive, name === '===')
        : truthy(term);
    case '<':
      if (isNumber(left, 0) && isLength(right)) return truthy(right);
      return isNumber(right, 1) && isLength(left) ? not(truthy(left)) : truthy(term);
    default:
      return truthy(term);
  }
}

export function predicatesIn(condition: Condition): Predicate[] {
  if ('term' in condition) return [condition];
  if ('left' in condition) return [condition.left, condition.right].flatMap(predicatesIn);
  return condition.is === 'not' ? predicatesIn(condition.of) : [];
}

export function printCondition(condition: Condition): string {
  switch (condition.is) {
    case 'truthy':
      return printTerm(condition.term);
    case 'nullish':
      return `(${printTerm(condition.term)} == null)`;
    case 'equal':
      return `(${printTerm(condition.term)} === ${JSON.stringify(condition.to)})`;
    case 'not':
      return `not ${printCondition(condition.of)}`;
    case 'and':
    case 'or':
      return `(${printCondition(condition.left)} ${condition.is} ${printCondition(condition.right)})`;
    default:
      return condition.is;
  }
}
