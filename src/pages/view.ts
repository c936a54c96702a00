// One view file: decoded as editors save it, and compiled by its engine's rules.
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { LIMITS } from '../base/errors/limits';
import { type Location, locatorOf } from '../base/text/location';
import { compileEjs } from './engines/ejs';
import { compileHandlebars } from './engines/handlebars';
import { compileNunjucks } from './engines/nunjucks';
import { compilePug } from './engines/pug';
import { type Compiler, type Dialect, type Program, ProgramWriter } from './program';
import type { Syntax } from './setup';

export interface View {
  file: string;
  /** `html` is a file that is served as it is, or JSX. */
  syntax: Syntax | 'html';
  program: Program;
  locate: (offset: number) => Location;
}

const COMPILERS: Record<View['syntax'], Compiler> = {
  ejs: compileEjs,
  pug: compilePug,
  nunjucks: compileNunjucks,
  handlebars: compileHandlebars,
  html: (text, out) => out.text(text, 0),
};

function guessSyntax(text: string): Syntax {
  if (text.includes('<%')) return 'ejs';
  return /\{[%#]|\{\{\s*[\w$]+\(/.test(text.replaceAll('{{#', '')) ? 'nunjucks' : 'handlebars';
}

/** With no `given` syntax, the text itself tells. */
export function readView(
  file: string,
  given: View['syntax'] | undefined,
  dialect: Dialect,
): View | 'too large' | 'UTF-16' {
  if (statSync(file).size > LIMITS.viewBytes) return 'too large';
  const bytes = readFileSync(file);
  // The engines read UTF-8. Latin-1 keeps its tags readable to them, and UTF-16 does not.
  const start = bytes.subarray(0, 200);
  const zeros = start.filter((byte) => byte === 0).length;
  if (/^(fffe|feff)/.test(start.toString('hex')) || (start.length > 1 && zeros > start.length / 4))
    return 'UTF-16';
  const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').replace(/^\ufeff/, '');
  const syntax = given ?? guessSyntax(text);
  const out = new ProgramWriter();
  // Old Macs end a line with a bare carriage return.
  COMPILERS[syntax](text.replace(/\r(?!\n)/g, '\n'), out, dialect);
  return { file, syntax, program: out.finish(), locate: locatorOf(file, text) };
}
