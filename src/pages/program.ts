// A view of any engine as one JavaScript program, which is never run: `walk/` reads it. What
// JavaScript lacks is a call of a name that starts with `$$`:
//
//   $$text(n)                     the nth stretch of the view's own text
//   $$print(x), $$raw(x)          a value, escaped or not
//   $$each(list, (item) => {})    a loop over a list or an object
//   $$with(call(), { block })     a call whose body sees further names
//   $$include(name, isOptional)   another view, in this scope
//   $$partial(name, this, more)   another view, with a context of its own
//   $$import(name)                the macros of another view
//   $$extends(name), $$block(name, mode, () => {})
//   $$unknown(...)                a value of which nothing is known
import type * as acorn from 'acorn';
import { countBefore } from './spans';

/** Text or code, and where the view has it. Code that only joins others has no place. */
export interface Fragment {
  text: string;
  offset?: number;
}

export type Code = string | Fragment | Code[];

export interface Program {
  tree: acorn.Program;
  source: string;
  texts: Required<Fragment>[][];
  /** From a place in the program to the one in the view. */
  offsetOf(position: number): number;
  /** Where the view does not parse. The program then has only its text. */
  failsAt?: number;
}

export interface Dialect {
  /** What the app has in place of the engine's usual marks, by the engine's own option names. */
  delimiters: Readonly<Record<string, string | undefined>>;
  /** Jade fills `#{}` in an attribute, and Pug does not. */
  isJade?: boolean;
  /** Handlebars' helpers, each with whether its block keeps the context. */
  helpers?: ReadonlyMap<string, () => boolean>;
}

export type Compiler = (text: string, out: ProgramWriter, dialect: Dialect) => void;

const parser = (): typeof acorn => require('acorn') as typeof acorn;

const SYNTAX: acorn.Options = {
  ecmaVersion: 'latest',
  allowAwaitOutsideFunction: true,
  allowReturnOutsideFunction: true,
};

export function isExpression(source: string): boolean {
  try {
    // A node's span leaves out the brackets around it.
    return /^[\s);]*$/.test(source.slice(parser().parseExpressionAt(source, 0, SYNTAX).end));
  } catch {
    return false;
  }
}

const flat = (code: Code): Fragment[] =>
  Array.isArray(code) ? code.flatMap(flat) : [typeof code === 'string' ? { text: code } : code];

const sourceOf = (fragments: readonly Fragment[]): string =>
  fragments.map(({ text }) => text).join('');

export class ProgramWriter {
  private readonly parts: { fragments: Fragment[]; isExpression?: boolean }[] = [];
  private readonly texts: Program['texts'] = [];
  private lastText: object | undefined;

  text(text: string, offset: number): void {
    if (text === '') return;
    if (this.lastText === undefined || this.lastText !== this.parts.at(-1)) {
      this.code({ text: `;$$text(${this.texts.push([]) - 1});`, offset });
      this.lastText = this.parts.at(-1);
    }
    this.texts.at(-1)?.push({ text, offset });
  }

  code(...code: Code[]): void {
    this.parts.push({ fragments: flat(code) });
  }

  /** One that does not parse is left out, and the rest of the view is still read. */
  expression(before: Code, expression: Code, after: Code): void {
    this.code(before);
    this.parts.push({ fragments: flat(expression), isExpression: true });
    this.code('\n', after);
  }

  print(expression: Code, offset: number, isRaw = false): void {
    this.expression({ text: isRaw ? ';$$raw(' : ';$$print(', offset }, expression, ');');
  }

  /** Anything may be written there. */
  hole(offset: number): void {
    this.code({ text: ';$$raw($$unknown());', offset });
  }

  finish(): Program {
    const whole = this.parse(this.parts.flatMap(({ fragments }) => fragments));
    if (typeof whole !== 'number') return whole;
    const mended = this.parse(
      this.parts.flatMap(({ fragments, isExpression: mustBe }) =>
        mustBe && !isExpression(sourceOf(fragments)) ? { text: '$$unknown()' } : fragments,
      ),
    );
    if (typeof mended !== 'number') return mended;
    const onlyText = this.texts.map((_, index) => ({ text: `$$text(${index});$$raw();` }));
    return { ...(this.parse(onlyText) as Program), failsAt: mended };
  }

  /** The program, or where in the view it fails. */
  private parse(fragments: readonly Fragment[]): Program | number {
    const places: { start: number; length: number; offset: number }[] = [];
    let start = 0;
    for (const { text, offset } of fragments) {
      const length = /^;?\$\$/.test(text) ? 0 : text.length;
      if (offset !== undefined) places.push({ start, length, offset });
      start += text.length;
    }
    const offsetOf = (position: number): number => {
      const place = places[countBefore(places, position + 1) - 1];
      return place ? place.offset + Math.min(position - place.start, place.length) : 0;
    };
    const source = sourceOf(fragments);
    try {
      return { tree: parser().parse(source, SYNTAX), source, texts: this.texts, offsetOf };
    } catch (error) {
      return offsetOf((error as { pos?: number }).pos ?? 0);
    }
  }
}
