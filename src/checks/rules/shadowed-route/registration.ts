// Where is a route registered? No framework keeps that, so the app's own files are searched for its path.
import { readFileSync } from 'node:fs';
import { loadedScripts, originalLocation } from '../../../inspector/source-maps';
import { groupBy } from '../../../base/lists';
import { locate } from '../../../analysis/sites';
import type { Placement, RoutePlacement } from '../../../routes/table/placements';
import { inDependency, type Location, positionsIn } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';

interface Call {
  verb: string;
  path: string;
  file: string;
  locate(): Location | undefined;
}

/** `.get('/path'`, where a Koa route may have its name first. */
const CALL =
  /\.(get|post|put|patch|delete|del|head|options|all|route)\(\s*(?:(['"])[\w.:-]+\2\s*,\s*)?(['"`])(\/[^'"`\n]*)\3/g;

function callsIn(file: string, scriptId: string): Call[] {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch {
    return [];
  }
  const matches = [...text.matchAll(CALL)];
  if (matches.length === 0) return [];
  const positionOf = positionsIn(text);
  // A file that a loader compiles is on disk as its author wrote it. One that a build made is not.
  const isBuilt = text.includes('//# sourceMappingURL=');
  return matches.map(({ 1: verb = '', 4: path = '', index }) => ({
    verb: verb === 'del' ? 'delete' : verb,
    path: path.replaceAll('\\\\', '\\'),
    file,
    locate() {
      const { line, column } = positionOf(index + 1);
      return isBuilt
        ? originalLocation(scriptId, line, column)
        : { file, line: line + 1, column: column + 1 };
    },
  }));
}

const callsByPath = oncePerApp(() => {
  const own = loadedScripts().filter(({ file }) => !inDependency({ file }));
  return groupBy(
    own.flatMap(({ file, scriptId }) => callsIn(file, scriptId)),
    ({ path }) => path,
  );
});

function callsFor(app: AuditedApp, { layer, pattern, method }: RoutePlacement): Call[] {
  const written = pattern.text.slice(layer.prefix?.length ?? 0) || '/';
  return (callsByPath(app).get(written) ?? []).filter(
    ({ verb }) => verb === 'route' || verb === method.toLowerCase(),
  );
}

const routesByScope = oncePerApp((app) => groupBy(app.routes, ({ scope }) => scope));

/** How many of a router's routes are looked for, to tell its file from one with the same path. */
const SIBLINGS = 20;

/** Gives `undefined` where that is not certain, or where the handler is written in that call. */
export function registrationOf(app: AuditedApp, route: Placement): Location | undefined {
  const site = route.kind === 'route' ? app.siteOf(route) : undefined;
  const handler = site && locate(site);
  if (route.kind !== 'route' || !handler) return undefined;
  const byFile = groupBy(callsFor(app, route), ({ file }) => file);
  const siblings = routesByScope(app).get(route.scope) ?? [];
  const scoreOf = (file: string): number =>
    siblings
      .slice(0, SIBLINGS)
      .filter((one) => callsFor(app, one).some((call) => call.file === file)).length;
  const [best, second] = [...byFile.keys()]
    .map((file) => ({ file, score: scoreOf(file) }))
    .sort((a, b) => b.score - a.score);
  if (!best || best.score === second?.score) return undefined;
  const twins = siblings.filter(
    ({ method, path }) => method === route.method && path === route.path,
  );
  const calls = byFile.get(best.file) ?? [];
  const location =
    calls.length === twins.length ? calls[twins.indexOf(route)]?.locate() : undefined;
  const isInCall = location?.file === handler.file && location.line === handler.line;
  return isInCall ? undefined : location;
}
