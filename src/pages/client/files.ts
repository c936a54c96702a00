// Which files of a client are its own source?
import { type Dirent, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE = /\.([cm]?[jt]s|[jt]sx|vue|svelte)$/;
const NOT_SOURCE =
  /[.-](min|bundle|chunk|test|spec|e2e|cy|stories|mock|d)\.\w+$|[.-](?=[a-f]*\d)[\da-f]{8,}\.js$|\.config\.\w+$|^setup(Tests|Proxy)\./;
const NOT_SOURCE_FOLDER =
  /^(\..*|node_modules|bower_components|jspm_packages|vendors?|third[_-]?party|coverage|_*(tests?|specs?|mocks?|fixtures)_*|e2e|cypress|playwright|storybook-static)$/i;
const BUILT = /^(dist|build|out|target)$/;
const LIBRARY_BANNER = /^\s*\/\*(!|(?:(?!\*\/)[^]){0,600}@license)/;
const BUNDLED = /__webpack_require__|\bparcelRequire\b|^\/\/# sourceMappingURL=/m;

export const isSourceName = (name: string): boolean => SOURCE.test(name) && !NOT_SOURCE.test(name);
export const isSourceFolder = (name: string): boolean => !NOT_SOURCE_FOLDER.test(name);
export const isBuildFolder = (name: string): boolean => BUILT.test(name);

/** Minified, or made by a bundler or a compiler. */
export const isBuilt = (text: string): boolean =>
  BUNDLED.test(text) ||
  (text.length > 2000 && text.split('\n', 1 + text.length / 400).length <= text.length / 400);

/** A copy of a package, as sites keep among their static files. */
export const isLibrary = (path: string, text: string): boolean =>
  /^libs?\/|(^|\/)(libs|plugins\/[^/]+)\/|(^|\/)(jquery|bootstrap)[^/]*$/i.test(path) ||
  /\bdefine\.amd\b/.test(text) ||
  LIBRARY_BANNER.test(text);

const SENDS =
  /[fF]etch(?:EventSource)?\s*[(<]|axios|[aA]jax|XMLHttpRequest|EventSource|sendBeacon|HttpClient|createApi|injectEndpoints|useSWR|\bky\b|(?:\$|jQuery)\.(?:get|getJSON|post)\b|\.\$?(?:get|post|put|patch|delete)\(\s*['"`]\/\w/;
const SENDS_BY_VERB = /\.\$?(?:get|post|put|patch|delete|head|request)\s*[(<]/;

/** Whether a script may send a request itself. A served one imports no instance, so it must show more. */
export const maySend = (text: string, isServed: boolean): boolean =>
  SENDS.test(text) || (!isServed && SENDS_BY_VERB.test(text));

/** In the order of their names. A link is neither a file nor a folder, so none is followed. */
export function entriesIn(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}

export function textIn(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8').replace(/^\ufeff/, '');
  } catch {
    return undefined;
  }
}

export interface Manifest {
  dependencies: string[];
  proxy?: unknown;
}

export function manifestIn(folder: string): Manifest | undefined {
  try {
    const fields = JSON.parse(textIn(join(folder, 'package.json')) ?? '') as Record<string, object>;
    const { dependencies, devDependencies, proxy } = fields;
    return { dependencies: Object.keys({ ...dependencies, ...devDependencies }), proxy };
  } catch {
    return undefined;
  }
}
