// Which of the files that Node has required holds a function? The debugger knows, but to ask it
// replays every script of the process, which took a third of a small app's audit.
import { readFileSync } from 'node:fs';
import type { Debugger } from 'node:inspector';
import { sep } from 'node:path';
import { cached, once } from '../base/cache';
import { groupBy } from '../base/lists';
import { HOME } from '../base/home';
import { type Inspector, withInspector } from './session';

/** V8 places a function at its parameters, which its keyword and its name come before. */
const LONGEST_HEAD = 120;
const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;

const WORD = /[\w$]+/g;
const DECLARATION = /^(?:const|let|var|class|(?:async )?function)\b[^=(;]*/gm;

const pathInPackages = (file: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](.*)/.exec(file)?.[1];

class Text {
  readonly text: string = '';
  readonly sourceMapUrl: string | undefined;
  private readonly lineStarts = [0];
  readonly topNames = once(() => new Set(this.text.match(DECLARATION)?.join().match(WORD)));

  constructor(file: string) {
    try {
      this.text = readFileSync(file, 'utf8').replace(/^\ufeff/, '');
    } catch {
      // It holds nothing, so the debugger is asked.
    }
    const comment = this.text.lastIndexOf('sourceMappingURL=') - 4;
    this.sourceMapUrl = comment < 0 ? undefined : MAP_COMMENT.exec(this.text.slice(comment))?.[1];
  }

  holds(source: string, { lineNumber, columnNumber = 0 }: Debugger.Location): boolean {
    const { text, lineStarts } = this;
    if (text.length < source.length) return false;
    for (let start = lineStarts.at(-1) ?? 0; start >= 0 && lineStarts.length <= lineNumber;)
      lineStarts.push((start = text.indexOf('\n', start) + 1 || -1));
    const start = lineStarts[lineNumber] ?? -1;
    const offset = start + columnNumber;
    const around = text.slice(Math.max(0, offset - LONGEST_HEAD), offset + source.length);
    return start >= 0 && around.includes(source);
  }
}

class RequiredFiles {
  private readonly files = Object.keys(require.cache).filter(
    (file) => /\.c?js$/.test(file) && !file.startsWith(HOME + sep),
  );
  /** Files that may be copies of one another: those of the app, and each package's namesakes. */
  private readonly kin = groupBy(this.files, (file) => pathInPackages(file) ?? '');
  private readonly texts = new Map<string, Text>();
  /** Scripts are numbered in the order of loading, so the last match tells where to look next. */
  private last = { id: 0, index: 0 };
  private lastOwn = 0;
  /** A shared wrapper is asked about between any two handlers, and each search would go round all files. */
  private readonly held = new Map<string, Text | undefined>();

  /** Gives `undefined` for code that was imported or compiled on loading, or that two files hold. */
  find(source: string, at: Debugger.Location): { url: string; sourceMapUrl?: string } | undefined {
    const holds = (file: string): boolean => this.textOf(file).holds(source, at);
    let holders = this.kin.get('')?.filter(holds) ?? [];
    if (holders.length === 0) {
      const first = this.search(Number(at.scriptId), holds);
      holders = (first && this.kin.get(pathInPackages(first) ?? '')?.filter(holds)) || [];
    }
    const [url] = holders;
    if (url === undefined || holders.length > 1) return undefined;
    return { url, sourceMapUrl: this.textOf(url).sourceMapUrl };
  }

  /** Whether this text stands in a file of the app's own, as its author wrote it. */
  ownFilesHold(part: string): boolean {
    return this.ownTextHolding(part) !== undefined;
  }

  /** Whether the own file that holds `source` declares this name on a line that is not indented. */
  isDeclaredAbove(source: string, name: string): boolean {
    return this.ownTextHolding(source)?.topNames().has(name) === true;
  }

  /** The words of the app's own files that have a `throw`. */
  readonly wordsNearThrows = once(() => {
    const texts = (this.kin.get('') ?? []).map((file) => this.textOf(file).text);
    return new Set(texts.flatMap((text) => (text.includes('throw') && text.match(WORD)) || []));
  });

  private ownTextHolding(part: string): Text | undefined {
    return cached(this.held, part, () => this.searchOwnFiles(part));
  }

  private searchOwnFiles(part: string): Text | undefined {
    const own = this.kin.get('') ?? [];
    // Handlers come file by file, so the search starts where the last one ended.
    for (let tried = 0; tried < own.length; tried++) {
      const file = this.textOf(own[this.lastOwn] as string);
      if (file.sourceMapUrl === undefined && file.text.includes(part)) return file;
      this.lastOwn = (this.lastOwn + 1) % own.length;
    }
    return undefined;
  }

  private search(id: number, holds: (file: string) => boolean): string | undefined {
    const { files, last } = this;
    const guess = Math.min(Math.max(last.index + id - last.id, 0), files.length - 1);
    for (let distance = 0; distance < files.length; distance++) {
      for (const index of [guess - distance, guess + distance + 1]) {
        const file = files[index];
        if (file === undefined || !holds(file)) continue;
        this.last = { id, index };
        return file;
      }
    }
    return undefined;
  }

  private textOf(file: string): Text {
    return cached(this.texts, file, () => new Text(file));
  }
}

const bySession = new WeakMap<Inspector, RequiredFiles>();

/** Their texts are let go with the session. */
export const requiredFiles = (): RequiredFiles | undefined =>
  withInspector((inspector) => cached(bySession, inspector, () => new RequiredFiles()));
