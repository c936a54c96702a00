// A way to load the app: an entry, its loader, and what stands in for its surroundings.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { shortPath } from '../../report/console';
import { listed } from '../../base/text/phrases';
import type { Invocation } from '../arguments';
import type { Entry } from '../project/entries';
import { type Loader, loaderFor } from '../project/loaders';
import { type Example, standInFor } from '../project/variables';
import type { Surroundings } from './attempt';

export interface Plan {
  entry: Entry;
  loader: Loader;
  offline: boolean;
  example?: Example;
  /** The variables that get a made-up value. */
  madeUp?: string[];
  isLastResort?: boolean;
}

const MOST_NAMES = 5;

export const someOf = (names: readonly string[]): string =>
  listed(
    names.length > MOST_NAMES
      ? [...names.slice(0, MOST_NAMES - 1), `${names.length - MOST_NAMES + 1} more`]
      : names,
  );

export function plansFor(entries: readonly Entry[], invocation: Invocation): Plan[] {
  const { imports, requires, switches } = invocation;
  const preloads = [...imports, ...requires];
  const offline = switches.includes('offline');
  const plans = entries.flatMap((entry) => {
    const loader = loaderFor(entry.file, entry, preloads);
    // An unknown module to import may be the user's own loader.
    const mayHaveLoader = imports.length > 0 && loader.names.length > 0;
    const none = { names: [], nodeFlags: [], variables: {}, lacks: [] };
    return (mayHaveLoader ? [none, loader] : [loader]).map((one) => ({
      entry,
      loader: one,
      offline,
    }));
  });
  const keys = plans.map((plan) =>
    JSON.stringify([plan.entry.file, plan.entry.args, surroundingsOf(plan, invocation)]),
  );
  return plans.filter((_, index) => keys.indexOf(keys[index] ?? '') === index);
}

const isLocalFile = (name: string): boolean => /^\.|\.\w+$/.test(name) && existsSync(name);

/** What the user has set comes before what a script sets, and that before an example. */
export function surroundingsOf(
  { entry, loader, example, madeUp = [] }: Plan,
  { imports, requires }: Invocation,
): Surroundings {
  const standIns = Object.fromEntries(madeUp.map((name) => [name, standInFor(name, entry.folder)]));
  return {
    folder: entry.folder,
    nodeFlags: [
      ...loader.nodeFlags,
      ...entry.nodeFlags,
      ...requires.map((name) => `--require=${isLocalFile(name) ? resolve(name) : name}`),
      ...imports.map(
        (name) => `--import=${isLocalFile(name) ? pathToFileURL(resolve(name)).href : name}`,
      ),
    ],
    env: {
      ...example?.values,
      ...standIns,
      ...loader.variables,
      ...entry.variables,
      ...process.env,
    },
  };
}

/** Each guess that a plan holds. A value may be a secret, so only NODE_ENV's is shown. */
export function guessesIn({ entry, loader, example, madeUp = [] }: Plan): string[] {
  const variables = Object.entries(entry.variables)
    .filter(([name]) => process.env[name] === undefined)
    .map(([name, value]) => (name === 'NODE_ENV' ? `${name}=${value}` : name));
  const aids = [...loader.names, entry.nodeFlags.join(' '), someOf(variables)].filter(Boolean);
  const how = [entry.origin, aids.length > 0 && `with ${listed(aids)}`].filter(Boolean);
  const filled = Object.keys(example?.values ?? {}).filter((name) => !madeUp.includes(name));
  return [
    how.length > 0 && `The entry is ${shortPath(entry.file)}, ${how.join(', ')}.`,
    filled.length > 0 &&
      `The app would not start, so ${someOf(filled)} came from ${example?.name}. Routes that depend on other values are not seen.`,
    madeUp.length > 0 && `Made-up values stood in for ${someOf(madeUp)}.`,
  ].filter((note) => typeof note === 'string');
}
