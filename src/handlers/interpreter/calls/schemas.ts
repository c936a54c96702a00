// `schema.parse(req.params)`: the schema reads each of its keys, and gives the params back converted.
import { mayValidate, validationBy } from '../../../packages/schemas';
import { parsedParams } from '../objects/captures';
import type { Call, Machine } from '../state/machine';
import { isRole, type Made, made, UNKNOWN, type Value } from '../state/values';
import { noteEffects } from './packages';

/** Its other members are not known. */
const holding = (key: string, value: Value): Made => ({
  ...made(),
  members: new Map([[key, value]]),
  prototype: UNKNOWN,
});

const hasParams = (data: Value | undefined): boolean =>
  data?.kind === 'made' ? isRole(data.members.get('params'), 'params') : isRole(data, 'request');

/** Gives `undefined` if this is no known schema's call on the params. */
export function callSchema(
  machine: Machine,
  receiver: Value,
  method: string,
  call: Call,
): Value | undefined {
  if (!mayValidate(method) || receiver.kind !== 'known') return undefined;
  const [data] = call.args;
  const within = hasParams(data) ? 'params' : undefined;
  if (!within && !isRole(data, 'params')) return undefined;
  const validation = validationBy(receiver.value, method, within);
  if (!validation) return undefined;
  const { known, resultIn } = validation;
  machine.dependencies.examined.add(receiver.value);
  noteEffects(machine, known, call);
  const params = parsedParams(known.params.map(({ name }) => name));
  const value = within ? holding(within, params) : params;
  return resultIn ? holding(resultIn, value) : value;
}
