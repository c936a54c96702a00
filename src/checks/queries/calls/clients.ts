// Which scripts call the app: those that it serves, and for the command, its front ends.
import { statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { once } from '../../../base/cache';
import { LIMITS } from '../../../base/errors/limits';
import type { Steps } from '../../../base/steps';
import { inDependency, positionsIn } from '../../../base/text/location';
import type { ClientCalls } from '../../../pages/client/calls';
import {
  isBuildFolder,
  isBuilt,
  isLibrary,
  isSourceFolder,
  isSourceName,
  manifestIn,
  maySend,
  textIn,
} from '../../../pages/client/files';
import type * as find from '../../../pages/client/find';
import type { Script } from '../../../pages/client/modules';
import type { WithFrontEnds } from '../../../settings/options';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { stepwisePerApp } from '../../stepwise';
import { sourceFiles } from '../ignores/files';
import { staticServersOf } from '../links/static-files';
import { inlineScriptsOf } from '../views/scripts';
import { diskOf } from '../views/views';

type Reader = typeof import('../../../pages/client/calls');

export interface Client extends ClientCalls {
  /** `undefined` for the scripts that the app serves. */
  folder?: string;
  /** The settings name it, so it is this app's. */
  isNamed: boolean;
  /** Another server in the repository, or its own framework, may answer its calls. */
  hasRival: boolean;
}

export interface Clients {
  all: Client[];
  /** Files that are past the limit on size. */
  tooLarge: string[];
  /** The front ends are, so none was read. */
  isPastLimit: boolean;
}

/** A front end's framework answers the paths of these files itself. */
const OWN_ROUTE =
  /[\\/](pages[\\/]api[\\/]|server[\\/](api|routes)[\\/]|route\.[jt]s$|\+server\.[jt]s$)/;

const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

function scriptOf(file: string, text: string): Script {
  const positions = once(() => positionsIn(text));
  return {
    id: file,
    text,
    locate(offset) {
      const { line, column } = positions()(offset);
      return { file, line: line + 1, column: column + 1 };
    },
  };
}

const loadedFiles = oncePerApp(() => new Set(sourceFiles(true).map(({ file }) => file)));

function* staticScripts(app: AuditedApp): Steps<Script[]> {
  const disk = diskOf(app);
  const roots = new Set(staticServersOf(app).map(({ root }) => root));
  const scripts = new Map<string, Script>();
  let room: number = LIMITS.clientBytes;
  for (const root of roots) {
    const isBuild =
      relative(process.cwd(), root).split(sep).some(isBuildFolder) &&
      disk.isIgnored(join(root, 'x'));
    if (isBuild || inDependency({ file: root + sep })) continue;
    const holdsServer = manifestIn(root) !== undefined;
    for (const path of disk.pathsUnder(root).filter((one) => /\.m?js$/.test(one))) {
      const [name = '', ...folders] = path.split('/').reverse();
      const file = join(root, path);
      yield;
      if (!isSourceName(name) || !folders.every(isSourceFolder) || folders.some(isBuildFolder))
        continue;
      if (disk.isIgnored(file) || (holdsServer && loadedFiles(app).has(file))) continue;
      const text = sizeOf(file) > Math.min(room, LIMITS.scriptBytes) ? undefined : textIn(file);
      if (text === undefined || isBuilt(text) || isLibrary(path, text)) continue;
      room -= text.length;
      scripts.set(file, scriptOf(file, text));
    }
  }
  return [...scripts.values()];
}

/** The evaluator and the parsers load only where a script may send something. */
function* read(scripts: readonly Script[], folder?: string): Steps<ClientCalls | undefined> {
  if (!scripts.some(({ text }) => maySend(text, folder === undefined))) return undefined;
  const { readCalls } = require('../../../pages/client/calls') as Reader;
  return yield* readCalls(scripts, folder ?? process.cwd(), folder === undefined);
}

function* frontEndsOf(app: AuditedApp, served: ReadonlySet<string>): Steps<Clients> {
  const { frontEnds: wanted } = app.options as WithFrontEnds;
  const found: Clients = { all: [], tooLarge: [], isPastLimit: false };
  if (!wanted) return found;
  const named = wanted === true ? undefined : wanted;
  const { findFrontEnds } = require('../../../pages/client/find') as typeof find;
  const { frontEnds, hasOtherServer, isPastLimit } = findFrontEnds({
    disk: diskOf(app),
    named,
    isTaken: (file, isInApp) => served.has(file) || (isInApp && loadedFiles(app).has(file)),
  });
  const sizes = new Map(
    frontEnds.flatMap(({ files }) => files.map((file) => [file, sizeOf(file)])),
  );
  const fits = (file: string): boolean => (sizes.get(file) ?? 0) <= LIMITS.scriptBytes;
  const bytes = [...sizes].reduce((sum, [file, size]) => sum + (fits(file) ? size : 0), 0);
  if (isPastLimit || bytes > LIMITS.clientBytes) return { ...found, isPastLimit: true };
  for (const { folder, files } of frontEnds) {
    found.tooLarge.push(...files.filter((file) => !fits(file)));
    const scripts = files.filter(fits).flatMap((file) => {
      const text = textIn(file);
      return text === undefined || (/\.m?js$/.test(file) && isBuilt(text))
        ? []
        : scriptOf(file, text);
    });
    const calls = yield* read(scripts, folder);
    const hasRival =
      hasOtherServer || files.some((file) => OWN_ROUTE.test(file.slice(folder.length)));
    if (calls) found.all.push({ ...calls, folder, isNamed: named !== undefined, hasRival });
  }
  return found;
}

export const clientsOf = stepwisePerApp(function* (app): Steps<Clients> {
  const scripts = yield* staticScripts(app);
  const inline = inlineScriptsOf(app).map((script, index) => ({
    ...script,
    id: `<script ${index}>`,
  }));
  // These share their variables, so each is gone through whole, which grows faster than its length.
  const fits = ({ text }: Script): boolean => text.length <= LIMITS.servedScriptBytes;
  const all = [...scripts, ...inline];
  const served = yield* read(all.filter(fits));
  const clients = yield* frontEndsOf(app, new Set(scripts.map(({ id }) => id)));
  const skipped = all.filter((script) => !fits(script) && maySend(script.text, true));
  clients.tooLarge.push(...skipped.flatMap((script) => script.locate(0)?.file ?? []));
  if (served) clients.all.unshift({ ...served, isNamed: false, hasRival: false });
  return clients;
});
