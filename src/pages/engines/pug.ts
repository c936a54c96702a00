// Pug, and Jade before it. One reader serves both, whose own lexers share no token format.
import type { Code, Compiler, Fragment, ProgramWriter } from '../program';
import { after } from '../spans';
import { afterBracket, attributesIn, type PugAttribute } from './pug-attributes';

const TAG_NAME = /\+\s*[\w-]*|\w(?:[-:\w]*\w)?|/y;
const SHORTHAND = /[.#][\w-]+/y;
const INCLUDE = /^(include|extends?)(:\S+)? +(\S.*?)\s*$/;
const BLOCK = /^(?:block +(?:(append|prepend) +)?|(append|prepend) +)([^\s/]+)/;
const KEYWORD = /^(if|unless|else if|else|case|while)(?![\w-])/;
const EACH = /^(?:- *)?(?:each|for) +([\w$]+(?: *, *[\w$]+)?|\[.*?\]) +(?:in|of)\b/;
const MIXIN = /^mixin +([\w-]+)(?: *\((.*)\))?/;
const CASE = /^(?:when +((?:"[^"]*"|'[^']*'|[^:\n])+)|default(?![\w-]))(: +)?/;
const PLAIN_STRING = /^(?:"[^"\\]*"|'[^'\\]*')$/;

const mixinName = (name: string): string => `$$mixin_${name.replaceAll('-', '$')}`;

class PugReader {
  /** What ends when a line is indented no further than it is. */
  private readonly opened: { indent: number; close: () => void; isLoop?: boolean }[] = [];
  private indent = 0;

  constructor(
    private readonly text: string,
    private readonly out: ProgramWriter,
    private readonly isJade: boolean,
  ) {}

  read(): void {
    const { text } = this;
    for (let start = 0; start < text.length;) {
      const end = after(text, '\n', start);
      this.indent = text.slice(start, end).search(/\S/);
      if (this.indent < 0) start = end;
      else start = this.line(start + this.indent, end, this.leave(this.indent));
    }
    this.leave(0);
  }

  /** Ends what a line is not inside of, and tells whether that was a loop. */
  private leave(indent: number): boolean {
    let last;
    while ((this.opened.at(-1)?.indent ?? -1) >= indent) (last = this.opened.pop())?.close();
    return last?.isLoop === true;
  }

  private open(closer: string, isLoop = false): void {
    this.opened.push({ indent: this.indent, close: () => this.out.code(closer), isLoop });
  }

  private code(start: number, end: number): Fragment {
    return { text: this.text.slice(start, end), offset: start };
  }

  /** The end of the lines that are indented under the one that ends at `from`. */
  private endOfBlock(from: number): number {
    let end = from;
    while (end < this.text.length) {
      const next = after(this.text, '\n', end);
      const indent = this.text.slice(end, next).search(/\S/);
      if (indent >= 0 && indent <= this.indent) break;
      end = next;
    }
    return end;
  }

  private hasBlock(from: number): boolean {
    const next = Object.assign(/(?:[ \t\r]*\n)*([ \t]*)\S/y, { lastIndex: from });
    return (next.exec(this.text)?.[1]?.length ?? 0) > this.indent;
  }

  /** Reads the line, and gives where the next starts. */
  private line(start: number, end: number, followsLoop = false): number {
    const { out } = this;
    const line = this.text.slice(start, end);
    if (line.startsWith('//')) return this.endOfBlock(end);
    if (/^:\w/.test(line)) return (out.hole(start), this.endOfBlock(end));
    if (this.statement(line, start, end, followsLoop)) return end;
    const option = CASE.exec(line);
    if (option) {
      out.code(
        option[1] ? ['case ', this.code(start + 5, start + 5 + option[1].length)] : 'default',
        ':',
      );
      // One with no block falls through to the next.
      if (option[2] || this.hasBlock(end)) this.open(';break;');
      return option[2] ? this.line(start + option[0].length, end) : end;
    }
    if (line.startsWith('-')) {
      const codeEnd = line.trim() === '-' ? this.endOfBlock(end) : end;
      const opens = this.hasBlock(codeEnd);
      out.code('\n', this.code(start + 1, codeEnd), opens ? '\n{' : '\n');
      if (opens) this.open('}');
      return codeEnd;
    }
    if (/^!?=/.test(line)) this.printed(start, end);
    else if (/^[|<]|^[!#]\{/.test(line)) this.plainText(start + (line[0] === '|' ? 1 : 0), end);
    else return this.element(start);
    return end;
  }

  private statement(line: string, start: number, end: number, followsLoop: boolean): boolean {
    const { out } = this;
    const call = (name: string): Code => ({ text: `;$$${name}(`, offset: start });
    const [keyword, each, mixin, block, include] = [KEYWORD, EACH, MIXIN, BLOCK, INCLUDE].map(
      (form) => form.exec(line),
    );
    const rest = this.code(start + ((keyword ?? each)?.[0].length ?? 0), end);
    if (keyword) {
      const heads = {
        if: ';if ((',
        unless: ';if (!(',
        'else if': 'else if ((',
        case: ';switch ((',
        while: ';while ((',
      };
      if (keyword[0] === 'else') out.code(followsLoop ? 'if ($$unknown()) {' : 'else {');
      else out.expression(heads[keyword[0] as keyof typeof heads], rest, ')) {');
      this.open('}');
    } else if (each) {
      out.expression(call('each'), rest, `,(${each[1]}) => {`);
      this.open('});', true);
    } else if (mixin) {
      const at = start + line.indexOf('(') + 1;
      const parameters = mixin[2] ? this.code(at, at + mixin[2].length) : '';
      out.code(`;${mixinName(mixin[1] ?? '')} = function (`, parameters, ') {');
      this.open('};');
    } else if (block) {
      const mode = block[1] ?? block[2] ?? 'replace';
      out.code(call('block'), `${JSON.stringify(block[3])},"${mode}", () => {`);
      this.open('});');
    } else if (include) {
      const isLayout = include[1] !== 'include' && !include[2];
      out.code(call(isLayout ? 'extends' : 'include'), `${JSON.stringify(include[3])});`);
    } else if (line.trim() === 'block') out.code(';block && block();');
    else return false;
    return true;
  }

  private printed(start: number, end: number): void {
    const isRaw = this.text[start] === '!';
    this.out.print(this.code(start + (isRaw ? 2 : 1), end), start, isRaw);
  }

  /** Text, which may hold HTML, `#{code}` and `#[tags]`. */
  private plainText(start: number, end: number): void {
    const part = this.text.slice(start, end);
    const opening = /(?<!\\)(?:[#!]\{|#\[)/g;
    let at = 0;
    for (let found = opening.exec(part); found; found = opening.exec(part)) {
      this.out.text(part.slice(at, found.index), start + at);
      at = opening.lastIndex = afterBracket(part, found.index + 1);
      const [from, to] = [start + found.index + 2, start + at - 1];
      if (found[0] !== '#[') this.out.print(this.code(from, to), from, found[0] === '!{');
      else {
        const depth = this.opened.length;
        this.element(from, to);
        while (this.opened.length > depth) this.opened.pop()?.close();
      }
    }
    this.out.text(part.slice(at), start + at);
  }

  private attribute({ name, start, end, isEscaped }: PugAttribute): void {
    const { out } = this;
    const source = this.text.slice(start, end).trim();
    out.text(` ${name}="`, start);
    if (!PLAIN_STRING.test(source)) {
      if (source !== '') out.print(this.code(start, end), start);
    } else if (this.isJade && source.includes('#{')) {
      const template = `\`${source.slice(1, -1).replaceAll('#{', '${')}\``;
      out.print({ text: template, offset: start }, start);
    } else {
      const value = isEscaped ? source.replaceAll('&', '&amp;') : source;
      out.text(value.slice(1, -1).replaceAll('"', '&quot;'), start + 1);
    }
    out.text('"', end);
  }

  /** What follows a tag's name: its classes, its id and its brackets, which may run over several lines. */
  private head(from: number): {
    parts: { opener: string; start: number; end: number }[];
    end: number;
  } {
    const { text } = this;
    const parts = [];
    for (let at = from; ;) {
      SHORTHAND.lastIndex = at;
      const opener = ['(', '&attributes(', '#{'].find((one) => text.startsWith(one, at));
      if (SHORTHAND.test(text))
        parts.push({ opener: text.charAt(at), start: at + 1, end: (at = SHORTHAND.lastIndex) });
      else if (opener === undefined) return { parts, end: at };
      else {
        const start = at + opener.length;
        at = afterBracket(text, start - 1);
        parts.push({ opener, start, end: at - 1 });
      }
    }
  }

  private tag(name: string, offset: number, { parts, end }: ReturnType<PugReader['head']>): void {
    const { out, text } = this;
    out.text(`<${name || 'div'}`, offset);
    for (const { opener, start, end } of parts) {
      if (opener === '(')
        for (const one of attributesIn(text.slice(start, end), start)) this.attribute(one);
      else if (opener.length === 1)
        out.text(` ${opener === '#' ? 'id' : 'class'}="${text.slice(start, end)}"`, start);
      else {
        out.text(' ', start);
        out.print(['$$unknown(', this.code(start, end), ')'], start, true);
      }
    }
    out.text('>', end);
    this.opened.push({ indent: this.indent, close: () => out.text(`</${name}>`, end) });
  }

  private mixinCall(
    name: string,
    offset: number,
    { parts }: ReturnType<PugReader['head']>,
    hasBlock: boolean,
  ): void {
    const [first] = parts;
    const args = first?.opener === '(' && this.code(first.start, first.end);
    const hasArguments = args && !/^\s*[\w-]+ *=(?![=>])/.test(args.text);
    const call = [{ text: mixinName(name), offset }, '(', hasArguments ? args : '', '\n)'];
    const block = hasBlock ? '() => {' : 'undefined';
    this.out.expression(
      { text: ';$$raw($$with(', offset },
      call,
      `,{attributes: $$any, block: ${block}`,
    );
    this.open(hasBlock ? '}}));' : '}));');
  }

  /** Reads a tag with all that belongs to it, and gives where that ends. */
  private element(start: number, limit?: number): number {
    TAG_NAME.lastIndex = start;
    const name = TAG_NAME.exec(this.text)?.[0] ?? '';
    const head = this.head(start + name.length);
    const at = head.end;
    const end = limit ?? after(this.text, '\n', at);
    const rest = this.text.slice(at, end);
    if (name.startsWith('+'))
      this.mixinCall(
        name.slice(1).trim(),
        start,
        head,
        rest.trim() !== '' || (!limit && this.hasBlock(end)),
      );
    else if (at > start) this.tag(name, start, head);
    const inner = /^: +/.exec(rest)?.[0];
    if (inner)
      return limit ? this.element(at + inner.length, end) : this.line(at + inner.length, end);
    const textEnd = rest.trim() === '.' && limit === undefined ? this.endOfBlock(end) : end;
    if (/^!?=/.test(rest)) this.printed(at, end);
    else if (rest.trim() !== '') this.plainText(at, textEnd);
    return textEnd;
  }
}

export const compilePug: Compiler = (text, out, { isJade = false }) =>
  new PugReader(text, out, isJade).read();
