// Pug, and Jade before it. One scanner serves both, whose own lexers share no token format.
import { HOLE, literally, type Spelling } from '../../base/text/holes';
import { BlockStack, type Condition, negated, UNKNOWN_CONDITION } from '../blocks';
import { type Code, conditionOf, parseExpression, Speller } from '../expressions';
import { type Hole, readMarkup, unescaped } from '../markup';
import { after, type Attribute, type Include, type Scan, type Scanner, type Tag } from '../scan';
import { helperUses } from '../script-calls';
import { afterBracket, attributesIn, type PugAttribute } from './pug-attributes';

const TAG_NAME = /\+\s*[\w-]*|\w(?:[-:\w]*\w)?|/y;
const SHORTHAND = /[.#][\w-]+/y;
const INCLUDE = /^(include|extends?)(:\S+)? +(\S.*?)\s*$/;
/** With a dash before it, a keyword is JavaScript's own. */
const KEYWORD =
  /^(?:-\s*\}?\s*)?(if|unless|else if|else|case|switch|each|for|while|mixin)(?![\w-])([^]*)/;
const CASE = /^(?:when +(?:"[^"]*"|'[^']*'|[^:\n])+|default(?![\w-]))(: +)?/;

class PugReader {
  private readonly tags: Tag[] = [];
  private readonly code: Code[] = [];
  private readonly statements: Code[] = [];
  private readonly includes: Include[] = [];
  private readonly scripts: string[] = [];
  private readonly stack = new BlockStack();
  private readonly speller: Speller;
  /** The blocks and forms that end when a line is indented no further than they are. */
  private readonly opened: { indent: number; what: 'block' | 'form' }[] = [];
  private indent = 0;

  constructor(private readonly text: string) {
    this.speller = new Speller(text, this.statements);
  }

  read(helper: string): Scan {
    const { text, tags, includes, scripts } = this;
    for (let start = 0; start < text.length;) {
      const end = after(text, '\n', start);
      this.indent = text.slice(start, end).search(/\S/);
      start = this.indent < 0 ? end : this.line(start + this.indent, end);
    }
    this.indent = 0;
    this.leave(text.length, false);
    const blocks = this.stack.finish(text.length);
    return {
      tags,
      includes,
      scripts,
      blocks,
      comments: [],
      ...helperUses(text, this.code, helper),
    };
  }

  /** Reads the line, and gives where the next starts. */
  private line(start: number, end: number): number {
    const line = this.text.slice(start, end);
    const [, keyword, rest = ''] = KEYWORD.exec(line) ?? [];
    const continues = this.leave(start, keyword?.startsWith('else') === true);
    if (keyword !== undefined) this.enter(keyword, rest, start, continues);
    if (/^(\/\/|:\w)/.test(line)) return this.endOfBlock(end);
    if (keyword !== undefined || /^(-|!?=)/.test(line)) {
      const codeEnd = line.trim() === '-' ? this.endOfBlock(end) : end;
      const code = this.addCode(start + (/^(-|!?=)/.exec(line)?.[0].length ?? 0), codeEnd);
      if (line.startsWith('-')) this.statements.push(code);
      return codeEnd;
    }
    const [, verb, filter, name] = INCLUDE.exec(line) ?? [];
    const option = CASE.exec(line);
    if (verb !== undefined)
      this.includes.push({
        kind: verb === 'include' || filter ? 'include' : 'layout',
        name,
        offset: start,
      });
    else if (option) return option[1] ? this.element(start + option[0].length) : end;
    else if (/^[|<]|^!\{/.test(line)) this.plainText(start, end);
    else return this.element(start);
    return end;
  }

  /** Ends what this line is not inside of, and tells whether it carries a choice on. */
  private leave(offset: number, isElse: boolean): boolean {
    for (let top = this.opened.at(-1); top && top.indent >= this.indent; top = this.opened.at(-1)) {
      if (isElse && top.what === 'block' && top.indent === this.indent) return true;
      this.opened.pop();
      if (top.what === 'block') this.stack.close(offset);
      else this.tags.push({ name: '/form', offset, attributes: [], hasMore: false });
    }
    return false;
  }

  private enter(keyword: string, rest: string, offset: number, continues: boolean): void {
    const test = (): Condition => conditionOf(parseExpression(rest.replace(/\{\s*$/, '')));
    if (continues) return this.stack.otherwise(offset, keyword === 'else' ? undefined : test());
    this.opened.push({ indent: this.indent, what: 'block' });
    if (/^(each|for|while|mixin)$/.test(keyword)) this.stack.open(offset);
    else if (keyword === 'unless') this.stack.open(offset, negated(test()));
    else this.stack.open(offset, keyword === 'if' ? test() : UNKNOWN_CONDITION);
  }

  private addCode(start: number, end: number): Code {
    const code = { text: this.text.slice(start, end), offset: start };
    this.code.push(code);
    return code;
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

  /** Text, which may hold HTML, `#{code}` and `#[tags]`. */
  private plainText(start: number, end: number, isHtml = true): void {
    const part = this.text.slice(start, end);
    const holes: Hole[] = [];
    const opening = /(?<!\\)(?:[#!]\{|#\[)/g;
    for (let found = opening.exec(part); found; found = opening.exec(part)) {
      const close = (opening.lastIndex = afterBracket(part, found.index + 1));
      const [from, to] = [start + found.index + 2, start + close - 1];
      if (found[0] === '#[') this.element(from, to);
      const source = found[0] === '#[' ? '' : this.addCode(from, to).text;
      holes.push({ start: found.index, end: close, output: () => this.speller.spell(source) });
    }
    if (!isHtml || !part.includes('<')) return;
    const { tags, scripts } = readMarkup(part, holes, []);
    this.scripts.push(...scripts);
    for (const tag of tags) {
      const attributes = tag.attributes.map((one) => ({
        ...one,
        start: start + one.start,
        end: start + one.end,
      }));
      this.tags.push({ ...tag, offset: start + tag.offset, attributes });
    }
  }

  private attribute({ name, start, end, isEscaped }: PugAttribute): Attribute {
    const source = this.text.slice(start, end);
    const value = (): Spelling[] =>
      (source === '' ? literally('') : this.speller.spell(source)).map((spelling) => {
        // Jade fills `#{}` inside a string.
        const text = spelling.text.replace(/#\{[^}]*\}/g, HOLE);
        const lead = spelling.lead ?? /^#\{([^}]*)\}/.exec(spelling.text)?.[1];
        return { text: isEscaped ? text : unescaped(text), lead };
      });
    const quote = /^["'`]/.test(source) ? 1 : 0;
    return { name, start: start + quote, end, source: source.slice(quote), value };
  }

  /** A tag's name, with its classes, its id and its brackets, which may run over several lines. */
  private head(offset: number): { tag: Tag; end: number } {
    const { text } = this;
    TAG_NAME.lastIndex = offset;
    const name = TAG_NAME.exec(text)?.[0].toLowerCase() ?? '';
    const tag: Tag = { name, offset, attributes: [], hasMore: false };
    for (let at = offset + name.length; ;) {
      SHORTHAND.lastIndex = at;
      const shorthand = SHORTHAND.exec(text)?.[0];
      const opener = ['(', '&attributes(', '#{'].find((one) => text.startsWith(one, at));
      if (shorthand !== undefined) {
        const value = (): Spelling[] => literally(shorthand.slice(1));
        const span = { start: at, end: (at += shorthand.length), source: shorthand };
        tag.attributes.push({ name: shorthand.startsWith('#') ? 'id' : 'class', ...span, value });
      } else if (opener !== undefined) {
        const start = at + opener.length;
        at = afterBracket(text, start - 1);
        const list = this.addCode(start, at - 1).text;
        if (opener !== '(' || name.startsWith('+')) tag.hasMore = true;
        else for (const one of attributesIn(list, start)) tag.attributes.push(this.attribute(one));
      } else return { tag, end: at };
    }
  }

  /** Reads a tag with all that belongs to it, and gives where that ends. */
  private element(start: number, limit?: number): number {
    const { tag, end: at } = this.head(start);
    if (!tag.name.startsWith('+')) this.tags.push(tag);
    if (tag.name === 'form') this.opened.push({ indent: this.indent, what: 'form' });
    const end = limit ?? after(this.text, '\n', at);
    const rest = this.text.slice(at, end);
    const inner = /^: +/.exec(rest)?.[0];
    if (inner) return limit ? this.element(at + inner.length, end) : this.nested(at + inner.length);
    const isBlock = rest.trim() === '.' && limit === undefined;
    const textEnd = isBlock ? this.endOfBlock(end) : end;
    if (tag.name === 'script') this.scripts.push(this.text.slice(at, this.endOfBlock(end)));
    if (/^!?=/.test(rest)) this.addCode(at + rest.indexOf('=') + 1, end);
    else this.plainText(at, textEnd, !/^(script|style|textarea)$/.test(tag.name));
    return textEnd;
  }

  /** What follows `li: ` counts as a line under it. */
  private nested(start: number): number {
    const end = after(this.text, '\n', start);
    const [, verb, , name] = INCLUDE.exec(this.text.slice(start, end)) ?? [];
    if (verb === undefined) return this.element(start);
    this.includes.push({ kind: 'include', name, offset: start });
    return end;
  }
}

export const scanPug: Scanner = (text, { helper }) => new PugReader(text).read(helper);
