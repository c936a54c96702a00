import { closureOf, unbind } from '../inspector/closure';
import { type Fn, sourceOf } from '../inspector/peek';
import { requiredFiles } from '../inspector/required-files';
import { fileOfFunction, originalLocation, positionOf } from '../inspector/source-maps';
import { cached } from '../base/cache';
import { inDependency, type Location, positionsIn } from '../base/text/location';
import { anchorOf } from '../inspector/parse';
import type { Site } from './summary';

/** Where a site is in its author's file. This needs the inspector, so ask only for what will be shown. */
export function locate(site: Site): Location | undefined {
  const { fn } = unbind(site.fn);
  const position = positionOf(fn);
  if (!position) return undefined;
  const { scriptId, lineNumber, columnNumber = 0 } = position;
  const source = sourceOf(fn);
  const anchor = site.offset === undefined ? undefined : anchorOf(source);
  if (site.offset === undefined || anchor === undefined)
    return originalLocation(scriptId, lineNumber, columnNumber);
  const { line, column } = positionsIn(source.slice(anchor))(Math.max(0, site.offset - anchor));
  return originalLocation(scriptId, lineNumber + line, line === 0 ? columnNumber + column : column);
}

/** Shorter sources, such as `(req, res, next) => next()`, stand in many files by chance. */
const SHORTEST_TELLING = 60;

/** Whether its text alone shows a function to be the app's own, which spares the inspector. */
export function isPlainlyOwn(fn: Fn): boolean {
  const source = sourceOf(fn);
  return source.length >= SHORTEST_TELLING && requiredFiles()?.ownFilesHold(source) === true;
}

/** A file in a package is the package's, whatever its source map says. */
export function isInPackage(fn: Fn): boolean {
  const file = isPlainlyOwn(fn) ? undefined : fileOfFunction(unbind(fn).fn);
  return file !== undefined && (inDependency({ file }) || inDependency(locate({ fn })));
}

const unplaced = new WeakMap<Fn, number>();
let unplacedCount = 0;

/** Equal for one place in the code, even in two functions that one factory made. */
export function keyOfSite({ fn, offset }: Site): string {
  const position = closureOf(fn)?.position ?? cached(unplaced, fn, () => ++unplacedCount);
  return JSON.stringify([position, offset]);
}
