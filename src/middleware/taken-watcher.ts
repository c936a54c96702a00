// While the audit is on, each built URL is checked against the routes that come before its own.
import { once } from '../base/cache';
import { messageOf } from '../base/errors/message';
import type { Options } from '../settings/options';
import type { Surroundings } from '../urls/surroundings';
import { matchesEarlier } from '../routes/table/rivals';
import type { Table } from '../routes/table/table';
import { printable } from '../base/text/printable';
import { warn } from './logging';

type TakenUrlsModule = typeof import('../checks/audit/taken-urls');

export function takenUrlWatcher(table: Table, options: () => Options): Surroundings['watch'] {
  const takenUrls = once(
    () => new (require('../checks/audit/taken-urls') as TakenUrlsModule).TakenUrls(options()),
  );
  return (placement, path) => {
    try {
      const { recent } = table;
      if (options().audit === false || !matchesEarlier(recent, placement, path)) return;
      const warning = takenUrls().check(recent, placement, path);
      if (warning !== undefined) warn(options(), warning);
    } catch (error) {
      const problem = `${path} could not be checked against earlier routes: ${messageOf(error)}`;
      warn(options(), printable(`routeproof: ${problem}`));
    }
  };
}
