// A link to `/recipes/add` that only `/recipes/:id` takes: the page has moved, and its name is now read as an id.
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { HOLE } from '../../../base/text/holes';
import { isInPackage } from '../../../analysis/sites';
import { mentionedValues } from '../../../inspector/closure';
import { type Fn, isFn, isObject, ownKeys, peek, sourceOf } from '../../../inspector/peek';
import type { Placement } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import type { AuditedApp } from '../../audited-app';
import { isCatchAll } from './answers';
import { staticServersOf, lacksFile, restBehind } from './static-files';

const ID = /^:([a-z]?id|[gu]uid|\w+(?:_id|Id|ID))\??$/;
const WORD = /^[a-z]{3,}(?:-[a-z]+)*$/i;
const DEEPEST = 3;
const MOST_MEMBERS = 500;

/** Whether code, or a table that it uses, has the word. A link to it, as in `${id}/edit`, does not count. */
function names(value: unknown, word: string, seen: Set<unknown>, depth = 0): boolean {
  if (typeof value === 'string') return value === word;
  if (!isObject(value) || depth > DEEPEST || seen.has(value) || seen.add(value).size > MOST_MEMBERS)
    return false;
  if (isFn(value) && depth > 0 && isInPackage(value)) return false;
  if (
    isFn(value) &&
    new RegExp(
      `(?<!\\}(?=/))['"\`/|(]${escapeRegExp(word)}['"\`/|)]|\\b${escapeRegExp(word)}:`,
    ).test(sourceOf(value))
  )
    return true;
  const inner = isFn(value)
    ? depth < 2
      ? mentionedValues(value)
      : []
    : ownKeys(value).flatMap((key) =>
        [key, peek(value, key)].filter(
          (one) => !isFn(one) && (depth > 1 || one !== key || !isFn(peek(value, key))),
        ),
      );
  return inner.some((one) => names(one, word, seen, depth + 1));
}

function codeOf(app: AuditedApp, route: Placement): Fn[] {
  const callbacks = [...route.scope.router.paramCallbacks.values()].flat();
  const own = route.handlers.filter((fn) => app.runsOwnCode(fn));
  return [...callbacks, ...own.flatMap((fn) => app.summaryOf(fn).entries.map((entry) => entry.fn))];
}

/** `written` is the text that stands in the link itself. */
export function capturedWord(
  app: AuditedApp,
  method: string,
  link: string,
  written: string,
): { word: string; capture: string; path: string } | undefined {
  const segments = link.split('/');
  const typed = written.split(/[/?#]/);
  if (!segments.some((one, index) => index > 1 && WORD.test(one) && typed.includes(one)))
    return undefined;
  const routes = probe(app.root, { method, path: link.replaceAll(HOLE, '1') })
    .map(({ placement }) => placement)
    .filter((one) => !isCatchAll(one));
  const found = routes.map((route) => {
    const parts = route.path.split('/');
    const index = parts.findIndex(
      (part, at) =>
        ID.test(part) && WORD.test(segments[at] ?? '') && typed.includes(segments[at] ?? ''),
    );
    const [word, capture] = [segments[index], ID.exec(parts[index] ?? '')?.[1]];
    // An id right at the root is a name that users choose, as often as not.
    if (index < 2 || !word || !capture || !route.pattern.segments) return undefined;
    return codeOf(app, route).some((fn) => names(fn, word, new Set()))
      ? undefined
      : { word, capture, path: route.path };
  });
  if (found.length === 0 || !found.every(Boolean)) return undefined;
  const isFile = staticServersOf(app).some(
    (files) => !lacksFile(app, files, files.placement, restBehind(files.placement, link)),
  );
  return isFile ? undefined : found[0];
}
