// Runs the command on the app that was loaded.
import { resolve } from 'node:path';
import { registry } from '../../base/registry';
import type { Options } from '../../settings/options';
import { runCommand } from '../commands/commands';
import type { Job, Outcome } from '../protocol';

export function reportOn(app: object, job: Job, config: Options): Outcome {
  const options: Options = { ...config, ...registry.options.get(app) };
  // The app may be in another folder. Its views are relative to that one, and the command's files
  // to this one.
  const views =
    options.views === undefined ? undefined : [options.views].flat().map((view) => resolve(view));
  process.chdir(job.folder);
  return runCommand(job, app, { ...options, views });
}
