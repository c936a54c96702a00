// An expression of Nunjucks, written as JavaScript.
import type { Code, Fragment } from '../program';

export const STRING = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/.source;
const TOKEN = new RegExp(
  String.raw`${STRING}|r/(?:[^/\\]|\\.)+/\w*|\d+(?:\.\d+)?|[\p{L}_$][\p{L}\w$]*|[=!]==?|[<>]=|\*\*|//|\S`,
  'gu',
);
const WORDS = new Map(
  Object.entries({ and: '&&', or: '||', '~': '+', '//': '/', none: 'null', None: 'null' }),
);
const OPERATOR = /^([=!]==?|[<>]=?|\*\*?|\/\/?|[-+%~]|in|and|or)$/;
const RESERVED =
  /^(break|case|catch|class|const|continue|debugger|default|delete|do|enum|export|extends|finally|for|function|import|instanceof|let|new|return|super|switch|this|throw|try|typeof|var|void|while|with|await)$/;
const KEEPS_TEXT = /^(safe|escape|e|trim|string)$/;

/** A name that JavaScript keeps for itself ends in a mark, which the walk takes off again. */
export const nameFor = (name: string): string => (RESERVED.test(name) ? `${name}$$` : name);

export class Translator {
  private readonly tokens: Required<Fragment>[];
  private index = 0;

  constructor(source: string, offset: number) {
    this.tokens = [...source.matchAll(TOKEN)].map(({ 0: text, index }) => ({
      text,
      offset: offset + index,
    }));
  }

  peek(ahead = 0): string {
    return this.tokens[this.index + ahead]?.text ?? '';
  }

  take(text: string): boolean {
    return this.peek() === text && ++this.index > 0;
  }

  next(): Fragment {
    return this.tokens[this.index++] ?? { text: '' };
  }

  name(): Fragment {
    const token = this.next();
    return { ...token, text: nameFor(token.text) };
  }

  /** All that is left. What another engine of this family writes in its own way is unknown. */
  rest(): Code {
    const code = this.expression();
    return this.peek() === '' ? code : '$$unknown()';
  }

  expression(): Code {
    const value = this.operations();
    if (!this.take('if')) return value;
    const test = this.operations();
    return ['((', test, ')?', value, ':', this.take('else') ? this.expression() : "''", ')'];
  }

  /** With `isNegated`, only as far as a `not` reaches. */
  private operations(isNegated = false): Code {
    const code = [this.operand()];
    for (;;) {
      // Neither `in` nor its opposite is ever decided.
      if (this.peek(1) === 'in') this.take('not');
      const operator = this.peek();
      if (!OPERATOR.test(operator) || (isNegated && /^(and|or)$/.test(operator))) return code;
      this.index++;
      code.push(` ${WORDS.get(operator) ?? operator} `, this.operand());
    }
  }

  private operand(): Code {
    if (this.take('not')) return ['!(', this.operations(true), ')'];
    if (this.take('-')) return ['(-', this.operand(), ')'];
    let code = this.primary();
    for (;;) {
      if (this.take('.')) code = [code, ' .', this.next()];
      else if (this.take('[')) code = [code, '[', this.list(']'), ']'];
      else if (this.take('(')) code = [code, '(', this.list(')'), ')'];
      else if (this.take('|')) code = this.filtered(code);
      else if (this.take('is')) code = this.tested(code);
      else return code;
    }
  }

  private filtered(value: Code): Code {
    const { text: name } = this.next();
    const args = this.take('(') ? this.list(')') : [];
    if (KEEPS_TEXT.test(name)) return value;
    return /^(default|d)$/.test(name) && args.length > 0
      ? ['(', value, '||', args[0] as Code, ')']
      : ['$$unknown(', value, ',', args, ')'];
  }

  private tested(value: Code): Code {
    const sign = this.take('not') ? '!' : '';
    const { text: name } = this.next();
    const args = this.take('(') ? this.list(')') : [];
    return name === 'defined' || name === 'undefined'
      ? [sign, '(', value, name === 'defined' ? '!==' : '===', 'undefined)']
      : ['$$unknown(!', value, ',', args, ')'];
  }

  private primary(): Code {
    if (this.take('(')) return ['(', this.list(')'), ')'];
    if (this.take('[')) return ['[', this.list(']'), ']'];
    if (this.take('{')) return ['({', this.list('}'), '})'];
    const token = this.name();
    if (token.text.startsWith('r/')) return '$$unknown()';
    return { ...token, text: WORDS.get(token.text) ?? token.text.replace(/\r?\n/g, '\\n') };
  }

  /** Up to `closer`. Keywords go last, in one object, as Nunjucks hands them over. */
  list(closer: string, areParameters = false): Code[] {
    const [items, keywords]: [Code[], Code[]] = [[], []];
    while (this.peek() !== '' && !this.take(closer)) {
      const key = this.peek(1) === '=' || this.peek(1) === ':' ? this.next() : undefined;
      if (!key) items.push(this.expression(), ',');
      else if (this.next().text === ':') items.push([key, ':', this.expression()], ',');
      else if (areParameters) items.push([nameFor(key.text), '=', this.expression()], ',');
      else keywords.push(',', key, ':', this.expression());
      this.take(',');
    }
    return keywords.length > 0 ? [...items, ['{__keywords:1', keywords, '}']] : items.slice(0, -1);
  }
}
