// Reads the project's settings: the options, and what the command needs to load the app.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, resolve } from 'node:path';
import { kindOf, unknownName } from '../base/errors/arguments';
import { FileError } from '../base/errors/file';
import { causeOf } from '../base/errors/message';
import { checkOptions, expect, isText, OPTION_NAMES } from './check';
import { MANIFEST } from './find';
import { readLenientJson } from './json';
import type { Options, Settings } from './options';

export interface SettingsFile {
  path: string;
  /** It was given with `--config`, and not found. */
  isNamed: boolean;
}

const isTexts = (value: unknown): boolean => [value].flat().every(isText);

/** What each setting that is no option must be. */
const WANTED: Record<Exclude<keyof Settings, keyof Options>, [string, typeof isTexts]> = {
  entry: ["the app's file, such as 'src/app.js'", isText],
  require: ['a module or an array of modules', isTexts],
  baseline: ["a file, such as 'routeproof-baseline.json'", isText],
  connect: ['true or false', (value) => typeof value === 'boolean'],
  clients: ['an array of folders, or false', (value) => value === false || isTexts(value)],
};
export const SETTING_NAMES = [...OPTION_NAMES, ...Object.keys(WANTED)];

export const isJson = ({ path }: SettingsFile): boolean => /\.json$/i.test(path);

export const unusable = ({ path }: SettingsFile, cause: unknown): FileError =>
  new FileError(`the settings in ${path} cannot be used: ${causeOf(cause).split('\n')[0]}`);

function exportOf(loaded: unknown): Record<string, unknown> {
  const given = (loaded as { default?: unknown } | null | undefined)?.default ?? loaded;
  if (typeof given !== 'object' || given === null || Array.isArray(given) || 'then' in given)
    throw new TypeError(`they must be a plain object, but are ${kindOf(given)}.`);
  const { $schema: _, ...settings } = given as Record<string, unknown>;
  return settings;
}

/** Checked, with each path made absolute. `loaded` is the file's JSON, or its module. */
export function settingsFrom(loaded: unknown, { path, isNamed }: SettingsFile): Settings {
  const given = exportOf(loaded);
  for (const name of Object.keys(given))
    if (!SETTING_NAMES.includes(name)) throw unknownName('key', name, SETTING_NAMES);
  for (const [name, [wanted, isRight]] of Object.entries(WANTED))
    expect(given[name] === undefined || isRight(given[name]), name, wanted, given[name]);
  const { entry, require: modules, baseline, connect, clients, ...rest } = given as Settings;

  const folder = dirname(path);
  const near = (name: string): string => resolve(folder, name.replaceAll('\\', '/'));
  const moduleNear = (name: string): string =>
    /^\.|\.\w+$/.test(name) && (name.startsWith('.') || existsSync(near(name))) ? near(name) : name;
  const options = checkOptions(rest, 'the settings', folder);
  // In a file given with --config, these two have always started at the working folder.
  const { views, openapi } = isNamed ? {} : rest;
  const placed: Settings = {
    entry: entry && near(entry),
    require: modules && [modules].flat().map(moduleNear),
    baseline: baseline && near(baseline),
    connect,
    clients: clients && [clients].flat().map(near),
    views: views && [views].flat().map(near),
    openapi: typeof openapi === 'string' ? near(openapi) : undefined,
  };
  const set = Object.entries(placed).filter(([, value]) => value !== undefined);
  return { ...options, ...Object.fromEntries(set) };
}

export function readSettings(file: SettingsFile): Settings {
  const { path } = file;
  try {
    if (!isJson(file)) return settingsFrom(createRequire(path)(path), file);
    const member = basename(path) === MANIFEST ? 'routeproof' : undefined;
    return settingsFrom(readLenientJson(path, member), file);
  } catch (error) {
    throw unusable(file, error);
  }
}

/** What `routeproof()` was given wins, rule by rule. What either leaves out is left out. */
export const overlaid = (settings: Settings, given: Options): Settings => ({
  ...settings,
  ...given,
  rules: { ...settings.rules, ...given.rules },
  ignore: [...(settings.ignore ?? []), ...(given.ignore ?? [])],
});
