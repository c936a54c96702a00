// Who called?
import { fileURLToPath } from 'node:url';
import { HOME } from '../../base/home';
import { isOwnFile } from './modules';

/** The nearest caller's file, if it is the app's own. Files that match `through` are passed over. */
export function ownCaller(through?: RegExp): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error as {
    prepareStackTrace?: unknown;
    stackTraceLimit: number;
  };
  Object.assign(Error, {
    prepareStackTrace: (_: Error, sites: NodeJS.CallSite[]) => sites,
    stackTraceLimit: 12,
  });
  const sites = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const name = sites
    .map((site) => site.getFileName())
    .find((one) => one && !one.startsWith('node:') && !one.startsWith(HOME) && !through?.test(one));
  const file = name?.startsWith('file:') ? fileURLToPath(name) : name;
  return file && isOwnFile(file) ? file : undefined;
}
