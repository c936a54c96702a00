// The options of a config file. It is read in the app's process, since it may name the app's functions.
import { basename, resolve } from 'node:path';
import { causeOf, stackOf } from '../../base/errors/message';
import { HOME } from '../../base/home';
import { checkOptions } from '../../settings/check';
import type { Options } from '../../settings/options';
import { CliError } from '../error';
import { readJson } from '../files';
import { job } from './channel';
import { loadModule } from './modules';

function isThrownByApp(error: unknown, config: string): boolean {
  const top = /^\s+at (?!.*(?:\bnode:|node_modules|<anonymous>\)?$)).*/m.exec(stackOf(error))?.[0];
  const isOurs = top?.includes(HOME);
  return top !== undefined && !isOurs && !top.includes(basename(config));
}

export async function readConfig(file: string | undefined): Promise<Options> {
  if (file === undefined) return {};
  const path = resolve(job.folder, file);
  try {
    const loaded = /\.json$/i.test(file) ? readJson(path) : await loadModule(path, false);
    return checkOptions((loaded as { default?: unknown } | undefined)?.default ?? loaded, file);
  } catch (error) {
    // A config may load parts of the app, and those fail as they would in the app.
    if (isThrownByApp(error, path)) throw error;
    throw new CliError(`the config ${file} cannot be used: ${causeOf(error).split('\n')[0]}`);
  }
}
