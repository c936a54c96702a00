// Which folder was meant by one that is not there?
import { basename, dirname, join } from 'node:path';
import { distance } from 'fastest-levenshtein';
import type { Placement } from '../../../routes/table/placements';
import { isMadeLater, kindOf } from '../../../pages/disk';
import type { AuditedApp } from '../../audited-app';
import { staticServersOf } from '../../queries/links/static-files';
import { isInside } from '../../queries/views/setups';
import { diskOf } from '../../queries/views/views';

const lettersOf = (name: string): string => [...name].sort().join('');

/** Letter case, one letter, or two that changed places. */
export function isSlipFor(name: string, other: string): boolean {
  const [a, b] = [name.toLowerCase(), other.toLowerCase()];
  const edits = distance(a, b);
  return (
    edits === 0 ||
    (Math.max(a.length, b.length) > 4 && edits <= (lettersOf(a) === lettersOf(b) ? 2 : 1))
  );
}

function candidatesFor(app: AuditedApp, folder: string): string[] {
  const [parent, name] = [dirname(folder), basename(folder)];
  const siblings = diskOf(app).namesIn(parent);
  const misspelt = siblings
    .filter((other) => isSlipFor(name, other))
    .map((other) => join(parent, other));
  // `__dirname + 'public'` lacks its slash, and `__dirname + './public'` has a dot too many.
  const glued = siblings
    .filter((other) => name.startsWith(other) && name !== other)
    .map((other) => join(parent, other, name.slice(other.length)));
  const undotted = folder.replace(/(?<=\w)(\.\.?)(?=[\\/])/, '/$1');
  const fromProject = join(process.cwd(), folder);
  if (isMadeLater(name)) return [...misspelt, ...glued];
  const moved = kindOf(parent) ? [join(parent, '..', name), join(parent, 'src', name)] : [];
  return [...misspelt, ...glued, join(undotted), fromProject, ...moved];
}

export function folderMeantBy(
  app: AuditedApp,
  folder: string,
  taken: readonly string[] = [],
): string | undefined {
  return candidatesFor(app, folder).find(
    (one) => !isInside(one, folder) && !taken.includes(one) && kindOf(one) === 'folder',
  );
}

export interface MissingFolder {
  placement: Placement;
  folder: string;
  meant: string;
}

/** With no near spelling, or where git ignores it, it is a folder that a build has yet to make. */
export function missingStaticFolders(app: AuditedApp): MissingFolder[] {
  const servers = staticServersOf(app);
  const roots = servers.map(({ root }) => root);
  return servers.flatMap(({ root: folder, placement }) => {
    const isThere = diskOf(app).spellingOf(dirname(folder), folder) === folder;
    if (isThere || diskOf(app).isIgnored(join(folder, 'file'))) return [];
    const meant = folderMeantBy(app, folder, roots);
    return meant === undefined ? [] : { placement, folder, meant };
  });
}
