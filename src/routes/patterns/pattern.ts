// One path of one layer, in terms that are the same for every framework.
import { segmentsOf } from '../../base/text/segments';
import type { Compiled, Segment } from './compiled';
import { type Piece, piecesOfRegExp, piecesOfSegments } from './pieces';

/** The grammar that a path was written in: path-to-regexp 0.1 (Express 4), 1 to 6 (older Koa routers) or 8. */
export type Syntax = 'v0' | 'v6' | 'v8' | 'regexp' | 'literal';

export type Captured = Record<string, string | string[] | undefined>;

export interface Match {
  /** What is left of the path for a router that is mounted here. */
  rest: string;
  params: Captured;
}

const PLAIN_PATH = /^(?:\/(?::[A-Za-z_]\w*|[\w~%@,;=-][\w.~%@,;=-]*|\.[\w-][\w.-]*))*\/?$/;

export abstract class Pattern {
  private cachedCompiled?: Compiled;
  private cachedPieces?: Piece[];
  private cachedSegments?: Segment[] | null;

  constructor(
    /** As declared, or rebuilt from the regex. */
    readonly text: string,
    readonly syntax: Syntax,
    /** It matches the start of a path, as a mount does. */
    readonly isPrefix: boolean,
  ) {}

  /** The framework's own matcher. It throws, as the framework does, on a value that cannot be decoded. */
  abstract match(path: string): Match | undefined;

  protected abstract compile(): Compiled;

  /** Why no URL can be built through this pattern, where its text is not to be had. */
  get unknown(): string | undefined {
    return undefined;
  }

  /** The framework leaves an empty capture out of the params. */
  get dropsEmpty(): boolean {
    return false;
  }

  /** The framework puts this pattern's captures in the params. */
  get fillsParams(): boolean {
    return true;
  }

  get compiled(): Compiled {
    return (this.cachedCompiled ??= this.compile());
  }

  /** The very regex that the framework runs, where `compiled` is only its equal. */
  get liveRegExp(): RegExp {
    return this.compiled.regexp;
  }

  /** Defined for a plain path such as `/users/:id`, which means the same in every grammar and needs no parser. */
  get segments(): Segment[] | undefined {
    if (this.cachedSegments === undefined) {
      const plain =
        this.syntax !== 'regexp' && this.unknown === undefined && PLAIN_PATH.test(this.text);
      const parts = plain ? segmentsOf(this.text) : undefined;
      const captures = this.syntax !== 'literal';
      this.cachedSegments =
        parts?.map((part) => (captures && part[0] === ':' ? { name: part.slice(1) } : part)) ??
        null;
    }
    return this.cachedSegments ?? undefined;
  }

  get pieces(): Piece[] {
    const { segments } = this;
    return (this.cachedPieces ??= segments
      ? piecesOfSegments(segments)
      : piecesOfRegExp(this.compiled, {
          shortestFirst: this.syntax === 'v8',
          dropsEmpty: this.dropsEmpty,
        }));
  }
}

/** `exec` that leaves a `g` or `y` RegExp as it found it, and answers as for a first request. */
export function execAfresh(regexp: RegExp, path: string): RegExpExecArray | null {
  return regexp.global || regexp.sticky
    ? keepingLastIndex(regexp, () => regexp.exec(path))
    : regexp.exec(path);
}

export function keepingLastIndex<Result>(regexp: RegExp, work: () => Result): Result {
  const { lastIndex } = regexp;
  regexp.lastIndex = 0;
  try {
    return work();
  } finally {
    regexp.lastIndex = lastIndex;
  }
}

/** Matches every path and takes none of it: `use(handler)`. */
class Everywhere extends Pattern {
  constructor() {
    super('/', 'literal', true);
  }

  match(path: string): Match | undefined {
    return { rest: path, params: {} };
  }

  protected compile(): Compiled {
    return { regexp: /^\/?(?=\/|$)/, keys: [] };
  }
}

export const EVERYWHERE: readonly Pattern[] = [new Everywhere()];

/** The first of a layer's patterns that matches, as the framework picks it. */
export function firstMatch(
  patterns: readonly Pattern[],
  path: string,
): { pattern: Pattern; match: Match } | undefined {
  for (const pattern of patterns) {
    const match = pattern.match(path);
    if (match) return { pattern, match };
  }
  return undefined;
}

/** A router given to `get()` or `all()` sees the whole path, and only where that route matches. */
export class Gate extends Everywhere {
  constructor(private readonly patterns: readonly Pattern[]) {
    super();
  }

  override match(path: string): Match | undefined {
    return firstMatch(this.patterns, path) && super.match(path);
  }
}

/** A wrapper that changes the URL before it calls its router: the routes are known, and their real paths are not. */
export class Rewritten extends Everywhere {
  override get unknown(): string {
    return 'a wrapper rewrites the URL on the way to its router';
  }
}
