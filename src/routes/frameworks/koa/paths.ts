import type { Compiled } from '../../patterns/compiled';
import { keysOfRegExp } from '../../patterns/normalize';
import {
  type Captured,
  execAfresh,
  type Match,
  Pattern,
  type Syntax,
} from '../../patterns/pattern';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import type { KoaLayer } from '../internals';

/** What each version of the router puts after the prefix for `use()` with no path. */
const NO_PATH = /(?:\(\[\^\/\]\*\)|\(\.\*\)|\(\?:\\+\/\|\$\)|\{\/\*rest\})$/;
const NEVER = /(?!)/;

function syntaxOf({ path, opts, paramNames: [key], regexp }: KoaLayer, text: string): Syntax {
  if (typeof path !== 'string' || (opts.pathAsRegExp && text === path)) return 'regexp';
  return (key ? key.type !== undefined : regexp?.source.startsWith('^(?:')) ? 'v8' : 'v6';
}

function decode(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}

export class KoaPattern extends Pattern {
  constructor(private readonly layer: KoaLayer) {
    const isUse = layer.methods.length === 0;
    const text =
      isUse && typeof layer.path === 'string'
        ? layer.path.replace(NO_PATH, '') || '/'
        : String(layer.path);
    super(text, syntaxOf(layer, text), isUse);
  }

  override get dropsEmpty(): boolean {
    return true;
  }

  /** From version 14 on, a RegExp's groups reach only `ctx.captures`. */
  private get hasOnlyCaptures(): boolean {
    return this.syntax === 'regexp' && this.layer.paramNames.length === 0;
  }

  override get fillsParams(): boolean {
    return !this.layer.opts.ignoreCaptures && !this.hasOnlyCaptures;
  }

  protected compile(): Compiled {
    const { regexp = NEVER, paramNames } = this.layer;
    return {
      regexp,
      keys: this.hasOnlyCaptures
        ? keysOfRegExp(regexp)
        : paramNames.map(({ name }) => ({ name: String(name) })),
    };
  }

  match(path: string): Match | undefined {
    const captures = execAfresh(this.layer.regexp ?? NEVER, path)?.slice(1);
    if (!captures) return undefined;
    if (this.fillsParams) return { rest: path, params: this.layer.params(path, captures, {}) };
    const params: Captured = {};
    for (const [index, key] of (this.isPrefix ? [] : this.compiled.keys).entries()) {
      const value = captures[index];
      if (key && value) params[key.name] = decode(value);
    }
    return { rest: path, params };
  }
}

/** koa-mount compares its prefix as text, so letter case counts and a colon is no capture. */
export class KoaMountPattern extends Pattern {
  constructor(prefix: string) {
    super(prefix, 'literal', true);
  }

  protected compile(): Compiled {
    return {
      regexp: new RegExp(
        `^${escapeRegExp(this.text)}${this.text.endsWith('/') ? '' : '(?=\\/|$)'}`,
      ),
      keys: [],
    };
  }

  match(path: string): Match | undefined {
    const rest = path.slice(this.text.length) || '/';
    return path.startsWith(this.text) && (this.text.endsWith('/') || rest.startsWith('/'))
      ? { rest, params: {} }
      : undefined;
  }
}
