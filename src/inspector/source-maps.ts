// From a place in a running script to the place in the file that its author wrote.
import { readFileSync } from 'node:fs';
import type { Debugger } from 'node:inspector';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { TraceMap } from '@jridgewell/trace-mapping';
import { cached } from '../base/cache';
import type { Location } from '../base/text/location';
import { closureOf } from './closure';
import { type Fn, sourceOf } from './peek';
import { allScripts, learnScriptAt, type Script, scriptOf } from './scripts';

type Tracing = typeof import('@jridgewell/trace-mapping');
const tracing = (): Tracing => require('@jridgewell/trace-mapping') as Tracing;

const maps = new WeakMap<Script, TraceMap | undefined>();

export function fileOf(url: string): string | undefined {
  if (url.startsWith('file:')) return fileURLToPath(url);
  return isAbsolute(url) ? url : undefined;
}

/** Where V8 says that a function is. Its script can then be asked for. */
export function positionOf(fn: Fn): Debugger.Location | undefined {
  const position = closureOf(fn)?.position;
  if (position) learnScriptAt(position, sourceOf(fn));
  return position;
}

/** The file that a function was loaded from, whatever it was compiled from. */
export function fileOfFunction(fn: Fn): string | undefined {
  const position = positionOf(fn);
  const script = position && scriptOf(position.scriptId);
  return script && fileOf(script.url);
}

/** Each file that has been loaded, with its newest script. */
export function loadedScripts(): { file: string; scriptId: string }[] {
  const byFile = new Map(allScripts().map(({ id, url }) => [fileOf(url), id]));
  return [...byFile].flatMap(([file, scriptId]) =>
    file === undefined ? [] : [{ file, scriptId }],
  );
}

function loadMap(file: string, mapUrl: string): TraceMap | undefined {
  try {
    const inline = /^data:[^,]*?(;base64)?,/.exec(mapUrl);
    const address = inline ? pathToFileURL(file) : new URL(mapUrl, pathToFileURL(file));
    const data = mapUrl.slice(inline?.[0].length);
    const decode = (): string =>
      inline?.[1] ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
    return new (tracing().AnyMap)(inline ? decode() : readFileSync(address, 'utf8'), address.href);
  } catch {
    return undefined; // a map that is absent, remote or damaged leaves the compiled position, which is still true
  }
}

/** The files that a script was compiled from, each with its text where the map carries that. */
export function sourcesInMap(
  script: string,
  mapUrl: string,
): { file: string; content?: string }[] | undefined {
  const map = loadMap(script, mapUrl);
  return map?.resolvedSources.flatMap((source, at) => {
    const file = fileOf(source);
    return file === undefined ? [] : [{ file, content: map.sourcesContent?.[at] ?? undefined }];
  });
}

/** `line` and `column` count from 0, as the inspector's do. */
export function originalLocation(
  scriptId: string,
  line: number,
  column: number,
): Location | undefined {
  const script = scriptOf(scriptId);
  const file = script && fileOf(script.url);
  if (!script || file === undefined) return undefined;
  const compiled = { file, line: line + 1, column: column + 1 };
  const { sourceMapUrl } = script;
  const map =
    sourceMapUrl === undefined
      ? undefined
      : cached(maps, script, () => loadMap(file, sourceMapUrl));
  if (!map) return compiled;
  try {
    const { originalPositionFor, LEAST_UPPER_BOUND } = tracing();
    let original = originalPositionFor(map, { line: line + 1, column });
    if (original.source === null)
      original = originalPositionFor(map, { line: line + 1, column, bias: LEAST_UPPER_BOUND });
    if (original.source === null) return compiled;
    const source = fileOf(original.source);
    return source === undefined
      ? compiled
      : { file: source, line: original.line, column: original.column + 1 };
  } catch {
    return compiled;
  }
}
