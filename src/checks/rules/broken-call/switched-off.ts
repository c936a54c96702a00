// Does the app's code declare a route that is not registered now, as for a payment provider that
// the settings leave out? This goes by the source's text, so it only ever lowers a finding.
import { dirname, join, resolve, sep } from 'node:path';
import { HOLE } from '../../../base/text/holes';
import { type Location, positionsIn } from '../../../base/text/location';
import { entriesIn, isSourceName, textIn } from '../../../pages/client/files';
import { resolverFor } from '../../../pages/client/imports';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { sourceFiles } from '../../queries/ignores/files';

interface Declared {
  method: string;
  segments: string[];
  locate(): Location;
}

const ROUTE =
  /^(?![ \t]*(?:\/\/|\/?\*)).{0,200}?\.(get|post|put|patch|delete|all)\(\s*(['"`])(\/[\w/:.-]*)\2\s*,/gm;
const IMPORT = /\b(?:require\(|import\(|from )\s*['"`](\.[\w./-]*)(\$\{|['"]\s*\+)?/g;
const MOST_FILES = 5000;

/** The files that a file imports, or may import by a computed name. */
function importsIn(text: string, file: string, find: ReturnType<typeof resolverFor>): string[] {
  return [...text.matchAll(IMPORT)].flatMap(([, specifier = '', computed]) => {
    if (!computed) return find(specifier, file) ?? [];
    const folder = resolve(dirname(file), specifier.replace(/[^/]*$/, ''));
    return entriesIn(folder).flatMap(({ name }) =>
      isSourceName(name) ? join(folder, name) : (find(`./${name}`, join(folder, 'index')) ?? []),
    );
  });
}

const unregistered = oncePerApp((app): Declared[] => {
  const own = sourceFiles(true).filter(({ file }) => file.startsWith(process.cwd() + sep));
  const loaded = new Set(own.map(({ file }) => file));
  const live = new Set(app.routes.map(({ method, pattern }) => `${method} ${pattern.text}`));
  const find = resolverFor(process.cwd());
  const files = new Set(loaded);
  const found: Declared[] = [];
  for (const file of files) {
    const text = textIn(file) ?? '';
    if (files.size < MOST_FILES) for (const other of importsIn(text, file, find)) files.add(other);
    for (const { 1: verb = '', 3: path = '', index } of text.matchAll(ROUTE)) {
      const method = verb.toUpperCase();
      if (loaded.has(file) && live.has(`${method} ${path}`)) continue;
      const locate = (): Location => ({ file, line: positionsIn(text)(index).line + 1, column: 1 });
      found.push({ method, segments: path.split('/').filter(Boolean), locate });
    }
  }
  return found.filter(({ segments }) => segments.some((one) => !one.startsWith(':')));
});

/** Where a route is declared that would take the end of `path`. */
export function switchedOffRoute(
  app: AuditedApp,
  methods: readonly string[],
  path: string,
): Location | undefined {
  const words = path.split('/').filter(Boolean);
  const takes = ({ method, segments }: Declared): boolean =>
    [method, ...methods].includes('ALL') || methods.includes(method)
      ? segments.every((one, index) => {
          const word = words[words.length - segments.length + index];
          return word !== undefined && (one.startsWith(':') || (one === word && word !== HOLE));
        })
      : false;
  return unregistered(app).find(takes)?.locate();
}
