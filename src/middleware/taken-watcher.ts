// While the audit is on, each built URL is checked against the routes that come before its own.
import { once } from '../collections/cache';
import { messageOf } from '../errors/message';
import type { Options } from '../options/options';
import type { Surroundings } from '../reverse/surroundings';
import { matchesEarlier } from '../table/rivals';
import type { Table } from '../table/table';
import { printable } from '../text/printable';
import { warn } from './logging';

type TakenUrlsModule = typeof import('../audit/taken-urls');

export function takenUrlWatcher(table: Table, options: Options): Surroundings['watch'] {
  const takenUrls = once(
    () => new (require('../audit/taken-urls') as TakenUrlsModule).TakenUrls(options),
  );
  return (placement, path) => {
    try {
      const { recent } = table;
      if (!matchesEarlier(recent, placement, path)) return;
      const warning = takenUrls().check(recent, placement, path);
      if (warning !== undefined) warn(options, warning);
    } catch (error) {
      const problem = `${path} could not be checked against earlier routes: ${messageOf(error)}`;
      warn(options, printable(`routeproof: ${problem}`));
    }
  };
}
