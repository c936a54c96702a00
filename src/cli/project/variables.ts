// Environment variables: a project's files of them, and stand-ins for those that it lacks.
import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { unique } from '../../base/lists';
import { parseEnvFile } from '../../base/text/env-file';
import { filesNear, textOf } from '../files';
import { envExampleIn } from './examples';
import { foldersUpFrom, installedMajor } from './manifest';

/** Each made-up text starts so. */
export const MADE_UP = 'routeproof-stand-in-';
/** dotenv leaves a variable that is set alone, so a stand-in would displace the real value. */
const REAL = ['.env', '.env.local', 'config.env'];

const DATABASE = /(DATABASE|DB|POSTGRES|PG).*(UR[LI]|CONNECT)|^(DB|DATABASE|CONNECTION_\w+)$/;
const STAND_INS: [RegExp, string][] = [
  [/(MONGO|ATLAS).*(UR[LI]|CONNECT)|^MONGO(DB)?$/, 'mongodb://localhost/routeproof'],
  [/REDIS.*UR[LI]/, 'redis://localhost'],
  [/CLOUDINARY_URL/, 'cloudinary://key:secret@routeproof'],
  [DATABASE, 'postgres://localhost/routeproof'],
  [/UR[LI]|ORIGIN|ENDPOINT|CALLBACK/, 'http://localhost'],
  [/HOST|DOMAIN/, 'localhost'],
  [/(^|_)PORT$/, '3000'],
  [/MAIL(_FROM|_ADDRESS)?$/, 'routeproof@example.com'],
  [/(^|_)(MS|SECONDS|MINUTES|HOURS|DAYS|TTL|TIMEOUT|LIMIT|MAX|SIZE|ROUNDS)(_|$)/, '10'],
  [/^(ENABLE|USE|IS)_|_(ENABLED|SECURE|SSL)$/, 'false'],
  [/^NODE_ENV$/, 'development'],
  // Their clients check the form of a key as soon as they are made.
  [/MAPBOX/, `pk.${btoa('{"u":"routeproof","a":"stand-in"}')}.0`],
  [/TWILIO.*SID/, 'AC'.padEnd(34, '0')],
];

/** Those that switch a feature or shape a path are not among them: a stand-in would change the routes. */
const CREDENTIAL_OR_ADDRESS =
  /KEY|SECRET|TOKEN|PASS|_?ID$|URI|CONNECT|^(DB|DATABASE|MONGO|REDIS|POSTGRES).*URL|^(DB|MONGO(DB)?|DATABASE)$|CALLBACK/;
const READ_WITH_NO_FALLBACK = /process\.env\.(\w+)\b(?!\s*(?:\|\||\?\?|[!=]=))/g;
const DESTRUCTURED = /\{([\w\s,:]+)\}\s*=\s*process\.env\b(?!\.)/g;
const NOT_OF_THE_SERVER = /(^|[\\/])(_*tests?_*|public|static|client|frontend|docs|scripts)[\\/]/;

export const variablesIn = (file: string): Record<string, string> =>
  parseEnvFile(textOf(file) ?? '');

export function standInFor(name: string, folder: string): string {
  const has = (client: string): boolean => installedMajor(client, folder) !== undefined;
  // A name such as DB_URI leaves open which database it is.
  const isForMongo = DATABASE.test(name) && !/POSTGRES|PG/.test(name) && has('mongodb');
  const meant = isForMongo ? 'MONGO_URI' : name;
  return STAND_INS.find(([names]) => names.test(meant))?.[1] ?? MADE_UP.padEnd(32, '0');
}

/** Where an app runs, and its entry. */
interface Home {
  folder: string;
  file: string;
}

/** Where it runs, where the command was called, each folder between those and its entry, and `config`. */
function foldersOf({ folder, file }: Home): string[] {
  const top = relative('.', folder).startsWith('..') ? folder : process.cwd();
  const around = [...foldersUpFrom(dirname(file))].filter((one) => one.startsWith(top));
  return unique([folder, ...around, join(folder, 'config')]);
}

const filesNamed = (names: readonly string[], home: Home): string[] =>
  foldersOf(home)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .filter((file) => existsSync(file));

export const definedFor = (home: Home): Set<string> =>
  new Set([
    ...Object.keys(process.env),
    ...filesNamed(REAL, home).flatMap((file) => Object.keys(variablesIn(file))),
  ]);

/** The variables that a file reads with no fallback. */
export function variablesReadBy(file: string): string[] {
  const text = textOf(file) ?? '';
  const members = [...text.matchAll(READ_WITH_NO_FALLBACK)].map(([, name = '']) => name);
  const lists = [...text.matchAll(DESTRUCTURED)].map(([, list = '']) => list);
  return unique([...members, ...lists.flatMap((list) => list.match(/\b[A-Z][A-Z\d_]+\b/g) ?? [])]);
}

const sourceFilesIn = (folder: string): string[] =>
  filesNear(folder, 3).filter(
    (file) => /\.[cm]?[jt]s$/.test(file) && !NOT_OF_THE_SERVER.test(relative(folder, file)),
  );

/** The credentials and addresses that the project's code reads with no fallback. */
export const credentialsReadIn = (folder: string): string[] =>
  unique(sourceFilesIn(folder).flatMap(variablesReadBy)).filter((name) =>
    CREDENTIAL_OR_ADDRESS.test(name),
  );

/** The words of a message that the project's code reads as variables, or lists in a schema of them. */
export function variablesNamedIn(message: string, folder: string): string[] {
  const words = unique(message.match(/\b[A-Z][A-Z\d_]{2,}\b/g) ?? []);
  const texts = words.length > 0 ? sourceFilesIn(folder).map((file) => textOf(file) ?? '') : [];
  const aboutVariables = texts.filter((text) => /process\.env|envalid/.test(text));
  return words.filter((word) => {
    const use = new RegExp(`env\\.${word}\\b${word.includes('_') ? `|\\b${word}\\b` : ''}`);
    return word !== 'NODE_ENV' && aboutVariables.some((text) => use.test(text));
  });
}

/** No value, or a request for one, such as `<your key>`. */
const isOpen = ([name, value]: [string, string]): boolean =>
  value === '' || (CREDENTIAL_OR_ADDRESS.test(name) && /^(<.*>|your[ _-].*)$|<.*>@/i.test(value));

export interface Example {
  name: string;
  /** Only the variables that are set nowhere else. */
  values: Record<string, string>;
  /** Those of them that it leaves to be filled in. */
  open: string[];
}

export function exampleFor(home: Home): Example | undefined {
  const file = foldersOf(home).map(envExampleIn).find(Boolean);
  if (file === undefined) return undefined;
  const defined = definedFor(home);
  const absent = Object.entries(variablesIn(file)).filter(
    ([key]) => !defined.has(key) && key !== 'NODE_OPTIONS',
  );
  return {
    name: relative(home.folder, file),
    values: Object.fromEntries(absent.filter(([, value]) => value !== '')),
    open: absent.filter(isOpen).map(([key]) => key),
  };
}
