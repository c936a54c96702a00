// `types`: writes the declaration file where TypeScript will see it, or tells whether it is current.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { createFilesMatcher, getTsconfig } from 'get-tsconfig';
import { counted } from '../../base/text/phrases';
import { shortPath } from '../../report/console';
import { routeTypes } from '../../report/route-types';
import { Table } from '../../routes/table/table';
import { packageRootOf } from '../../settings/find';
import { CliError } from '../error';
import { textOf, writeAtomically } from '../files';
import type { Job, Outcome } from '../protocol';

const NAME = 'routeproof-routes.d.ts';

/** The default file, and a note if TypeScript will not see it. */
function placeFor(entry: string): { out: string; note?: string } {
  const tsconfig = existsSync(NAME) ? null : getTsconfig(packageRootOf(dirname(entry)));
  if (!tsconfig) return { out: NAME };
  const root = dirname(tsconfig.path);
  const { include = [], files = [] } = tsconfig.config;
  const listed = files.filter((file) => file.endsWith(NAME)).map((file) => resolve(root, file));
  const bases = include.map((glob) => resolve(root, glob.replace(/(^|\/)[^/]*[*?].*/, '')));
  const folders = [process.cwd(), ...bases.filter((base) => !/\.\w+$/.test(base)), dirname(entry)];
  const isIncluded = createFilesMatcher(tsconfig);
  const fitting = [...listed, ...folders.map((folder) => join(folder, NAME)).filter(isIncluded)];
  const out = fitting.find(existsSync) ?? fitting.find((file) => existsSync(dirname(file)));
  if (out !== undefined) return { out: shortPath(out) };
  return { out: NAME, note: `${shortPath(tsconfig.path)} does not include ${NAME}. Add it there.` };
}

export function types({ flags, switches, entry }: Job, app: object): Outcome {
  const { out, note } =
    flags.out === undefined ? placeFor(entry) : { out: flags.out, note: undefined };
  const { routes } = new Table(app).current;
  const text = routeTypes(routes);
  // Git and editors may change the line ends.
  const before = textOf(out)?.replaceAll('\r', '');
  const said = (line: string, status: number): Outcome => ({
    output: [line, note].filter(Boolean).join('\n'),
    status,
  });
  if (switches.includes('check')) {
    if (before === text) return said(`${out} is up to date.`, 0);
    const state = before === undefined ? 'does not exist' : 'is stale';
    return said(`${out} ${state}. Run routeproof types without --check to write it.`, 1);
  }
  if (before?.trim() && !before.includes('interface RouteParams'))
    throw new CliError(
      `${out} is not a file of route types, and was left as it is. Name another with --out.`,
    );
  writeAtomically(out, text);
  return said(`Wrote the types of ${counted(routes.length, 'route')} to ${out}.`, 0);
}
