// `check --watch`: checks again whenever a file of the project changes. It polls, which also works
// in a container's shared folder, and each check is a command of its own, which reads all afresh.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type Dirent, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOME } from '../base/home';
import { unique } from '../base/lists';
import { printable } from '../base/text/printable';
import { shortPath } from '../report/console';
import { packageRootOf } from '../settings/find';
import type { Invocation } from './arguments';
import { CliError } from './error';
import { isFolder } from './project/manifest';

const MOST_FILES = 100_000;
const POLL_MILLISECONDS = 200;
/** In a large project, polling takes at most this share of a core. */
const LOAD = 0.1;
const PASSED_OVER =
  /^(?:node_modules|coverage)$|^\.(?!env)|\.(?:log|tmp|pid|tsbuildinfo)$|~$|-(?:wal|shm|journal)$/;
/** It matters that these are there, and not what they hold. */
const ASSET =
  /\.(?:png|jpe?g|gif|webp|avif|ico|svg|woff2?|ttf|mp[34]|pdf|zip|gz|map|db|sqlite3?)$/i;

type Stamps = Map<string, string>;

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return []; // it is gone, or is another user's
  }
}

function stampOf(file: string): string {
  try {
    const { mtimeMs, size } = statSync(file);
    return `${mtimeMs} ${size}`;
  } catch {
    return '';
  }
}

function stampsUnder(roots: readonly string[]): Stamps {
  const stamps: Stamps = new Map();
  const folders = new Set(roots);
  for (const folder of folders) {
    for (const entry of entriesOf(folder).filter(({ name }) => !PASSED_OVER.test(name))) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) folders.add(path);
      else stamps.set(path, ASSET.test(path) ? '' : stampOf(path));
    }
    if (stamps.size > MOST_FILES)
      throw new CliError(
        `there are over ${MOST_FILES} files to watch. Run it in the app's folder.`,
      );
  }
  return stamps;
}

const changesBetween = (before: Stamps, after: Stamps): string[] =>
  unique([...before.keys(), ...after.keys()]).filter(
    (file) => before.get(file) !== after.get(file),
  );

/** Files that are named by a time or a process are of one kind. */
const kindOf = (file: string): string => file.replace(/[\da-f-]*\d[\da-f-]*/gi, '0');

/** Waits for a change, and then for the writes of one save or one build to end. */
async function nextChange(roots: readonly string[], seen: Stamps): Promise<string[]> {
  for (let last = seen, pause = POLL_MILLISECONDS; ;) {
    await sleep(pause);
    const started = performance.now();
    const now = stampsUnder(roots);
    const [changed, isSettled] = [
      changesBetween(seen, now),
      changesBetween(last, now).length === 0,
    ];
    if (changed.length > 0 && isSettled) return changed;
    [last, pause] = [now, Math.max(POLL_MILLISECONDS, (performance.now() - started) / LOAD)];
  }
}

const say = (line: string): void => void process.stderr.write(`routeproof: ${printable(line)}\n`);

/** `args` are those of one check. It ends only by a signal. */
export async function watch({ entry = '.', flags }: Invocation, args: string[]): Promise<never> {
  const appFolder = isFolder(entry) ? resolve(entry) : dirname(resolve(entry));
  const named = [flags.config, flags.openapi, flags.baseline].flatMap((file) =>
    file === undefined ? [] : dirname(resolve(file)),
  );
  const roots = unique([process.cwd(), appFolder, ...named].map(packageRootOf));
  let check: ChildProcess | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.once(signal, () => {
      check?.kill(signal);
      process.exit(0);
    });

  /** What has changed during every check so far is written by the app itself, as it starts. */
  let written: string[] | undefined;
  for (let changed: string[] = []; ;) {
    if (process.stdout.isTTY && changed.length > 0) console.clear();
    say(
      changed[0] === undefined ? 'Checking.' : `Checking, since ${shortPath(changed[0])} changed.`,
    );
    const before = stampsUnder(roots);
    check = spawn(process.execPath, [join(HOME, 'cli/main.js'), ...args], {
      stdio: ['ignore', 'inherit', 'inherit'],
    });
    await once(check, 'close');
    const after = stampsUnder(roots);
    const during = changesBetween(before, after);
    changed = during.filter((file) => !written?.includes(kindOf(file)));
    written = unique(during.map(kindOf));
    if (changed.length > 0) continue;
    say('Watching for changes. Press Ctrl+C to stop.');
    changed = await nextChange(roots, after);
  }
}
