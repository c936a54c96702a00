// The project's settings. They are read in the app's process, since they may name the app's functions.
import { basename } from 'node:path';
import { stackOf } from '../../base/errors/message';
import { HOME } from '../../base/home';
import { isJson, readSettings, settingsFrom, unusable } from '../../settings/file';
import type { Settings } from '../../settings/options';
import { CliError } from '../error';
import { NEEDED_AHEAD, notWrittenOut } from '../settings-outline';
import { job } from './channel';
import { loadModule } from './modules';

function isThrownByApp(error: unknown, config: string): boolean {
  const top = /^\s+at (?!.*(?:\bnode:|node_modules|<anonymous>\)?$)).*/m.exec(stackOf(error))?.[0];
  const isOurs = top?.includes(HOME);
  return top !== undefined && !isOurs && !top.includes(basename(config));
}

export async function readConfig(): Promise<Settings> {
  const file = job.settings;
  if (!file) return {};
  if (isJson(file)) return readSettings(file);
  try {
    const settings = settingsFrom(await loadModule(file.path, false), file);
    const missed = NEEDED_AHEAD.find((key) => key in settings && !file.keysRead.includes(key));
    if (missed !== undefined) throw new TypeError(notWrittenOut(missed));
    return settings;
  } catch (error) {
    // A config may load parts of the app, and those fail as they would in the app.
    if (isThrownByApp(error, file.path)) throw error;
    throw new CliError(unusable(file, error).message);
  }
}
