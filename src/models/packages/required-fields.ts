// Which keys does a schema or a model insist on, when it is handed the body?
import { isObject, ownKeys, peek } from '../../inspector/peek';
import { validationBy } from './schemas';

/** Of a Mongoose model. A hook that runs before the validation may fill any of them. */
function ofModel(model: object): string[] {
  const paths = peek(peek(model, 'schema'), 'paths');
  return (isObject(paths) ? ownKeys(paths) : []).filter((key) => {
    const options = peek(peek(paths, key), 'options');
    const required = peek(options, 'required');
    return (
      (required === true || peek(required, '0') === true) && peek(options, 'default') === undefined
    );
  });
}

/** For `owner[method](data)`. The keys are those of the data, or of its member `within`. */
export function requiredBy(
  owner: object,
  method: string,
  within?: string,
): { by: string; paths: string[] } | undefined {
  if (method === 'create' && !within) return { by: 'the model', paths: ofModel(owner) };
  const requiredIn = (key?: string): string[] | undefined =>
    validationBy(owner, method, key)?.known.params.flatMap(({ name, required }) =>
      required ? name : [],
    );
  const paths = requiredIn(within)?.flatMap(
    (key) => (!within && requiredIn(key)?.map((inner) => `${key}.${inner}`)) || key,
  );
  return paths && { by: 'the schema', paths };
}
