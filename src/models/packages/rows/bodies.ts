// Express: body parsers, uploads, and what cleans or checks the input.
import { isFn, isList, nameOf, peek, sourceOf } from '../../../inspector/peek';
import type { Behaviour, CheckedParam, Member } from '../behaviour';
import { dig, hooksOf, pick, type Row, type Setup, textsOf, valuesOf } from '../row';

const bodyParser = (part: string): Row => ({
  name: 'body-parser',
  part,
  majors: '1 2',
  mark: new RegExp(`^function ${part}Parser\\b`),
  label: `the ${part}() body parser`,
  adds: ['request.body'],
  leavesAs: part === 'raw' ? 'a Buffer' : part === 'text' ? 'a string' : undefined,
  callsBack: 'later',
  configure({ major, option }) {
    const setting = (key: string): unknown =>
      option(key) ?? option('readOptions', key) ?? option('normalizedOptions', key);
    const shouldParse = setting('shouldParse');
    const isOwnTest = isFn(shouldParse) && peek(shouldParse, 'name') === 'checkType';
    const types = isOwnTest ? textsOf(dig(shouldParse, 'type')) : [];
    const limit = setting('limit');
    return {
      leavesNoBody: major >= 2,
      limit: typeof limit === 'number' ? limit : undefined,
      parses: types.length > 0 ? types : 'unknown',
      hooks: hooksOf([types.length === 0 && shouldParse, setting('verify')]),
    };
  },
});

/** What multer's `single()`, `array()`, `fields()`, `any()` and `none()` each fill. */
export function uploadsOf(setup: unknown): ('body' | 'file' | 'files')[] {
  const strategy = dig(setup, 'fileStrategy');
  if (strategy === 'NONE') return ['body'];
  if (typeof strategy !== 'string') return ['body', 'file', 'files'];
  return ['body', strategy === 'VALUE' ? 'file' : 'files'];
}

function multer({ option }: Setup): Partial<Behaviour> {
  const storage = option('setup', 'this', 'storage');
  const naming = [...valuesOf(storage), ...valuesOf(peek(storage, 'params'))];
  const taken = dig(option('setup'), 'fields');
  return {
    uploads:
      isList(taken) && taken.length > 0
        ? taken.flatMap((one) => textsOf(peek(one, 'name')))
        : undefined,
    adds: uploadsOf(option('setup')).map((key): Member => `request.${key}`),
    hooks: hooksOf([...pick(option('setup', 'this'), 'fileFilter', 'limits'), ...naming]),
  };
}

/** Whether a step of express-validator fails for a field that is not sent, which it sees as ''. */
function rejectsNothing(step: unknown): boolean {
  const validator = peek(step, 'validator');
  const name = isFn(validator) ? nameOf(validator) : '';
  if (name === 'isEmpty') return peek(step, 'negated') === true;
  if (peek(step, 'negated') === true) return false;
  if (name === 'isIn')
    return (
      textsOf(dig(step, 'options', '0')).some(Boolean) &&
      !textsOf(dig(step, 'options', '0')).includes('')
    );
  if (name === 'isLength') return Number(dig(step, 'options', '0', 'min') ?? 0) > 0;
  const isExists =
    isFn(validator) &&
    /^\(?value\)? => (!!value|value !==? (undefined|null))$/.test(sourceOf(validator));
  return (
    isExists ||
    /^is(Email|Int|Float|Numeric|Decimal|Alpha\w*|URL|UUID|MongoId|ISO8601|Date|Boolean|MobilePhone|StrongPassword)$/.test(
      name,
    )
  );
}

/** A chain of express-validator, from the object that holds its fields and its steps. */
function validates(chain: unknown): Partial<Behaviour> {
  const locations = textsOf(peek(chain, 'locations'));
  const steps = valuesOf(peek(chain, 'stack'));
  // A step of `if()` keeps its test, and a sanitizer may supply a default.
  const isLenient =
    Boolean(peek(chain, 'optional')) ||
    steps.some((step) => dig(step, 'chain') ?? dig(step, 'condition'));
  const converted = steps.some((step) => dig(step, 'sanitizer'));
  const filled = steps.some((step) => dig(step, 'sanitizer') && peek(step, 'custom') === true);
  const isValidated = steps.some((step) => dig(step, 'validator'));
  const required = locations.length === 1 && isValidated && !isLenient;
  const fields = textsOf(peek(chain, 'fields'));
  const params = (locations.includes('params') ? fields : [])
    .filter((name) => /^\w+$/.test(name))
    .map((name): CheckedParam => ({ name, required, converted, filled }));
  const custom = steps.flatMap((step) => {
    const isStandard = peek(step, 'options') !== undefined && peek(step, 'custom') !== true;
    return isStandard ? [] : pick(step, 'validator', 'sanitizer', 'condition');
  });
  const needs: Member[] = required && locations.includes('body') ? ['request.body'] : [];
  const writesQuery = converted && locations.join() === 'query' ? fields : undefined;
  const isNeeded = required && !filled && steps.some(rejectsNothing);
  const inBody = (locations.includes('body') ? fields : []).filter((name) =>
    /^[\w.-]+$/.test(name),
  );
  return {
    params,
    needs,
    writesQuery,
    fields: inBody.map((name) => ({ name, required: isNeeded })),
    hooks: hooksOf(custom, ['other', 'holder']),
  };
}

/** `oneOf()` needs only one of its chains to hold, and `checkExact()` runs them all. */
function validatesGroup(variable: (name: string) => unknown): Partial<Behaviour> {
  const all = variable('chainsArr');
  const chains = valuesOf(all ?? variable('chains'))
    .flatMap((one) => (isList(one) ? valuesOf(one) : [one]))
    .map((chain) => validates(peek(chain, 'builder')));
  return {
    params: chains
      .flatMap(({ params = [] }) => params)
      .map((param) => (all ? param : { ...param, required: false })),
    hooks: chains.flatMap(({ hooks = [] }) => hooks),
  };
}

const VALIDATOR = { name: 'express-validator', majors: '6 7' };

export const BODIES: Row[] = [
  ...['json', 'urlencoded', 'text', 'raw'].map(bodyParser),
  {
    name: 'multer',
    majors: '1 2',
    mark: /^function multerMiddleware\b/,
    adds: ['request.body', 'request.file', 'request.files'],
    parses: ['multipart/*'],
    leavesNoBody: true,
    callsBack: 'later',
    configure: multer,
  },
  {
    name: 'express-fileupload',
    majors: '1',
    mark: /\bisEligibleRequest\(req\)/,
    adds: ['request.body', 'request.files'],
    parses: ['multipart/*'],
    leavesNoBody: true,
    answers: 'refusals',
    callsBack: 'later',
    configure: ({ option }) => ({
      hooks: hooksOf(
        [option('uploadOptions', 'limitHandler')],
        ['request', 'response', 'next'],
        'instead',
      ),
    }),
  },
  {
    ...VALIDATOR,
    part: 'chain',
    mark: /\brunner\.run\(req\)/,
    callsBack: 'later',
    configure: ({ option }) => validates(option('runner', 'builderOrContext')),
  },
  {
    ...VALIDATOR,
    part: 'group',
    mark: /^\(req, _res, next\) => run\(req\)\.then\(|^async \(req, _res, next\) => \{\s*try \{\s*await run\(req\)/,
    callsBack: 'later',
    configure: ({ option }) => validatesGroup((name) => option('run', name)),
  },
  {
    ...VALIDATOR,
    part: 'group run',
    mark: /^async \(req(, opts)?\) => \{\s*const (surrogateContext|internalReq) = /,
    callsBack: 'never',
    configure: ({ option }) => validatesGroup(option),
  },
  {
    ...VALIDATOR,
    part: 'run',
    mark: /^(async )?run\(req, options = \{\}\) \{[^]*\bthis\.builderOrContext\b/,
    callsBack: 'never',
    configure: ({ option }) => validates(option('this', 'builderOrContext')),
  },
  {
    ...VALIDATOR,
    part: 'validationResult',
    mark: /\bactualOptions\.formatter\b/,
    callsBack: 'never',
  },
  { ...VALIDATOR, part: 'matchedData', mark: /^function matchedData\b/, callsBack: 'never' },
  {
    name: 'express-validator',
    part: 'legacy',
    majors: '3 4 5',
    mark: /\breq\._asyncValidationErrors = \[\]/,
    // Its other methods, such as checkParams, look params up by name, so their calls stay unread.
    adds: [
      'request.checkBody',
      'request.checkQuery',
      'request.checkHeaders',
      'request.checkCookies',
      'request.sanitizeBody',
      'request.sanitizeQuery',
      'request.validationErrors',
      'request.asyncValidationErrors',
      'request.getValidationResult',
    ],
  },
  {
    name: 'express-mongo-sanitize',
    majors: '1 2',
    mark: /\['body', 'params', ('headers', )?'query'\]\.forEach/,
    writesQuery: 'whole',
    configure: ({ option }) => ({ hooks: hooksOf([option('options', 'onSanitize')], ['holder']) }),
  },
  {
    name: 'hpp',
    majors: '0.2',
    mark: /^function hpp\b/,
    adds: ['request.queryPolluted', 'request.bodyPolluted'],
    configure: ({ option }) => ({
      writesQuery: option('options', 'checkQuery') ? [''] : undefined,
    }),
  },
  { name: 'xss-clean', majors: '0.1', mark: /\b_xss\.clean\b/, writesQuery: 'whole' },
];
