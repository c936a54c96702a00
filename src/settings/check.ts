// A wrong option throws at once, and says what would be right.
import { resolve } from 'node:path';
import { isPlainObject } from '../base/plain-object';
import { checkKeys, kindOf, unknownName } from '../base/errors/arguments';
import { registry } from '../base/registry';
import { anchoredGlob } from './ignore';
import { RULE_NAMES } from './rule-names';
import type { Options } from './options';

const LEVELS = ['off', 'hint', 'warning', 'error'];
const SAFE_PATH = /^(?:\/(?!\.\.?(?:\/|$))[\w\-.~%@:+,;=]+)*\/?$/;

export function expect(
  isRight: boolean,
  option: string,
  wanted: string,
  got: unknown,
): asserts isRight {
  if (!isRight)
    throw new TypeError(
      `routeproof: the option ${option} must be ${wanted}, but got ${kindOf(got)}.`,
    );
}

export const isText = (value: unknown): value is string =>
  typeof value === 'string' && value !== '';

function checkRuleName(name: unknown): void {
  if (!RULE_NAMES.some((known) => known === name))
    throw unknownName('rule', String(name), RULE_NAMES);
}

function eachEntry(
  list: unknown,
  option: string,
  keys: string[],
  check: (entry: Record<string, unknown>) => void,
): void {
  expect(Array.isArray(list), option, `an array of { ${keys.join(', ')} }`, list);
  for (const entry of list as unknown[]) {
    checkKeys(entry, keys, `an entry in ${option}`);
    check(entry as Record<string, unknown>);
  }
}

/** The scheme, host and port of `text`, if that is all it holds. */
export function originOf(text: unknown): string | undefined {
  const isShaped =
    typeof text === 'string' &&
    /^https?:\/\/(?:[\p{L}\p{N}_.-]+|\[[\da-f:.]+\])(?::\d+)?\/?$/iu.test(text);
  return isShaped && URL.canParse(text) ? new URL(text).origin : undefined;
}

function checkMethods(methods: unknown): void {
  const isList = Array.isArray(methods) && methods.length > 0 && methods.every(isText);
  expect(isList, 'guards[].methods', "a list such as ['POST', 'DELETE']", methods);
  const { METHODS } = require('node:http') as typeof import('node:http');
  for (const method of methods)
    if (!METHODS.includes(method.toUpperCase())) throw unknownName('method', method, METHODS);
}

function checkGuard({ path, use, methods, except = [] }: Record<string, unknown>): void {
  expect(isText(path), 'guards[].path', "a path or a prefix, such as '/admin*'", path);
  const guards = [use].flat();
  const areFunctions = guards.length > 0 && guards.every((guard) => typeof guard === 'function');
  expect(areFunctions, 'guards[].use', 'a middleware, or a factory of them', use);
  if (methods !== undefined) checkMethods(methods);
  const arePaths = Array.isArray(except) && except.every(isText);
  expect(arePaths, 'guards[].except', "an array of paths, such as ['GET /posts']", except);
}

function checkIgnore(entry: Record<string, unknown>): void {
  const { rule, path, file } = entry;
  const isSet = (rule ?? path ?? file) !== undefined;
  expect(isSet, 'ignore', 'entries with a rule, a path or a file', entry);
  if (rule !== undefined) checkRuleName(rule);
  const prefix = 'a path, or a prefix that ends in *';
  expect(path === undefined || isText(path), 'ignore[].path', prefix, path);
  const isGlob = file === undefined || (isText(file) && !file.startsWith('!'));
  expect(isGlob, 'ignore[].file', "a glob of files to leave out, such as 'legacy/**'", file);
}

const flag = (value: unknown, option: string): void =>
  expect(typeof value === 'boolean', option, 'true or false', value);

const CHECKS: Record<keyof Options, (value: unknown, option: string) => void> = {
  audit: flag,
  strict: flag,
  explain: flag,
  rules(rules, option) {
    expect(isPlainObject(rules), option, "an object such as { 'unused-param': 'off' }", rules);
    for (const [name, level] of Object.entries(rules as object)) {
      checkRuleName(name);
      if (level !== undefined && !LEVELS.includes(level as string))
        throw unknownName(`level for ${name}`, String(level), LEVELS);
    }
  },
  ignore: (list, option) => eachEntry(list, option, ['rule', 'path', 'file'], checkIgnore),
  guards: (list, option) =>
    eachEntry(list, option, ['path', 'use', 'methods', 'except'], checkGuard),
  openapi: (document, option) =>
    expect(
      isPlainObject(document) || (isText(document) && !/^\w+:\/\//.test(document)),
      option,
      'a document as a plain object, or the path of its file',
      document,
    ),
  logger: (logger, option) =>
    expect(
      typeof (logger as { warn?: unknown } | null)?.warn === 'function',
      option,
      'an object with a warn method',
      logger,
    ),
  local: (name, option) =>
    expect(
      isText(name) && /^[A-Za-z_$][\w$]*$/.test(name) && name !== '__proto__',
      option,
      "a name such as 'route'",
      name,
    ),
  origin: (origin, option) =>
    expect(
      typeof origin === 'function' || originOf(origin) !== undefined,
      option,
      "a function, or an origin with no path such as 'https://shop.example'",
      origin,
    ),
  defaults: (defaults, option) =>
    expect(
      typeof defaults === 'function',
      option,
      'a function such as (req) => ({ lang: req.language })',
      defaults,
    ),
  basePath: (path, option) =>
    expect(
      typeof path === 'string' && SAFE_PATH.test(path),
      option,
      "an encoded path such as '/shop'",
      path,
    ),
  views: (folders, option) =>
    expect([folders].flat().every(isText), option, 'a folder or an array of folders', folders),
  page: (page, option) =>
    expect(
      typeof page === 'boolean' || (isText(page) && SAFE_PATH.test(page)),
      option,
      "true, or a path such as '/routes'",
      page,
    ),
};

export const OPTION_NAMES = Object.keys(CHECKS);

/** The options that are set, checked. A glob starts at `folder`. */
export function checkOptions(options: unknown, owner: string, folder = '.'): Options {
  if (options === undefined) return {};
  checkKeys(options, OPTION_NAMES, owner);
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [option, value] of entries) CHECKS[option as keyof Options](value, option);
  const checked: Options = Object.fromEntries(entries);
  // The process may be in another folder by the time of the audit.
  if (typeof checked.openapi === 'string') checked.openapi = resolve(checked.openapi);
  if (checked.ignore?.some(({ file }) => file !== undefined))
    checked.ignore = checked.ignore.map((entry) => ({
      ...entry,
      file: entry.file && anchoredGlob(entry.file, resolve(folder)),
    }));
  return checked;
}

/** What the app gave to `routeproof()`, with the caller's own options on top. */
export const optionsFor = (app: object, given: unknown, owner: string): Options => ({
  ...registry.options.get(app),
  ...checkOptions(given, owner),
});

export const basePathOf = ({ basePath = '' }: Options): string => basePath.replace(/\/$/, '');
