// `process.env` and `import.meta.env` of a client in development.
import { join } from 'node:path';
import { once } from '../../base/cache';
import { parseEnvFile } from '../../base/text/env-file';
import { objectOf, text, truth, unknown, type Value } from '../../evaluator/values';
import { textIn } from './files';

/** A later file wins over an earlier one. */
const FILES = [
  '.template',
  '.dist',
  '.sample',
  '.example',
  '.local.example',
  '',
  '.development',
  '.local',
  '.development.local',
];
/** Anything else may be an example's placeholder, such as `your-api-url`. */
const ADDRESS = /^(https?:\/\/[\w.:-]+)?(\/[\w./-]*)?$/;

export function environmentOf(folder: string): Record<string, Value> {
  const variables = once(
    () =>
      new Map(
        FILES.flatMap((suffix) =>
          Object.entries(parseEnvFile(textIn(join(folder, `.env${suffix}`)) ?? '')),
        ),
      ),
  );
  const modes: Record<string, Value> = {
    NODE_ENV: text('development'),
    MODE: text('development'),
    DEV: truth(true),
    PROD: truth(false),
  };
  const env: Value = {
    is: 'object',
    member(key) {
      const value = variables().get(key);
      if (Object.hasOwn(modes, key)) return modes[key];
      return value && ADDRESS.test(value) ? text(value) : unknown(`process.env.${key}`);
    },
  };
  return { process: objectOf({ env }), 'import.meta': objectOf({ env }) };
}
