// `schema.parse(req.params)`: the schema reads each of its keys, and gives the params back converted.
import type { CallExpression, Expression, ObjectExpression, Super } from 'acorn';
import {
  mayValidate,
  type Validation,
  validationBy,
  validationByWritten,
} from '../../../models/packages/schemas';
import { parsedParams } from '../objects/captures';
import { liveValueOf } from '../objects/live';
import type { Call, Machine } from '../state/machine';
import {
  isRole,
  type ObjectValue,
  newObject,
  type Scope,
  UNKNOWN,
  type Value,
} from '../state/values';
import { noteEffects } from './packages';

/** Its other members are not known. */
const holding = (key: string, value: Value): ObjectValue => ({
  ...newObject(),
  members: new Map([[key, value]]),
  prototype: UNKNOWN,
});

const hasParams = (data: Value | undefined): boolean =>
  data?.kind === 'object' ? isRole(data.members.get('params'), 'params') : isRole(data, 'request');

/** The calls of `z.object({ ... })` in the walked code, by their results. */
const written = new WeakMap<Value, { callee: Expression; shape: ObjectExpression; scope: Scope }>();

/** Notes what a method named `object` returned, in case it is a schema that is made for each request. */
export function noteSchema(result: Value, node: CallExpression, scope: Scope): Value {
  const {
    callee,
    arguments: [shape],
  } = node;
  if (result.kind === 'lazy' && callee.type !== 'Super' && shape?.type === 'ObjectExpression')
    written.set(result, { callee, shape, scope });
  return result;
}

/** `['string', 'optional']`, for `z.string().optional()`. What is among the arguments does not count. */
function methodsCalledIn(node: Expression | Super): string[] {
  if (node.type !== 'CallExpression') return [];
  const { callee } = node;
  const isNamed = callee.type === 'MemberExpression' && !callee.computed;
  return isNamed && callee.property.type === 'Identifier'
    ? [...methodsCalledIn(callee.object), callee.property.name]
    : [''];
}

function writtenValidation(
  machine: Machine,
  schema: Value,
  method: string,
): Validation | undefined {
  const making = written.get(schema);
  if (!making) return undefined;
  const fields = making.shape.properties.flatMap((field) => {
    if (field.type !== 'Property' || field.computed) return [];
    const { key, value } = field;
    const name = key.type === 'Literal' ? key.value : key.type === 'Identifier' && key.name;
    return [[String(name), methodsCalledIn(value)] as const];
  });
  const { mark } = machine.recorder;
  const maker = liveValueOf(machine.evaluate(making.callee, making.scope));
  machine.recorder.cut(mark);
  return validationByWritten(maker, method, fields);
}

/** Gives `undefined` if this is no known schema's call on the params. */
export function callSchema(
  machine: Machine,
  receiver: Value,
  method: string,
  call: Call,
): Value | undefined {
  if (!mayValidate(method)) return undefined;
  const [data] = call.args;
  const within = hasParams(data) ? 'params' : undefined;
  if (!within && !isRole(data, 'params')) return undefined;
  const schema = receiver.kind === 'constant' ? receiver.value : undefined;
  const validation =
    schema || within
      ? validationBy(schema, method, within)
      : writtenValidation(machine, receiver, method);
  if (!validation) return undefined;
  const { known, resultIn } = validation;
  noteEffects(machine, known, call);
  const params = parsedParams(known.params.map(({ name }) => name));
  const value = within ? holding(within, params) : params;
  return resultIn ? holding(resultIn, value) : value;
}
