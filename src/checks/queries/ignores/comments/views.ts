// The comments of a view: its engine's own, those of the code in its tags, and HTML's.
import { commentsInCode } from './code';
import { shifted, type Span } from './spans';

const QUOTED = /"[^"\n]*"|'[^'\n]*'/.source;

/** In each, the group `comment` is a comment, `code` is JavaScript, and the rest is neither. */
const EJS = /<%%|(?<comment><%#[^]*?%>)|<%(?<code>[^]*?)%>/.source;
const HANDLEBARS = /\\\{\{|(?<comment>\{\{~?!(?:--[^]*?--~?|[^]*?)\}\})/.source;
const NUNJUCKS =
  /(?<comment>\{#[^]*?#\})|\{%-?\s*(?:raw|verbatim)[^]*?end(?:raw|verbatim)|\{%[^]*?%\}/.source;
const OUTPUT = String.raw`\{\{(?!~?!)(?:${QUOTED}|[^"'}])*\}\}`;
const PUG = /^[ \t]*(?:(?<comment>\/\/.*)|-(?<code>.*))/.source;
const HTML = String.raw`(?<comment><!--[^]*?-->)|<(script|style|textarea)\b[^]*?<\/\2|<[a-z](?:${QUOTED}|[^"'<>])*>`;

const HTML_TAG = String.raw`<[a-z](?:<%(?:[^%]|%(?!>))*%>|"[^"]*"|'[^']*'|[^"'<>])*>`;
const UNBRACKETED = `${QUOTED}|[^"'()]`;
const PUG_TAG = String.raw`[\w.#-]+\((?:${UNBRACKETED}|\((?:${UNBRACKETED})*\))*\)`;
const OPENING_TAG = new RegExp(String.raw`^[ \t]*(?:${HTML_TAG}|${PUG_TAG})`, 'i');

/** The tag that `text` starts with, up to the end of its attributes. */
export const openingTagIn = (text: string): string => OPENING_TAG.exec(text)?.[0] ?? '';

function tagsOf(text: string, extension: string): string {
  if (/^\.(pug|jade)$/.test(extension)) return `${PUG}|${QUOTED}`;
  if (extension === '.ejs' || text.includes('<%')) return EJS;
  const isHandlebars = /^\.(hbs|handlebars)$/.test(extension) || /\{\{~?!/.test(text);
  return `${isHandlebars ? HANDLEBARS : NUNJUCKS}|${OUTPUT}`;
}

function commentsInTag({ 0: whole, groups = {} }: RegExpExecArray): Span[] {
  const { comment, code } = groups;
  const inCode = code === undefined ? [] : commentsInCode(code);
  const [first] = inCode;
  // A tag that holds only a comment is one, so that it can stand alone on its line.
  const besides = first && code ? code.slice(0, first.start) + code.slice(first.end) : 'more';
  return comment !== undefined || /^[-=_\s]*$/.test(besides)
    ? [{ start: 0, end: whole.length }]
    : shifted(inCode, whole.lastIndexOf(code ?? ''));
}

export function commentsInView(text: string, extension: string): Span[] {
  const tags = new RegExp(tagsOf(text, extension), 'gm');
  const markup = text.replace(tags, (tag) => ' '.repeat(tag.length));
  return [...text.matchAll(tags), ...markup.matchAll(new RegExp(HTML, 'gi'))]
    .flatMap((tag) => shifted(commentsInTag(tag), tag.index))
    .sort((a, b) => a.start - b.start);
}
