// zod and Joi: which keys an object schema looks for. Its live form says so, and nothing is run.
import { describeProperty, isFn, isObject, ownKeys, peek } from '../../inspector/peek';
import type { CheckedParam, KnownPackage } from './behaviour';
import { PLAIN } from './known';
import { majorOf } from './marks';
import { originOf } from './origin';
import { dig, valuesOf } from './row';

type Presence = 'required' | 'optional' | 'filled';

/** One schema, whatever its package. */
interface Node {
  /** Of an object: the schema of each key. */
  keys?: Map<string, unknown>;
  presence: Presence;
}

interface Dialect {
  name: string;
  majors: readonly string[];
  /** Each method that takes data, and the member of its result that has the parsed value. */
  methods: Record<string, string | undefined>;
  /** A function that shows which package made the schema. */
  maker: (schema: unknown) => unknown;
  read: (schema: unknown) => Node;
  /** What a key's schema that is yet to be made comes to, from the methods in its chain. */
  presenceOf: (calls: readonly string[]) => Presence;
}

const ZOD_VALUES = /^(zod)?(string|number|bigint|boolean|date|literal|(native)?enum)$/i;
const ZOD_FILLS = /^(zod)?(default|prefault|catch|transform|lazy)$/i;
/** The calls that start a schema afresh. A chain with any other start builds on one that may have a default. */
const MAKERS =
  /^(string|number|bigint|boolean|date|literal|enum|nativeEnum|int|uuid|cuid2?|array|object|any|alternatives|valid)$/;
const FILLERS = /^(default|prefault|catch|failover|preprocess)$/;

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
  const isCustom = (rule: unknown): boolean => peek(rule, 'name') === 'custom';
  const mayRename =
    peek(terms, 'renames') ||
    peek(terms, 'externals') ||
    valuesOf(peek(schema, '_rules')).some(isCustom);
  if (!peek(terms, 'keys') || mayRename) return { presence };
  const keys = valuesOf(peek(terms, 'keys'));
  return {
    presence,
    keys: new Map(keys.map((one) => [String(peek(one, 'key')), peek(one, 'schema')])),
  };
}

const DIALECTS: Dialect[] = [
  {
    name: 'zod',
    majors: ['3', '4'],
    methods: { parse: undefined, parseAsync: undefined, safeParse: 'data', safeParseAsync: 'data' },
    maker: (schema) => dig(schema, '_zod', 'parse') ?? peek(schema, '_parse'),
    read: readZod,
    presenceOf: (calls) =>
      calls.some((name) => /^(any|optional|nullish|or)$/.test(name)) ? 'optional' : 'required',
  },
  {
    name: 'joi',
    majors: ['17', '18'],
    methods: { validate: 'value', validateAsync: undefined },
    maker: (schema) => peek(schema, 'validate'),
    read: readJoi,
    presenceOf(calls) {
      const last = calls.findLast((name) => /^(required|exist|optional|forbidden)$/.test(name));
      const isRequired = (last === 'required' || last === 'exist') && !calls.includes('when');
      return isRequired ? 'required' : 'optional';
    },
  },
];

export interface Validation {
  /** Its `params` are the keys that the schema looks for. */
  known: KnownPackage;
  resultIn: string | undefined;
}

const dialectOf = (method: string): Dialect | undefined =>
  DIALECTS.find(({ methods }) => Object.hasOwn(methods, method));

export const mayValidate = (method: string): boolean => dialectOf(method) !== undefined;

function validation(
  method: string,
  makerIn: (dialect: Dialect) => unknown,
  keysIn: (dialect: Dialect) => (readonly [string, Presence])[] | undefined,
): Validation | undefined {
  const dialect = dialectOf(method);
  const maker = dialect && makerIn(dialect);
  const origin = isFn(maker) ? originOf(maker) : undefined;
  if (!dialect || origin?.name !== dialect.name) return undefined;
  const keys = dialect.majors.includes(majorOf(origin.version)) ? keysIn(dialect) : undefined;
  if (!keys) return undefined;
  const params = keys.map(([name, presence]): CheckedParam => ({
    name,
    required: presence === 'required',
    filled: presence === 'filled',
    converted: true,
  }));
  const known: KnownPackage = { ...PLAIN, ...origin, row: origin.name, callsBack: 'never', params };
  return { known, resultIn: dialect.methods[method] };
}

/** What `schema[method](data)` does with the params: the data itself, or its member `within`. */
export const validationBy = (
  schema: unknown,
  method: string,
  within?: string,
): Validation | undefined =>
  validation(
    method,
    ({ maker }) => maker(schema),
    ({ read }) => {
      const { keys } = read(within ? read(schema).keys?.get(within) : schema);
      return keys && Array.from(keys, ([name, field]) => [name, read(field).presence] as const);
    },
  );

/** The same for a schema that `maker` has yet to make, from each key and the methods that its schema calls in turn. */
export const validationByWritten = (
  maker: unknown,
  method: string,
  fields: readonly (readonly [string, readonly string[]])[],
): Validation | undefined =>
  validation(
    method,
    () => maker,
    ({ presenceOf }) =>
      fields.map(([name, calls]) => {
        const mayFill = !MAKERS.test(calls[0] ?? '') || calls.some((one) => FILLERS.test(one));
        return [name, mayFill ? 'filled' : presenceOf(calls)];
      }),
  );
