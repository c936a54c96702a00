// Which tests can come out either way, whether or not the author wrote code for both sides?
import type * as ast from 'acorn';
import type { Condition } from '../../ways/flow';
import { labelOf } from '../syntax/labels';

export const ERROR_NAME = /^_*(err|error|er)\d*$|[a-z]Err(or)?$/;

/** A search for one record. `find()` with anything but a function gives a list. */
const LOOKUP = /\.(find(One|ById|ByPk|Unique|First)\w*\(.*|find\(function<\d+>)\)$/;

function isOfError(test: ast.Expression): boolean {
  if (test.type === 'UnaryExpression' && test.operator === '!') return isOfError(test.argument);
  return test.type === 'Identifier' && ERROR_NAME.test(test.name);
}

function asksOpenQuestion(condition: Condition): boolean {
  if (condition.is === 'not') return asksOpenQuestion(condition.of);
  if ('left' in condition) return [condition.left, condition.right].every(asksOpenQuestion);
  if (!('subject' in condition)) return false;
  const { is, subject } = condition;
  // An error handler gets errors of every kind.
  const asksKind =
    is === 'equal' ? subject.startsWith('error.') : subject.startsWith('(errorinstanceof');
  return asksKind || LOOKUP.test(subject);
}

const asksIfAnyError = (test: ast.Expression): boolean =>
  test.type === 'BinaryExpression' && labelOf(test.right) === 'Error';

export const goesEitherWay = (test: ast.Expression, condition: Condition): boolean =>
  isOfError(test) || (asksOpenQuestion(condition) && !asksIfAnyError(test));
