// The paths that records give of themselves, as a class's getter or a Mongoose virtual does.
import { unique } from '../../../base/lists';
import { isInPackage } from '../../../analysis/sites';
import { live } from '../../../evaluator/live';
import {
  builtIn,
  callOf,
  choice,
  type ObjectValue,
  type Scope,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../../../evaluator/values';
import { describeProperty, type Fn, isFn, peek } from '../../../inspector/peek';
import { valuesOf } from '../../../models/packages/row';

/** The methods of Mongoose, Sequelize and their kin that give records, and those that refine a query. */
const FINDS = /^(find(?!AndCount)\w*|create|build)$/;
const REFINES = /^(exec|populate|sort|limit|skip|select|where|orFail|save|session|collation)$/;

/** The app's own getters of that name, on a class or a Mongoose model. */
export function gettersOf(model: Fn, key: string): Fn[] {
  const virtual = peek(peek(peek(model, 'schema'), 'virtuals'), key);
  const prototype = peek(model, 'prototype') as object | undefined;
  const getters = virtual
    ? valuesOf(peek(virtual, 'getters'))
    : [prototype && peek(describeProperty(prototype, key), 'get')];
  return unique(getters.filter(isFn)).filter((getter) => !isInPackage(getter));
}

export const resultOf = (getter: Fn): Value => callOf(live(getter), [], UNKNOWN);

/** One record of the model, a list of them, or the query for either. It may also be none. */
function recordOf(model: Fn): Value {
  const record: ObjectValue = {
    is: 'object',
    member(key) {
      if (REFINES.test(key)) return builtIn(() => maybe);
      const getters = gettersOf(model, key);
      return getters.length > 0 ? choice(getters.map(resultOf)) : UNKNOWN;
    },
    items: () => [maybe],
  };
  const maybe = choice([record, UNDEFINED]);
  return maybe;
}

/** In this scope, `Book.findById(id)` gives a book, whose getters are known. */
export const withRecords = (scope: Scope): Scope => ({
  ...scope,
  lookup(name, at) {
    const value = scope.lookup(name, at);
    const model = value?.is === 'object' && value.native;
    if (!value || !isFn(model) || !isFn(peek(model, 'findOne'))) return value;
    return {
      is: 'object',
      member: (key) => (FINDS.test(key) ? builtIn(() => recordOf(model)) : UNKNOWN),
      construct: () => recordOf(model),
      native: model,
    };
  },
});
