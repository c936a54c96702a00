// The files that may start the app, best first.
import { statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { quoted } from '../../base/text/printable';
import { CliError } from '../error';
import { filesNear, textOf } from '../files';
import { compilerOptionsFor } from './loaders';
import { fieldsOf, fileAt, isFolder, isTypeScript, manifestIn, textIn } from './manifest';
import { serversIn } from './members';
import { type Start, startsOfScript } from './scripts';

export interface Entry extends Omit<Start, 'path'> {
  file: string;
  /** How it was found, where that is a guess: 'which the dev script runs'. */
  origin?: string;
  /** Nothing but its name speaks for it. */
  isByName?: boolean;
  /** It stands in for a file that a build would make. */
  isUnbuilt?: boolean;
  /** Where it is a build that may be old: the file that it was built from. */
  source?: string;
  /** The name of the script that runs it. */
  script?: string;
}

type Lead = Start & Pick<Entry, 'origin' | 'script'> & { namedBy: string };

const SCRIPTS = [
  ...['start', 'dev', 'start:dev', 'dev:server', 'server:dev', 'start:server', 'devstart'],
  ...['develop', 'serve', 'server', 'start:watch'],
];
const NAMES = ['app', 'server', 'index', 'main'];
const USUAL = [
  ...NAMES,
  ...NAMES.map((name) => `src/${name}`),
  ...['bin/www', 'src/bin/www', 'server/server', 'server/app', 'api/index'],
];
const MOST_SOURCE_DEPTH = 6;
const BUILD_FOLDER = /^(dist|build|lib|out|\.build|compiled)$/;

const plainStart = (path: string, folder: string): Start => ({
  path,
  folder,
  variables: {},
  nodeFlags: [],
  args: [],
});

const hasUsualName = ({ path }: Start): boolean =>
  [...NAMES, 'www'].includes(basename(path).replace(/\..*/, ''));

function scriptLeads(folder: string): Lead[] {
  const scripts = fieldsOf(manifestIn(folder)?.scripts);
  const web = /^web:(.*)/m.exec(textOf(join(folder, 'Procfile')) ?? '')?.[1];
  const commands = [
    ...SCRIPTS.map((name) => ({
      script: name,
      namedBy: `the ${name} script`,
      command: textIn(scripts[name]),
    })),
    { script: 'web', namedBy: 'the Procfile', command: web },
  ];
  return commands.flatMap(({ command = '', ...naming }) =>
    startsOfScript(command, folder)
      // Of a server and a worker that start together, the server comes first.
      .sort((a, b) => Number(hasUsualName(b)) - Number(hasUsualName(a)))
      .map((start) => ({ ...start, ...naming, origin: `which ${naming.namedBy} runs` })),
  );
}

function built(lead: Lead): Entry[] {
  const file = fileAt(lead.path);
  return file === undefined ? [] : [{ ...lead, file }];
}

/** The file that a build turns into the lead's. */
function sourceOf({ folder, path }: Lead): string | undefined {
  const { outDir, rootDir = 'src' } = compilerOptionsFor(folder);
  const [top = '', ...below] = relative(folder, path).split(sep);
  const inOutDir = outDir === undefined ? '..' : relative(resolve(folder, outDir), path);
  const inner = !inOutDir.startsWith('..')
    ? inOutDir
    : join(...(BUILD_FOLDER.test(top) ? below : [top, ...below]));
  const stem = inner.replace(/\.[cm]?js$/, '');
  return [rootDir, 'src', '.', 'server']
    .flatMap((root) => [`${stem}.ts`, stem].map((name) => fileAt(resolve(folder, root, name))))
    .find((file) => file !== undefined && file !== fileAt(path));
}

const fromSource = (lead: Lead, file: string, why: string): Entry => ({
  ...lead,
  file,
  origin: `the source of ${relative(lead.folder, lead.path)} in ${lead.namedBy}, which ${why}`,
  isUnbuilt: true,
  runner: isTypeScript(file) ? lead.runner : 'babel-node',
});

function unbuilt(lead: Lead): Entry[] {
  const file = fileAt(lead.path) === undefined ? sourceOf(lead) : undefined;
  return file === undefined ? [] : [fromSource(lead, file, 'is not built')];
}

/** A compiler may write only the files that have changed, so the newest of each side counts. */
function isOutOfDate(build: string, source: string): boolean {
  const buildFolder = dirname(build) + sep;
  // The build's folder may lie in that of the source, and hold copies of it.
  const isWritten = (file: string): boolean =>
    file.endsWith('.d.ts') || (!source.startsWith(buildFolder) && file.startsWith(buildFolder));
  const changeTimes = (file: string): number[] =>
    filesNear(dirname(file), MOST_SOURCE_DEPTH)
      .filter(
        (other) => /\.[cm]?[jt]sx?$/.test(other) && isTypeScript(other) === isTypeScript(file),
      )
      .filter((other) => file === build || !isWritten(other))
      .map((other) => statSync(other, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  const newest = (file: string): number => changeTimes(file).reduce((a, b) => Math.max(a, b), 0);
  return newest(build) <= newest(source);
}

/** The lead's file, after its source if it is a build that is not newer. */
const current = (lead: Lead): Entry[] =>
  built(lead).flatMap((entry) => {
    const source = isTypeScript(entry.file) ? undefined : sourceOf(lead);
    // Two files of JavaScript with one name may both be written by hand.
    const isBuild =
      source !== undefined &&
      (isTypeScript(source) ||
        (relative(lead.folder, source).startsWith(`src${sep}`) &&
          BUILD_FOLDER.test(relative(lead.folder, entry.file).split(sep)[0] ?? '')));
    return isBuild && isOutOfDate(entry.file, source)
      ? [fromSource(lead, source, 'is not newer'), { ...entry, source }]
      : [entry];
  });

/** A script knows how its file is compiled, so it goes before a bare try at the same file. */
const isBetterByScript = (entry: Entry, byScript: readonly Entry[]): boolean =>
  isTypeScript(entry.file) && byScript.some(({ file }) => file === entry.file);

/** A file is tried again only with settings that the first try lacked. */
const addsSomething = (entry: Entry, index: number, all: readonly Entry[]): boolean =>
  all.findIndex(({ file }) => file === entry.file) === index ||
  (!entry.isUnbuilt &&
    (entry.nodeFlags.length + Object.keys(entry.variables).length > 0 || entry.runner !== 'node'));

/** The entries of the one package inside `folder` that is a server. */
function entriesOfMember(folder: string): Entry[] {
  const servers = serversIn(folder);
  const [server, other] = servers.map((one) => relative('.', one));
  if (other !== undefined)
    throw new CliError(
      `there are ${servers.length} apps in this folder, such as ${server} and ${other}. Run the command in each, as in: cd ${server} && routeproof`,
    );
  return servers
    .flatMap((one) => entriesIn(one, one))
    .map((entry) => ({ origin: 'the main file of its package', ...entry }));
}

function entriesIn(folder: string, cwd = process.cwd()): Entry[] {
  const main = textIn(manifestIn(folder)?.main) ?? textIn(manifestIn(folder)?.exports);
  const mainLead = { ...plainStart(join(folder, main ?? 'index'), cwd), namedBy: 'main' };
  const leads = scriptLeads(folder);
  const byScript = leads.flatMap(current);
  const byMain = current(mainLead).filter((entry) => !isBetterByScript(entry, byScript));
  const sources = [...(main === undefined ? [] : [{ ...mainLead, folder }]), ...leads];
  const known = [...byMain, ...byScript, ...sources.flatMap(unbuilt)].filter(addsSomething);
  const byName = USUAL.flatMap((name) =>
    built({
      ...plainStart(join(folder, name), folder),
      namedBy: name,
      origin: 'going by its name',
    }),
  ).filter((entry) => !known.some(({ file }) => file === entry.file));
  const entries = [...known, ...byName.map((entry) => ({ ...entry, isByName: true }))];
  if (entries.length === 0) entries.push(...entriesOfMember(folder));
  if (entries.length > 0) return entries;
  const problem =
    main === undefined
      ? 'no main file, start script or usual name leads to an app in this folder'
      : `the package's main file, ${quoted(main)}, does not exist, and no script leads to another`;
  throw noEntry(problem);
}

const noEntry = (problem: string): CliError =>
  new CliError(`${problem}. Name the file that makes the app, as in: routeproof check src/app.js`);

/** A file that the user names is tried as it is, and as the scripts run it. */
function entriesFor(file: string): Entry[] {
  const folder = process.cwd();
  const byScript = scriptLeads(folder)
    .flatMap(current)
    .filter((entry) => entry.file === file);
  const [plain] = current({ ...plainStart(file, folder), namedBy: file }).slice(-1) as [Entry];
  return isBetterByScript(plain, byScript) ? [...byScript, plain] : [plain, ...byScript];
}

export function findEntries(given: string | undefined): Entry[] {
  const path = resolve(given ?? '.');
  const isPackage = isFolder(path) && (given === undefined || manifestIn(path)?.main !== undefined);
  const file = isPackage ? undefined : fileAt(path);
  if (file !== undefined) return entriesFor(file);
  if (isFolder(path)) return entriesIn(path);
  throw noEntry(`the entry ${quoted(given ?? '')} does not exist`);
}
