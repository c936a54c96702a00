// Nunjucks, and the engines that share its marks, such as Swig, Twig and Liquid.
import { escapeRegExp } from '../../base/text/regex-syntax';
import type { Code, Compiler, ProgramWriter } from '../program';
import { after } from '../spans';
import { STRING, Translator } from './nunjucks-expressions';

/** Where the code that starts at `from` ends. A string or an object in it may hold the closing mark. */
function endOfCode(text: string, from: number, closer: string): number {
  const token = new RegExp(`${STRING}|[{}]|${escapeRegExp(closer)}`, 'g');
  let depth = 0;
  token.lastIndex = from;
  for (let found = token.exec(text); found; found = token.exec(text)) {
    if (depth <= 0 && text.startsWith(closer, found.index)) return found.index;
    depth += found[0] === '{' ? 1 : found[0] === '}' ? -1 : 0;
  }
  return text.length;
}

function namesIn(words: Translator): Code[] {
  const names: Code[] = [words.name()];
  while (words.take(',')) names.push(words.name());
  return names;
}

class Statements {
  /** What ends each block that is open. */
  private readonly closers: string[] = [];

  constructor(private readonly out: ProgramWriter) {}

  write(words: Translator, offset: number): void {
    const { out, closers } = this;
    const { text: keyword } = words.next();
    const call = (name: string): Code => ({ text: `;$$${name}(`, offset });
    switch (keyword) {
      case 'if':
      case 'unless':
        closers.push('}');
        return out.expression(keyword === 'if' ? ';if ((' : ';if (!(', words.rest(), ')) {');
      case 'elif':
      case 'elseif':
      case 'elsif':
        return out.expression('} else if (', words.rest(), ') {');
      case 'else':
        out.code(
          closers.at(-1) === '}' ? '} else {' : [closers.at(-1) ?? '', 'if ($$unknown()) {'],
        );
        return void closers.splice(-1, 1, '}');
      case 'switch':
        closers.push('}');
        return out.expression(';!(', words.rest(), ');if ($$unknown()) {');
      case 'case':
      case 'default':
        return closers.at(-1) === '}' ? out.code('} else if ($$unknown()) {') : out.hole(offset);
      case 'for':
      case 'asyncEach':
      case 'asyncAll': {
        const names = namesIn(words).map((name) => [name, ',']);
        // With several names, they are a key and a value, or the parts of an item.
        const head =
          names.length > 1
            ? [',($$item, $$key, [', names, '], loop) => {']
            : [',(', names, '$$key, $$pair, loop) => {'];
        words.take('in');
        closers.push('});');
        return out.expression(call('each'), words.rest(), head);
      }
      case 'macro': {
        const name = words.name();
        closers.push('};');
        words.take('(');
        return out.code(';var ', name, '= function (', words.list(')', true), ') {');
      }
      case 'call': {
        const parameters = words.take('(') ? words.list(')', true) : [];
        closers.push('}}));');
        return out.expression([call('raw'), '$$with('], words.rest(), [
          ',{caller(',
          parameters,
          '){',
        ]);
      }
      case 'set':
      case 'assign': {
        const names = namesIn(words).map((name) => [name, '=']);
        if (words.take('=')) return out.expression([';var ', names], words.rest(), ';');
        closers.push('});');
        return out.code(';var ', names, '$$unknown();', call('each'), '$$unknown(), () => {');
      }
      case 'block':
        closers.push('});');
        return out.code(call('block'), JSON.stringify(words.peek()), ',"replace", () => {');
      case 'extends':
        return out.expression(call('extends'), words.expression(), ');');
      case 'include': {
        const name = words.expression();
        return out.expression(call('include'), name, `,${words.take('ignore')});`);
      }
      case 'import': {
        const name = words.expression();
        words.take('as');
        return out.expression([';var ', words.name(), { text: '=$$import(', offset }], name, ');');
      }
      case 'from': {
        const [file, names]: [Code, Code[]] = [words.expression(), []];
        for (words.take('import'); names.length === 0 || words.take(',');) {
          const name = words.name();
          names.push(name, ':', words.take('as') ? words.name() : name, ',');
        }
        return out.expression([';var {', names, { text: '}=$$import(', offset }], file, ');');
      }
      case 'filter':
        closers.push('}');
        return out.code('{');
      default:
        if (/^end(if|unless|switch|for|each|all|macro|call|set|block|filter)$/.test(keyword))
          return out.code(closers.pop() ?? '}');
        // An extension may write anything, and set any name.
        return out.code(call('raw'), '$$extension());');
    }
  }
}

export const compileNunjucks: Compiler = (text, out, { delimiters }) => {
  const { blockStart = '{%', variableStart = '{{', commentStart = '{#' } = delimiters;
  const { blockEnd = '%}', variableEnd = '}}', commentEnd = '#}' } = delimiters;
  const statements = new Statements(out);
  const marks = [blockStart, variableStart, commentStart].sort((a, b) => b.length - a.length);
  const opening = new RegExp(marks.map(escapeRegExp).join('|'), 'g');
  let at = 0;
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const { 0: mark, index: start } = found;
    const trims = text[opening.lastIndex] === '-';
    out.text(trims ? text.slice(at, start).trimEnd() : text.slice(at, start), at);
    if (mark === commentStart) {
      at = opening.lastIndex = after(text, commentEnd, opening.lastIndex);
      continue;
    }
    const closer = mark === blockStart ? blockEnd : variableEnd;
    const offset = opening.lastIndex + (trims ? 1 : 0);
    const codeEnd = endOfCode(text, offset, closer);
    const source = text.slice(offset, codeEnd).replace(/-$/, '');
    const words = new Translator(source, offset);
    at = Math.min(codeEnd + closer.length, text.length);
    if (mark === variableStart) out.print(words.rest(), start, /\|\s*safe\b/.test(source));
    else if (/^(raw|verbatim|comment)$/.test(words.peek())) {
      at = after(text, blockEnd, after(text, `end${words.peek()}`, at));
      out.hole(start);
    } else statements.write(words, start);
    if (text[codeEnd - 1] === '-') while (/\s/.test(text[at] ?? '')) at++;
    opening.lastIndex = at;
  }
  out.text(text.slice(at), at);
};
