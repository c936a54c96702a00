// Which files do handlers send by a path that can be worked out?
import { isAbsolute, join, resolve } from 'node:path';
import { isResponse } from '../../../analysis/questions';
import type { Site } from '../../../analysis/summary';
import { isAbsent, memberOf, plainText, UNDEFINED } from '../../../evaluator/values';
import type { Placement } from '../../../routes/table/placements';
import { oncePerApp } from '../../audited-app';
import { argumentsAt } from '../site-values';

export interface SentFile {
  placement: Placement;
  at: Site;
  /** Absolute. */
  file: string;
  /** It can happen as the app is set up now. */
  sure: boolean;
  conditional: boolean;
  /** A callback is told if it fails. */
  hasCallback: boolean;
}

export const sentFilesOf = oncePerApp((app): SentFile[] =>
  [...app.handlers()].flatMap(([fn, placement]) => {
    const summary = app.summaryOf(fn);
    const calls = summary.accesses.filter(
      (one) => isResponse(one) && one.key === 'sendFile' && one.how === 'call',
    );
    return calls.flatMap(({ site: at, sure, conditional }) =>
      argumentsAt(at, { placement, summary }).values.flatMap(
        ([path, second = UNDEFINED, third]) => {
          const isCallback = second.is === 'object' && second.call !== undefined;
          const root = isCallback ? UNDEFINED : memberOf(second, 'root');
          const [name, folder] = [plainText(path), plainText(root)];
          if (name === undefined || (folder === undefined && !(isAbsent(root) && isAbsolute(name))))
            return [];
          const file = folder === undefined ? resolve(name) : join(resolve(folder), name);
          return {
            placement,
            at,
            file,
            sure,
            conditional,
            hasCallback: isCallback || third !== undefined,
          };
        },
      ),
    );
  }),
);
