// Does a static folder hold the file that a link names?
import { dirname, extname, join } from 'node:path';
import type { StaticFiles } from '../../../models/packages/behaviour';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { hasHole, HOLE } from '../../../base/text/holes';
import { levelsOf } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import { probeMatch } from '../../../routes/table/probe';
import { type Disk, isMadeLater, kindOf } from '../../../pages/disk';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, SHOWN } from '../../evidence';
import { diskOf } from '../views/views';
import { throughHoles } from './addresses';

export const staticServersOf = oncePerApp((app): (StaticFiles & { placement: Placement })[] =>
  app.placements.flatMap((placement) =>
    app
      .summariesOf(placement)
      .flatMap(({ packages }) => packages)
      .flatMap(({ known: { files } }) => (files?.root ? { ...files, placement } : [])),
  ),
);

const FILLED_AT_RUN_TIME = /upload|avatar|media|te?mp\b|cache|export|download|generated|thumb/i;
const SOURCES = ['.scss', '.sass', '.less', '.styl', '.ts', '.tsx', '.jsx', '.coffee'];

/** What is left of a link behind the mounts of a middleware. */
export function restBehind(placement: Placement, link: string): string {
  const levels = levelsOf(placement).slice(0, placement.kind === 'use' ? undefined : -1);
  const rest = throughHoles(link, (path) =>
    levels.reduce<string | undefined>(
      (left, { pattern }) => left && probeMatch(pattern, left)?.rest,
      path,
    ),
  );
  // The mount ends somewhere in the first hole.
  return rest ?? `/${link.slice(Math.max(0, link.indexOf(HOLE)))}`;
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** The names under which the server looks for a path. */
const namesFor = ({ extensions, index }: StaticFiles, rest: string): string[] => [
  ...(rest.endsWith('/') ? [] : [rest, ...extensions.map((extension) => `${rest}.${extension}`)]),
  ...index.map((name) => `${rest.replace(/\/$/, '')}/${name}`),
];

function holdsMatch(disk: Disk, root: string, name: string): boolean {
  if (!hasHole(name)) return disk.hasFile(root, join(root, name));
  const folder = name.slice(0, name.lastIndexOf('/', name.indexOf(HOLE)) + 1);
  const [first = '', ...parts] = name.slice(folder.length).split(HOLE).map(escapeRegExp);
  // Each part but the last takes its first place, so that many holes cause no backtracking.
  const middle = parts.slice(0, -1).map((part, index) => `(?=(.*?${part}))\\${index + 1}`);
  const form = new RegExp(
    `^${first}${middle.map((one) => `(?:${one})`).join('')}.*${parts.at(-1)}$`,
  );
  return disk.pathsUnder(join(root, folder)).some((path) => form.test(path));
}

/** A folder for optional files, in front of another server that has the usual ones for that path. */
const isOverlay = (app: AuditedApp, root: string, { path }: Placement): boolean =>
  path !== '/' &&
  !diskOf(app).isIgnored(join(root, 'file')) &&
  staticServersOf(app).some(
    (other) => other.placement.path === '/' && kindOf(join(other.root, path)),
  );

/** The evidence that the server has no file for `rest`, or `undefined` if it has. */
export function lacksFile(
  app: AuditedApp,
  files: StaticFiles,
  placement: Placement,
  encoded: string,
): Evidence | undefined {
  const disk = diskOf(app);
  const { root } = files;
  const rest = decoded(encoded);
  if (files.hides && (files.hides === 'dot files' ? /\/\.[^/]*$/ : /\/\./).test(rest)) return SHOWN;
  const names = namesFor(files, rest).flatMap((name) =>
    ['', ...(files.packed ?? [])].map((ending) => name + ending),
  );
  if (names.some((name) => holdsMatch(disk, root, name))) return undefined;
  const mayBeFile = extname(rest) !== '' || placement.path !== '/';
  if (!kindOf(root)) {
    const mayBeBuilt = (mayBeFile || rest === '/') && !isOverlay(app, root, placement);
    return doubtfulIf(
      mayBeBuilt,
      'a static folder is not there, so a build may have yet to fill it',
    );
  }
  const file = join(root, rest.replaceAll(HOLE, 'x'));
  if (hasHole(rest)) {
    const folder = rest.slice(0, rest.lastIndexOf('/', rest.indexOf(HOLE)) + 1);
    const endsInName = !rest.slice(rest.indexOf(HOLE)).includes('/');
    const isFolderOfItsOwn = folder !== '/' || placement.path !== '/';
    const mayFill = kindOf(join(root, folder))
      ? isFolderOfItsOwn && endsInName
      : FILLED_AT_RUN_TIME.test(folder);
    if (mayFill) return doubtful('its folder may be filled as the app runs');
  }
  if (!mayBeFile && !rest.endsWith(HOLE)) return SHOWN;
  if (disk.isIgnored(file))
    return doubtful('git ignores that file, so a build or an upload may make it');
  const [, top = ''] = rest.split('/');
  if (isMadeLater(top) && !kindOf(join(root, top)))
    return doubtful('its folder is not there, so a build may have yet to make it');
  const stem = file.slice(0, file.length - extname(file).length);
  const hasSource =
    /\.(css|js)$/.test(file) && SOURCES.some((one) => disk.hasFile(dirname(file), stem + one));
  return doubtfulIf(hasSource, 'a build may make that file from the source beside it');
}

/** The paths of the served files, for a suggestion. */
export const servedPaths = oncePerApp((app) =>
  staticServersOf(app).flatMap(({ root, placement }) =>
    diskOf(app)
      .pathsUnder(root)
      .filter((path) => extname(path) !== '')
      .map((path) => `${placement.path.replace(/\/$/, '')}/${path}`),
  ),
);

/** Whether some static folder has a file for the link, or may come to have one. */
export const mayBeServed = (app: AuditedApp, link: string): boolean =>
  staticServersOf(app).some(
    (files) =>
      link.startsWith(files.placement.path) &&
      lacksFile(app, files, files.placement, restBehind(files.placement, link))?.kind !== 'shown',
  );
