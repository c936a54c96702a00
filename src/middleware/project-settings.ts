// The settings of the audit in a running app: the project's file, under what routeproof() was given.
import { causeOf } from '../base/errors/message';
import { listed } from '../base/text/phrases';
import { printable } from '../base/text/printable';
import { overlaid, readSettings } from '../settings/file';
import { findSettingsFile } from '../settings/find';
import type { Options, Settings } from '../settings/options';
import { warn } from './logging';

/** A URL must be the same in production, which reads no file. */
const ONLY_FOR_URLS = ['origin', 'local', 'defaults'] as const;

/** A mistake in the file is logged, and never stops the app. */
export function projectSettings(folder: string, given: Options): Settings {
  try {
    const path = findSettingsFile(folder);
    if (path === undefined) return given;
    const settings = readSettings({ path, isNamed: false });
    const idle = ONLY_FOR_URLS.filter((name) => name in settings && !(name in given));
    if (idle.length > 0)
      warn(
        given,
        printable(`routeproof: url() does not read ${path}. Give ${listed(idle)} to routeproof().`),
      );
    return overlaid(settings, given);
  } catch (error) {
    warn(given, printable(`routeproof: ${causeOf(error)}`));
    return given;
  }
}
