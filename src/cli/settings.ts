// Fills in, from the project's settings, what the command line leaves open.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readBaseline } from '../report/baseline';
import { isJson, readSettings, type SettingsFile, settingsFrom, unusable } from '../settings/file';
import { findSettingsFile } from '../settings/find';
import type { Settings } from '../settings/options';
import type { Invocation } from './arguments';
import { CliError } from './error';
import { fileAt, isFolder } from './project/manifest';
import { outlineOf } from './settings-outline';

/** A module that imports the app's code runs only in the app's process, where it can do no harm. */
function readAhead(file: SettingsFile): Settings {
  if (!existsSync(file.path)) throw unusable(file, 'there is no such file.');
  if (isJson(file)) return readSettings(file);
  try {
    const written = outlineOf(file.path);
    if (written) return settingsFrom(written, file);
  } catch (error) {
    throw unusable(file, error);
  }
  // What it prints comes again from the app's process, where it cannot spoil a JSON report.
  process.stdout.write = () => true;
  try {
    return readSettings(file);
  } finally {
    Reflect.deleteProperty(process.stdout, 'write');
  }
}

function settingsFileOf({ flags: { config } }: Invocation): SettingsFile | undefined {
  const path =
    config === undefined ? findSettingsFile(process.cwd()) : (fileAt(config) ?? resolve(config));
  return path === undefined ? undefined : { path, isNamed: config !== undefined };
}

/** From a folder inside the project, the app is still started where its settings are. */
function enterProject(folder: string, invocation: Invocation): Invocation {
  const placed = (name: string): string =>
    /^\.|\.\w+$/.test(name) && existsSync(name) ? resolve(name) : name;
  const [requires, imports] = [invocation.requires.map(placed), invocation.imports.map(placed)];
  const calledFrom = process.cwd();
  process.chdir(folder);
  return { ...invocation, requires, imports, calledFrom };
}

export function withSettings(given: Invocation): Invocation {
  const file = settingsFileOf(given);
  const settings = file ? readAhead(file) : {};
  const { entry, connect, require: modules = [] } = settings;
  if (
    file &&
    entry !== undefined &&
    given.entry === undefined &&
    !fileAt(entry) &&
    !isFolder(entry)
  )
    throw unusable(file, `its entry, ${entry}, does not exist.`);

  const updates = given.switches.includes('update-baseline');
  const baseline =
    given.command === 'check' ? (given.flags.baseline ?? settings.baseline) : undefined;
  if (updates && baseline === undefined)
    throw new CliError(
      '--update-baseline needs --baseline FILE, or baseline in the settings, to know where to write.',
    );
  // A damaged baseline is refused before any of the app's code runs.
  if (baseline !== undefined) readBaseline(baseline, updates);

  const isOffline = given.switches.includes('offline');
  const isChosen = isOffline || given.switches.includes('connect') || connect === undefined;
  const invocation: Invocation = {
    ...given,
    entry: given.entry ?? entry,
    requires: [...[modules].flat(), ...given.requires],
    flags: { ...given.flags, baseline: baseline && resolve(baseline) },
    switches: isChosen ? given.switches : [...given.switches, connect ? 'connect' : 'offline'],
    settings: file && { ...file, keysRead: Object.keys(settings) },
  };
  const isFromSettings = file && !file.isNamed && given.entry === undefined;
  return isFromSettings ? enterProject(dirname(file.path), invocation) : invocation;
}
