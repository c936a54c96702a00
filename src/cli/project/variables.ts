// Environment variables: a project's files of them, and stand-ins for those that it lacks.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { textOf } from '../files';

const KINDS = ['example', 'sample', 'template', 'dist', 'defaults'];
const EXAMPLES = KINDS.flatMap((kind) => [
  `.env.${kind}`,
  `.env-${kind}`,
  `.env_${kind}`,
  `.${kind}.env`,
  `${kind}.env`,
  `env.${kind}`,
  `.env.local.${kind}`,
  `.env.development.${kind}`,
]);
/** dotenv leaves a variable that is set alone, so a stand-in would displace the real value. */
const REAL = ['.env', '.env.local'];

const STAND_INS: [RegExp, string][] = [
  [/MONGO.*(UR[LI]|CONNECTION)/, 'mongodb://localhost/routeproof'],
  [/REDIS.*UR[LI]/, 'redis://localhost'],
  [/(DATABASE|DB|POSTGRES|PG).*UR[LI]/, 'postgres://localhost/routeproof'],
  [/UR[LI]|ORIGIN|ENDPOINT/, 'http://localhost'],
  [/HOST|DOMAIN/, 'localhost'],
  [/(^|_)PORT$/, '3000'],
  [/MAIL(_FROM|_ADDRESS)?$/, 'routeproof@example.com'],
  [/^NODE_ENV$/, 'development'],
];

export const variablesIn = (file: string): Record<string, string> =>
  parseEnv(textOf(file) ?? '') as Record<string, string>;

export const standInFor = (name: string): string =>
  STAND_INS.find(([names]) => names.test(name))?.[1] ?? 'routeproof-stand-in-'.padEnd(32, '0');

export const definedIn = (folder: string): Set<string> =>
  new Set([
    ...Object.keys(process.env),
    ...REAL.flatMap((name) => Object.keys(variablesIn(join(folder, name)))),
  ]);

export interface Example {
  name: string;
  /** Only the variables that are set nowhere else. */
  values: Record<string, string>;
  blanks: string[];
}

export function exampleIn(folder: string): Example | undefined {
  const name = EXAMPLES.find((file) => existsSync(join(folder, file)));
  if (name === undefined) return undefined;
  const defined = definedIn(folder);
  const absent = Object.entries(variablesIn(join(folder, name))).filter(
    ([key]) => !defined.has(key) && key !== 'NODE_OPTIONS',
  );
  return {
    name,
    values: Object.fromEntries(absent.filter(([, value]) => value !== '')),
    blanks: absent.filter(([, value]) => value === '').map(([key]) => key),
  };
}
