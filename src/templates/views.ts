// Finds an app's view files, decodes them as editors save them, and hands each to its engine's scanner.
import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { LIMITS } from '../errors/limits';
import { messageOf } from '../errors/message';
import { escapeRegExp } from '../patterns/regex-syntax';
import { type Location, positionsIn } from '../text/location';
import { scanEjs } from './ejs';
import { scanHandlebars } from './handlebars';
import { asksFor, type Link, type Scanner } from './links';
import { scanNunjucks } from './nunjucks';
import { scanPug } from './pug';

export type ViewResult =
  { link: Link; location: Location } | { problem: string; location: Location };

interface Reading {
  helper: string | undefined;
  /** An engine renders `.html` files, so they are views too. */
  readsHtml: boolean;
  /** The user named these folders. Express's own setting names one whether or not the app has views. */
  mustExist: boolean;
}

const SCANNERS = new Map<string, Scanner>([
  ['.ejs', scanEjs],
  ['.pug', scanPug],
  ['.jade', scanPug],
  ['.njk', scanNunjucks],
  ['.nunj', scanNunjucks],
  ['.nunjucks', scanNunjucks],
  ['.hbs', scanHandlebars],
  ['.handlebars', scanHandlebars],
]);

const scanHtml: Scanner = (text, helper) =>
  (text.includes('<%')
    ? scanEjs
    : /\{[%#]|\{\{\s*[\w$]+\(/.test(text.replaceAll('{{#', ''))
      ? scanNunjucks
      : scanHandlebars)(text, helper);

const problemAt = (file: string, problem: string): ViewResult => ({
  problem,
  location: { file, line: 1, column: 1 },
});

/** The engines read UTF-8. Latin-1 keeps its tags readable to them, and UTF-16 does not. */
function decode(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 200);
  const isUtf16 =
    /^(fffe|feff)/.test(start.toString('hex')) ||
    (start.length > 1 && start.filter((byte) => byte === 0).length > start.length / 4);
  return isUtf16
    ? undefined
    : bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').replace(/^\ufeff/, '');
}

/** Whether the view has a variable or a parameter of that name for itself. */
function defines(text: string, name: string): boolean {
  const word = `(?<![\\w$.])${escapeRegExp(name)}(?![\\w$])`;
  const declared = String.raw`\b(?:function|const|let|var|macro|set|import|as|each|for)\s+(?:\{[^{}]{0,200})?${word}\s*(?:[=(,}%]|in\b|of\b)`;
  const parameter = String.raw`(?:\bfunction|\bmixin|\bmacro)[ \w-]{0,80}\([\w\s,]{0,80}${word}|${word}[\w\s,]{0,80}\)?\s*=>`;
  return new RegExp(`${declared}|${parameter}`).test(text);
}

function readView(file: string, scan: Scanner, helper: string | undefined): ViewResult[] {
  if (statSync(file).size > LIMITS.viewBytes) {
    return [
      problemAt(
        file,
        `This view is past the limit of ${LIMITS.viewBytes.toLocaleString('en-US')} bytes, so its links are not checked. Split it.`,
      ),
    ];
  }
  const text = decode(readFileSync(file));
  if (text === undefined)
    return [
      problemAt(
        file,
        'This view is saved as UTF-16, which template engines cannot render, and its links are not checked. Save it as UTF-8.',
      ),
    ];
  // Old Macs end a line with a bare carriage return.
  const links = scan(
    text.replace(/\r(?!\n)/g, '\n'),
    helper !== undefined && defines(text, helper) ? undefined : helper,
  );
  const positionOf = positionsIn(text);
  // A button may send its form by another method.
  const hasButtonMethods = /formmethod/i.test(text);
  return links.flatMap((found) => {
    if (found.kind === 'call' && asksFor(text, found.target)) return [];
    const link =
      hasButtonMethods && found.method !== undefined ? { ...found, method: 'ALL' } : found;
    const { line, column } = positionOf(link.offset);
    return [{ link, location: { file, line: line + 1, column: column + 1 } }];
  });
}

export function* readViews(
  folders: readonly string[],
  { helper, readsHtml, mustExist }: Reading,
): Generator<ViewResult> {
  const waiting = folders
    .map((folder) => resolve(folder))
    .filter((folder) => mustExist || existsSync(folder))
    .reverse();
  const roots = new Set(waiting);
  const seen = new Set<string>();
  for (let path = waiting.pop(); path !== undefined; path = waiting.pop()) {
    const extension = extname(path).toLowerCase();
    const scan =
      SCANNERS.get(extension) ?? (readsHtml && /^\.html?$/.test(extension) ? scanHtml : undefined);
    try {
      const real = realpathSync(path);
      if (seen.has(real)) continue;
      if (seen.add(real).size > LIMITS.viewFiles) {
        yield problemAt(
          path,
          `The view folders are past the limit of ${LIMITS.viewFiles.toLocaleString('en-US')} files, so the rest are not checked. Narrow the views option.`,
        );
        return;
      }
      const stats = statSync(path);
      if (stats.isFile() && scan) yield* readView(path, scan, helper);
      const names = stats.isDirectory()
        ? readdirSync(path).filter((name) => name !== 'node_modules' && !name.startsWith('.'))
        : [];
      for (const name of names.sort().reverse()) waiting.push(join(path, name));
    } catch (error) {
      if (scan ?? roots.has(path))
        yield problemAt(
          path,
          `This cannot be read, so its links are not checked: ${messageOf(error)}.`,
        );
    }
  }
}
