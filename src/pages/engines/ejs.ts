// EJS. Its tags are joined into one program, as EJS does it.
import { escapeRegExp } from '../../base/text/regex-syntax';
import type { Compiler } from '../program';

/** Up to EJS 2, `<% include name %>`. */
const OLD_INCLUDE = /^\s*include\s+([^\s(]\S*)\s*$/;

export const compileEjs: Compiler = (text, out, { delimiters }) => {
  const { openDelimiter = '<', delimiter = '%', closeDelimiter = '>' } = delimiters;
  const [open, mark, close] = [openDelimiter, delimiter, closeDelimiter].map(escapeRegExp);
  const tag = new RegExp(`${open}${mark}(${mark}|[=_#-]|)([^]*?)(?:[-_]?${mark}${close}|$)`, 'dg');
  let at = 0;
  for (const { 0: whole, 1: sign, 2: source = '', index, indices } of text.matchAll(tag)) {
    out.text(text.slice(at, index), at);
    at = index + whole.length;
    const offset = indices?.[2]?.[0] ?? index;
    const included = OLD_INCLUDE.exec(source)?.[1]?.replace(/['"]/g, '');
    if (sign === '#') continue;
    // `<%%` writes a tag for some other engine to fill.
    if (sign === delimiter) out.hole(index);
    else if (included) out.code({ text: `;$$include(${JSON.stringify(included)});`, offset });
    else if (sign === '=' || sign === '-')
      out.print({ text: source.replace(/;\s*$/, ''), offset }, index, sign === '-');
    else out.code(';', { text: source, offset }, '\n');
  }
  out.text(text.slice(at), at);
};
