// A way to load the app: an entry, its loader, and what stands in for its surroundings.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { shortPath } from '../../report/console';
import { groupBy, unique } from '../../base/lists';
import { listed } from '../../base/text/phrases';
import type { Invocation } from '../arguments';
import type { Entry } from '../project/entries';
import { type Loader, loaderFor } from '../project/loaders';
import { type Example, standInFor } from '../project/variables';
import type { Lack, Standing } from '../protocol';

export interface Plan {
  entry: Entry;
  loader: Loader;
  offline: boolean;
  example?: Example;
  /** The variables that get a made-up value. */
  madeUp: string[];
  standIns: Lack[];
  /** In place of all others: those with which the entry would start itself again. */
  args?: string[];
  /** Why an app that is loaded so is not whole. */
  gap?: string;
}

export interface Surroundings {
  folder: string;
  nodeFlags: string[];
  env: NodeJS.ProcessEnv;
}

const PRODUCTION = /(^|[-=./\\])(prod|production)($|\.)/;
const MOST_NAMES = 5;

export const someOf = (names: readonly string[]): string =>
  listed(
    names.length > MOST_NAMES
      ? [...names.slice(0, MOST_NAMES - 1), `${names.length - MOST_NAMES + 1} more`]
      : names,
  );

export function plansFor(entries: readonly Entry[], invocation: Invocation): Plan[] {
  const { imports, requires } = invocation;
  const preloads = [...imports, ...requires];
  const plans = entries.flatMap((entry) => {
    const loader = loaderFor(entry.file, entry, preloads);
    // An unknown module to import may be the user's own loader.
    const mayHaveLoader = imports.length > 0 && loader.names.length > 0;
    const none = { names: [], nodeFlags: [], variables: {}, lacks: [] };
    return (mayHaveLoader ? [none, loader] : [loader]).map((one) => ({
      entry,
      loader: one,
      offline: true,
      madeUp: [],
      standIns: [],
    }));
  });
  const keys = plans.map((plan) =>
    JSON.stringify([plan.entry.file, plan.entry.args, surroundingsOf(plan, invocation)]),
  );
  return plans.filter((_, index) => keys.indexOf(keys[index] ?? '') === index);
}

export const hasStandIns = ({ example, madeUp, standIns }: Plan): boolean =>
  example !== undefined || madeUp.length + standIns.length > 0;

/** A script for production may name its database in any of its settings, so none is taken. */
function withoutProduction(entry: Entry): Entry {
  const { variables, args, envFiles = [], nodeFlags } = entry;
  const words = [...Object.values(variables), ...args, ...envFiles, ...nodeFlags];
  if (!words.some((word) => PRODUCTION.test(word))) return entry;
  const isClean = !nodeFlags.some((flag) => PRODUCTION.test(flag));
  return { ...entry, variables: {}, args: [], nodeFlags: isClean ? nodeFlags : [] };
}

/** As the dev script would run the same file, or else as `plan` does. */
export function connectedPlansFor(plan: Plan, all: readonly Plan[]): Plan[] {
  const byDevScript = all.find(
    ({ entry }) => entry.file === plan.entry.file && /dev|watch/.test(entry.script ?? ''),
  );
  return (byDevScript && byDevScript.entry !== plan.entry ? [byDevScript, plan] : [plan]).map(
    (one) => ({ ...one, entry: withoutProduction(one.entry), offline: false }),
  );
}

const isLocalFile = (name: string): boolean => /^\.|\.\w+$/.test(name) && existsSync(name);

/** What the user has set comes before what a script sets, and that before an example. */
export function surroundingsOf(
  { entry, loader, example, madeUp }: Plan,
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

/** How the entry was chosen and run. A value may be a secret, so only NODE_ENV's is shown. */
export function guessesIn({ entry, loader, args }: Plan): string[] {
  const file = shortPath(entry.file);
  const variables = Object.entries(entry.variables)
    .filter(([name]) => process.env[name] === undefined)
    .map(([name, value]) => (name === 'NODE_ENV' ? `${name}=${value}` : name));
  const aids = [...loader.names, entry.nodeFlags.join(' '), someOf(variables)].filter(Boolean);
  const how = [entry.origin, aids.length > 0 && `with ${listed(aids)}`].filter(Boolean);
  return [
    how.length > 0 && `The entry is ${file}, ${how.join(', ')}.`,
    args !== undefined &&
      `${file} starts itself again, and was run with the arguments that it gives.`,
    entry.source !== undefined &&
      `${file} may be old: it is not newer than its source, ${shortPath(entry.source)}. Build the app to be sure.`,
  ].filter((note) => typeof note === 'string');
}

const STOOD_IN: Record<Lack['kind'], (names: string[]) => string> = {
  addon: (names) => `A stand-in took the place of ${someOf(names)}, for lack of a built addon.`,
  prisma: () => "A stand-in took the place of Prisma's client, which is not generated.",
  config: (names) => `Made-up values stood in for ${someOf(names)} of the config package.`,
  file: (names) => `The example of ${someOf(names.map(shortPath))} was read in its place.`,
  driver: (names) => `A stand-in made ${someOf(names)} seem connected.`,
};

/** Each stand-in that a try has used. */
export function standInsOf({ plan, standing }: { plan: Plan; standing: Standing }): string[] {
  const { example, madeUp, standIns } = plan;
  const filled = Object.keys(example?.values ?? {}).filter((name) => !madeUp.includes(name));
  const used = standing.lacks.filter((lack) => standIns.some(({ kind }) => kind === lack.kind));
  return [
    filled.length > 0 &&
      `The app would not start, so ${someOf(filled)} came from ${example?.name}. Routes that depend on other values are not seen.`,
    madeUp.length > 0 && `Made-up values stood in for ${someOf(madeUp)}.`,
    ...[...groupBy([...standIns, ...used], ({ kind }) => kind)].map(([kind, lacks]) =>
      STOOD_IN[kind](unique(lacks.map(({ name }) => name))),
    ),
  ].filter((note) => typeof note === 'string');
}
