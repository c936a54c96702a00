// zod and Joi: which keys an object schema looks for. Its live form says so, and nothing is run.
import { describeProperty, isFn, isObject, ownKeys, peek } from '../closures/peek';
import type { CheckedParam, Known } from './behaviour';
import { PLAIN } from './known';
import { majorOf } from './marks';
import { originOf } from './origin';
import { dig, valuesOf } from './row';

/** One schema, whatever its package. */
interface Node {
  /** Of an object: the schema of each key. */
  keys?: Map<string, unknown>;
  presence: 'required' | 'optional' | 'filled';
}

interface Dialect {
  names: readonly string[];
  majors: readonly string[];
  /** Each method that takes data, and the member of its result that has the parsed value. */
  methods: Record<string, string | undefined>;
  /** A function that shows which package made the schema. */
  maker(schema: unknown): unknown;
  read(schema: unknown): Node;
}

const ZOD_VALUES = /^(zod)?(string|number|bigint|boolean|date|literal|(native)?enum)$/i;
const ZOD_FILLS = /^(zod)?(default|prefault|catch|transform|lazy)$/i;

/** A shape is kept in a getter or a function until it is first used. */
function shapeOf(definition: object): unknown {
  const descriptor = describeProperty(definition, 'shape');
  const shape = peek(descriptor, 'get') ?? peek(descriptor, 'value');
  return isFn(shape) ? (dig(shape, 'shape') ?? dig(shape, 'sh')) : shape;
}

function readZod(schema: unknown): Node {
  const definition = peek(peek(schema, '_zod'), 'def') ?? peek(schema, '_def');
  if (!isObject(definition)) return { presence: 'optional' };
  const type = String(peek(definition, 'typeName') ?? peek(definition, 'type'));
  if (ZOD_FILLS.test(type) || dig(definition, 'effect', 'type') === 'preprocess')
    return { presence: 'filled' };
  if (ZOD_VALUES.test(type)) return { presence: 'required' };
  const shape = shapeOf(definition);
  if (isObject(shape))
    return {
      presence: 'required',
      keys: new Map(ownKeys(shape).map((key) => [key, peek(shape, key)])),
    };
  // What wraps an object may turn it into anything, so its keys are not handed up.
  const { presence } = readZod(
    peek(definition, 'innerType') ?? peek(definition, 'schema') ?? peek(definition, 'in'),
  );
  return { presence: /optional$/i.test(type) && presence === 'required' ? 'optional' : presence };
}

function readJoi(schema: unknown): Node {
  const [flags, terms] = [peek(schema, '_flags'), peek(schema, '$_terms')];
  const isRequired = peek(flags, 'presence') === 'required' && !peek(terms, 'whens');
  const presence =
    peek(flags, 'default') !== undefined ? 'filled' : isRequired ? 'required' : 'optional';
  const mayRename = peek(terms, 'renames') || valuesOf(peek(schema, '_rules')).length > 0;
  if (!peek(terms, 'keys') || mayRename) return { presence };
  const keys = valuesOf(peek(terms, 'keys'));
  return {
    presence,
    keys: new Map(keys.map((one) => [String(peek(one, 'key')), peek(one, 'schema')])),
  };
}

const DIALECTS: Dialect[] = [
  {
    names: ['zod'],
    majors: ['3', '4'],
    methods: { parse: undefined, parseAsync: undefined, safeParse: 'data', safeParseAsync: 'data' },
    maker: (schema) => dig(schema, '_zod', 'parse') ?? peek(schema, '_parse'),
    read: readZod,
  },
  {
    names: ['joi', '@hapi/joi'],
    majors: ['17', '18'],
    methods: { validate: 'value', validateAsync: undefined },
    maker: (schema) => peek(schema, 'validate'),
    read: readJoi,
  },
];

export const mayValidate = (method: string): boolean =>
  DIALECTS.some(({ methods }) => Object.hasOwn(methods, method));

export interface Validation {
  /** Its `params` are the keys that the schema looks for. */
  known: Known;
  resultIn: string | undefined;
}

/** What `schema[method](data)` does with the params: the data itself, or its member `within`. */
export function validationBy(
  schema: unknown,
  method: string,
  within?: string,
): Validation | undefined {
  const dialect = DIALECTS.find(({ methods }) => Object.hasOwn(methods, method));
  const maker = dialect?.maker(schema);
  const origin = isFn(maker) ? originOf(maker) : undefined;
  if (!dialect || !origin || !dialect.names.includes(origin.name)) return undefined;
  if (!dialect.majors.includes(majorOf(origin.version))) return undefined;
  const { keys } = dialect.read(within ? dialect.read(schema).keys?.get(within) : schema);
  if (!keys) return undefined;
  const params = Array.from(keys, ([name, field]): CheckedParam => {
    const { presence } = dialect.read(field);
    return {
      name,
      required: presence === 'required',
      filled: presence === 'filled',
      converted: true,
    };
  });
  const known: Known = { ...PLAIN, ...origin, row: origin.name, callsBack: 'never', params };
  return { known, resultIn: dialect.methods[method] };
}
