// Runs the command on the app that was loaded.
import { resolve } from 'node:path';
import { registry } from '../../base/registry';
import { overlaid } from '../../settings/file';
import type { Settings } from '../../settings/options';
import { runCommand } from '../commands/commands';
import type { Job, Outcome } from '../protocol';

export function reportOn(app: object, job: Job, settings: Settings): Outcome {
  const given = registry.options.get(app) ?? {};
  // With --config, an option of routeproof() has always replaced the file's as a whole.
  const options = job.settings?.isNamed ? { ...settings, ...given } : overlaid(settings, given);
  // The app may be in another folder. Its views are relative to that one, and the command's files
  // to this one.
  const views =
    options.views === undefined ? undefined : [options.views].flat().map((view) => resolve(view));
  process.chdir(job.calledFrom ?? job.folder);
  return runCommand(job, app, { ...options, views });
}
