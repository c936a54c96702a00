// Handlebars, and Mustache, which it extends. The context at each depth is a variable: `$$0`, `$$1`.
import type { Code, Compiler, Dialect, Fragment, ProgramWriter } from '../program';
import { after } from '../spans';

const TOKEN = /"(?:\\"|[^"])*"|'(?:\\'|[^'])*'|[()=|]|(?:\[[^\]]*\]|[^\s()=|"'{}~&])+/g;
/** Braces in a string do not end a mustache. */
const MUSTACHE = /\{\{(?:"(?:\\"|[^"\n])*"|'(?:\\'|[^'\n])*'|[^}])*(?:\}~?\}\}|\}\}|\}|$)/y;
const COMMENT = /\{\{~?!(?:--[^]*?(?:--~?\}\}|$)|[^]*?(?:\}\}|$))/y;
const HEAD = /^\{\{~?\s*(#>|#\*|[#^/>*{&]|else(?![\w-])|)/;
const LITERAL = /^(-?\d+(\.\d+)?|true|false|null|undefined)$/;

function endOf(text: string, start: number): number {
  if (text.startsWith('{{{{', start)) return after(text, '}}}}', after(text, '{{{{/', start));
  const form = /^\{\{~?!/.test(text.slice(start, start + 4)) ? COMMENT : MUSTACHE;
  form.lastIndex = start;
  return form.test(text) ? form.lastIndex : text.length;
}

const quoted = (name: string): string => JSON.stringify(name.replace(/^["'[](.*).$/s, '$1'));

interface OpenBlock {
  closer: string;
  /** It has a context of its own, or may have. */
  context: 'same' | 'own' | 'unsure';
  parameters: string[];
  /** `{{else if}}` opened it, and it ends with the block around it. */
  isChained: boolean;
}

class Mustaches {
  private readonly blocks: OpenBlock[] = [];
  private tokens: Required<Fragment>[] = [];

  constructor(
    private readonly out: ProgramWriter,
    private readonly helpers: Dialect['helpers'],
  ) {}

  write(mustache: string, offset: number): void {
    const [head = '', sign = ''] = HEAD.exec(mustache) ?? [];
    this.tokens = [...mustache.slice(head.length).matchAll(TOKEN)].map(({ 0: text, index }) => ({
      text,
      offset: offset + head.length + index,
    }));
    if (sign === '/') this.close();
    else if (sign === 'else' || (sign === '^' && this.peek() === '')) this.otherwise();
    else if (sign === '^') this.open([';if (!', this.call(), ') {'], '}');
    else if (sign === '#') this.block(false);
    else if (sign === '#*') {
      const name = { text: `;$$inline(${quoted(this.peek(1))});`, offset };
      this.open([name, this.loop('$$unknown()', [])], '});', 'unsure');
    } else if (sign.endsWith('>')) this.partial(sign === '#>', offset);
    else if (sign !== '*') this.out.print(this.call(), offset, sign !== '');
  }

  private peek(ahead = 0): string {
    return this.tokens[ahead]?.text ?? '';
  }

  private contexts(): OpenBlock[] {
    return this.blocks.filter(({ context }) => context !== 'same');
  }

  private path({ text, offset }: Fragment): Code {
    if (LITERAL.test(text)) return text;
    if (/^["']/.test(text)) return { text: quoted(text), offset };
    const contexts = this.contexts();
    const [start = '', root, up = ''] =
      /^(@root\b)?((?:\.\.(?:\/|$))*)(?:this\b)?/.exec(text) ?? [];
    const depth = root ? 0 : contexts.length - Math.ceil(up.length / 3);
    const steps = text.slice(start.length).match(/\[[^\]]*\]|[^./]+/g) ?? [];
    const isParameter =
      start === '' && this.blocks.some((one) => one.parameters.includes(steps[0] ?? ''));
    const isUnsure = !root && contexts.slice(depth).some(({ context }) => context === 'unsure');
    const base = isParameter
      ? `$$_${steps.shift()?.replace(/\W/g, '_')}`
      : root
        ? '$$root'
        : text.startsWith('@') || depth < 0 || isUnsure
          ? '$$any'
          : `$$${depth}`;
    return { text: base + steps.map((step) => `[${quoted(step)}]`).join(''), offset };
  }

  private argument(): Code {
    const token = this.tokens.shift() ?? { text: 'undefined' };
    if (token.text !== '(') return this.path(token);
    const call = this.call(true);
    this.tokens.shift();
    return call;
  }

  private arguments(): { args: Code[]; hash: Code[] } {
    const [args, hash]: [Code[], Code[]] = [[], []];
    while (this.peek() !== '' && this.peek() !== ')' && this.peek(1) !== '|') {
      const [key] = this.peek(1) === '=' ? this.tokens.splice(0, 2) : [];
      if (key) hash.push(quoted(key.text), ':', this.argument(), ',');
      else args.push([this.argument(), ',']);
    }
    return { args, hash };
  }

  /** A value, or the call of a helper. */
  private call(isCall = false): Code {
    const [first] = this.tokens;
    const isHelper = this.helpers?.has(this.peek()) === true;
    const value = this.argument();
    const { args, hash } = this.arguments();
    const callee = isHelper ? { ...first, text: `$$helpers[${quoted(first?.text ?? '')}]` } : value;
    if (!isHelper && !isCall && args.length + hash.length === 0) return value;
    return [callee, '(', args, '{__keywords:1,', hash, '})'];
  }

  private loop(list: Code, parameters: readonly string[]): Code {
    const item = `$$${this.contexts().length + 1}`;
    return [';$$each(', list, `,(${item}) => {`, this.declared(parameters, item)];
  }

  private declared(parameters: readonly string[], first: string): string[] {
    return parameters.map(
      (name, index) => `let $$_${name.replace(/\W/g, '_')} = ${index ? '$$any' : first};`,
    );
  }

  private open(code: Code, closer: string, context: OpenBlock['context'] = 'same'): OpenBlock {
    const block = { closer, context, parameters: [], isChained: false };
    this.out.code(code);
    this.blocks.push(block);
    return block;
  }

  private block(isChained: boolean): void {
    const name = this.peek();
    const subject = this.argument();
    const { args, hash } = this.arguments();
    const parameters = this.tokens.slice(2, -1).map(({ text }) => text);
    const first = ['(', args[0] ?? '$$any,', ')'].flat().filter((code) => code !== ',');
    const inner = `$$${this.contexts().length + 1}`;
    const isHelper = this.helpers?.has(name) === true || args.length + hash.length > 0;
    // What a block helper is given, it may only test.
    const tested = ['$$unknown(', isHelper ? args.map((arg) => ['!', arg]) : ['!', subject], ')'];
    let block: OpenBlock;
    if (name === 'if' || name === 'unless')
      block = this.open([name === 'if' ? ';if (' : ';if (!', first, ') {'], '}');
    else if (name === 'each') block = this.open(this.loop(first, parameters), '});', 'own');
    else if (name === 'with') {
      const head = [';if (', first, `) { let ${inner} =`, first, ';'];
      block = this.open([head, this.declared(parameters, inner)], '}', 'own');
    } else if (this.helpers?.get(name)?.() && parameters.length === 0)
      block = this.open([';if (', tested, ') {'], '}');
    else {
      const head = [';if (', isHelper ? tested : subject, `) { let ${inner} = $$any;`];
      block = this.open([head, this.declared(parameters, inner)], '}', 'unsure');
    }
    Object.assign(block, { parameters, isChained });
  }

  private otherwise(): void {
    const block = this.blocks.at(-1);
    if (!block) return;
    this.out.code(block.closer === '}' ? '} else {' : `${block.closer}if ($$unknown()) {`);
    Object.assign(block, { closer: '}', context: 'same', parameters: [] });
    if (this.peek() !== '') this.block(true);
  }

  private close(): void {
    const block = this.blocks.pop();
    this.out.code(block?.closer ?? '}');
    if (block?.isChained) this.close();
  }

  /** A partial's block is what shows when the partial is not there. */
  private partial(hasBlock: boolean, offset: number): void {
    if (this.peek().startsWith('@')) return this.out.hole(offset);
    const name = this.peek() === '(' ? this.argument() : quoted(this.tokens.shift()?.text ?? '');
    const { args, hash } = this.arguments();
    const context = args[0] ?? [this.path({ text: 'this' }), ','];
    this.out.code(
      { text: ';$$partial(', offset },
      name,
      ',',
      context,
      '{',
      hash,
      `},${hasBlock});`,
    );
    if (hasBlock) this.open(this.loop('$$unknown()', []), '});', 'unsure');
  }
}

export const compileHandlebars: Compiler = (text, out, { helpers }) => {
  const mustaches = new Mustaches(out, helpers);
  let at = 0;
  for (let start = text.indexOf('{{'); start >= 0; start = text.indexOf('{{', at)) {
    const end = endOf(text, start);
    const code = text.slice(start, end);
    const isEscaped = text[start - 1] === '\\' && text[start - 2] !== '\\';
    const before = text.slice(at, isEscaped ? start - 1 : start);
    out.text(code[2] === '~' ? before.trimEnd() : before, at);
    // express-hbs names a view's layout in a comment.
    const layout = /^\{\{!<\s+(\S+?)\s*\}\}/.exec(code)?.[1];
    if (isEscaped || code.startsWith('{{{{')) out.hole(start);
    else if (layout) out.code({ text: `;$$layout(${JSON.stringify(layout)});`, offset: start });
    else if (!/^\{\{~?!/.test(code)) mustaches.write(code, start);
    at = end;
    if (code.endsWith('~}}')) while (/\s/.test(text[at] ?? '')) at++;
  }
  out.text(text.slice(at), at);
};
