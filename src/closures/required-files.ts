// Which of the files that Node has required holds a function? The debugger knows, but to ask it
// replays every script of the process, which took a third of a small app's audit.
import { readFileSync } from 'node:fs';
import type { Debugger } from 'node:inspector';
import { cached } from '../collections/cache';
import { groupBy } from '../collections/lists';

/** V8 places a function at its parameters, which its keyword and its name come before. */
const LONGEST_HEAD = 120;
const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;

const pathInPackages = (file: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](.*)/.exec(file)?.[1];

class Text {
  readonly text: string = '';
  private readonly lineStarts = [0];

  constructor(file: string) {
    try {
      this.text = readFileSync(file, 'utf8').replace(/^\ufeff/, '');
    } catch {
      // It holds nothing, so the debugger is asked.
    }
  }

  holds(source: string, { lineNumber, columnNumber = 0 }: Debugger.Location): boolean {
    const { text, lineStarts } = this;
    if (text.length < source.length) return false;
    for (let start = lineStarts.at(-1) ?? 0; start >= 0 && lineStarts.length <= lineNumber; )
      lineStarts.push((start = text.indexOf('\n', start) + 1 || -1));
    const start = lineStarts[lineNumber] ?? -1;
    const offset = start + columnNumber;
    const around = text.slice(Math.max(0, offset - LONGEST_HEAD), offset + source.length);
    return start >= 0 && around.includes(source);
  }
}

export class RequiredFiles {
  private readonly files = Object.keys(require.cache).filter((file) => /\.c?js$/.test(file));
  /** Files that may be copies of one another: those of the app, and each package's namesakes. */
  private readonly kin = groupBy(this.files, (file) => pathInPackages(file) ?? '');
  private readonly texts = new Map<string, Text>();
  /** Scripts are numbered in the order of loading, so the last match tells where to look next. */
  private last = { id: 0, index: 0 };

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
    const { text } = this.textOf(url);
    const sourceMapUrl = MAP_COMMENT.exec(text.slice(text.lastIndexOf('sourceMappingURL=') - 4));
    return { url, sourceMapUrl: sourceMapUrl?.[1] };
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
