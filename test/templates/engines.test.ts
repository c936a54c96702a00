// Each compiler is held against its engine: the view is rendered for real, a real HTML parser reads
// the page, and the links in it must be the ones that the walk spelled.
import path from 'node:path';
import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { escapeRegExp } from '../../src/base/text/regex-syntax';
import { withStars } from '../../src/base/text/holes';
import { attributesIn } from '../../src/pages/engines/pug-attributes';
import { live } from '../../src/evaluator/live';
import { unknown } from '../../src/evaluator/values';
import { contentsOf } from '../../src/pages/contents';
import { walkPage } from '../../src/pages/walk/walker';
import { readView } from '../../src/pages/view';
import { project } from '../support/projects';

const RENDER = {
  ejs: (text, values, delimiters) => require('ejs').render(text, values, delimiters),
  pug: (text, values) => require('pug').render(text, values),
  handlebars: (text, values) => require('hbs').handlebars.compile(text)(values),
  nunjucks: (text, values, tags) =>
    new (require('nunjucks').Environment)([], { tags }).renderString(text, values),
};

const folder = project({});
function scan(syntax, text, delimiters = {}, given = unknown) {
  require('node:fs').writeFileSync(path.join(folder, 'view'), text);
  const view = readView(path.join(folder, 'view'), syntax, { delimiters });
  return contentsOf(walkPage(view, { helper: 'url', given, viewFor: () => undefined }));
}

const addressesIn = ({ attrs = [], childNodes = [] }) => [
  ...attrs.filter(({ name }) => /^(href|src|action)$/.test(name)).map(({ value }) => value),
  ...childNodes.flatMap(addressesIn),
];

const CASES = [
  ['ejs', `<a href="/a/<%= id %>/b"><A HREF=/c><img src='/d'>`, ['/a/*/b', '/c', '/d']],
  ['ejs', `<a href="<%- on ? "/a" : \`/b/\${id}\` %>">`, ['/a', '/b/*']],
  ['ejs', `<a href="/a<% if (on) { %>/b<% } else if (id) { %>/c<% } %>">`, ['/a/b', '/a/c', '/a']],
  ['ejs', `<a <% if (on) { %>href="/a"<% } else { %>href="/b"<% } %>>`, ['/a', '/b']],
  ['ejs', `<a href="/a<% list.forEach((one) => { %>/<%= one %><% }) %>">`, ['/a*']],
  ['ejs', `<% const top = '/a', other = 1 %><a href="<%= top + '/b' -%>">`, ['/a/b']],
  ['ejs', `<% let to = '/a'; if (on) to += '/b' %><a href="<%= to %>">`, ['/a/b', '/a']],
  ['ejs', `<% let to = '/a'; if (on) to = '/b' %><a href="<%= to; %>">`, ['/b', '/a']],
  ['ejs', `<%# <a href="/a"> %><% /* %><a href="/b"><% */ %><% // c %><a href="/d">`, ['/d']],
  ['ejs', `<a href="&#47;a&#x2f;b?c&amp;d"><a href="/caf&eacute;">`, ['/a/b?c&d', '/caf*']],
  ['ejs', `<!-- <a href="/a"> --><script>'<a href="/b">'</SCRIPT><a href="/c">`, ['/c']],
  ['ejs', `<a href="/a/<%%= id %>">`, ['/a/*']],
  ['ejs', `<a href="/<?= on ? "a" : "b" ?>">`, ['/a', '/b'], { delimiter: '?' }],
  ['ejs', `<a href="/a/[%= id %]">`, ['/a/*'], { openDelimiter: '[', closeDelimiter: ']' }],
  ['pug', `a.x#y(href='/a/' + id title="t").z`, ['/a/*']],
  ['pug', `a(href=on ? '/a' : '/b', @click='go' :x="y")`, ['/a', '/b']],
  ['pug', `li: a(\n  "href"=\`/a/\${id}\`\n  title=')'\n) x`, ['/a/*']],
  ['pug', `p a #[a(href='/a') b #[img(src='/b')]] \\#[a(href='/c')]`, ['/a', '/b']],
  ['pug', `p.\n  <a href="/a/#{id}">x</a>\n| <img src="/b">\n<img src="/c">`, ['/a/*', '/b', '/c']],
  ['pug', `//\n  a(href='/a')\nscript.\n  '<a href="/b">'\na(href='/c')`, ['/c']],
  ['pug', `- var to = '/a'\nif on\n  - to = '/b'\nform(action=to)`, ['/b', '/a']],
  ['pug', `case on\n  when true: a(href='/a')\n  default\n    a(href='/b')`, ['/a', '/b']],
  ['pug', `mixin go(to)\n  a(href=to)\n+go('/b')(href='/a')`, ['/b']],
  ['pug', `a(href!='/a&#47;b')\nform-field(href='/c')\nformat`, ['/a/b', '/c']],
  ['handlebars', `<a href="/a/{{id}}/{{{id}}}/{{~ id ~}}">`, ['/a/*/*/*']],
  ['handlebars', `<a href="{{#if on}}/a{{else if id}}/b{{else}}/c{{/if}}">`, ['/a', '/b', '/c']],
  ['handlebars', `<a href="/a{{^on}}/b{{/on}}">`, ['/a/b', '/a']],
  ['handlebars', `{{!-- }} <a href="/a"> --}}{{! <a href="/b"> }}<a href="/c">`, ['/c']],
  ['handlebars', `<a href="/a/{{lookup this "}}"}}/b"><a href="/c/\\{{id}}">`, ['/a/*/b', '/c/*']],
  ['nunjucks', `<a href="{{ '/a/' ~ id | urlencode ~ '/b' }}">`, ['/a/*/b']],
  [
    'nunjucks',
    `<a href="{{- '/a' if on else '/b' -}}"><a href="{{ '/c' | upper }}">`,
    ['/a', '/b', '*'],
  ],
  [
    'nunjucks',
    `<a href="/a{% if on %}/b{% elif id %}/c{% else %}/d{% endif %}">`,
    ['/a/b', '/a/c', '/a/d'],
  ],
  [
    'nunjucks',
    `{% set top = '/a' %}{# <a href="/b"> #}<a href="{{ top }}/{{ "}}" | length }}">`,
    ['/a/*'],
  ],
  ['nunjucks', `<a href="/a/<$ id $>">`, ['/a/*'], { variableStart: '<$', variableEnd: '$>' }],
].map(([syntax, text, expected, delimiters]) => ({ syntax, text, expected, delimiters }));

test.each(CASES)('$syntax: $text', ({ syntax, text, expected, delimiters }) => {
  const spelled = scan(syntax, text, delimiters).links.flatMap((link) => link.spellings);
  expect(spelled.map((one) => withStars(one.text))).toEqual(expected);
  const forms = spelled.map((one) => escapeRegExp(one.text).replaceAll('\0', '.*'));
  for (const on of [true, false]) {
    const page = RENDER[syntax](text, { on, id: 7, list: [1, 2] }, delimiters);
    const addresses = addressesIn(parseFragment(page));
    expect(addresses).not.toEqual([]);
    for (const address of addresses) expect(address).toMatch(new RegExp(`^(${forms.join('|')})$`));
  }
});

test.each([
  [
    'ejs',
    `<% if (a && !b.c) { %><a href=/1><% } else if (locals.d) { %><a href=/2><% } %><a href=/3>`,
  ],
  ['pug', `if a && !b.c\n  a(href='/1')\nelse if locals.d\n  p: a(href='/2')\na(href='/3')`],
  ['nunjucks', `{% if a and not b.c %}<a href=/1>{% elif d %}<a href=/2>{% endif %}<a href=/3>`],
  [
    'handlebars',
    `{{#if a}}{{#unless b.c}}<a href=/1>{{/unless}}{{/if}}{{#d}}<a href=/2>{{/d}}<a href=/3>`,
  ],
])('%s: the values decide its conditions', (syntax, text) => {
  const property = fc.property(fc.boolean(), fc.boolean(), fc.boolean(), (a, c, d) => {
    const values = { a, b: { c }, d };
    const { links } = scan(syntax, text, {}, (name) => live(values[name]));
    expect(links.map(({ written }) => written)).toEqual(
      addressesIn(parseFragment(RENDER[syntax](text, values))),
    );
  });
  fc.assert(property, { seed: 13, numRuns: 20 });
});

test("Pug's attributes are split as its lexer splits them", () => {
  const name = fc.constantFrom('a', 'data-b', '"(c)"', "'d.e'", ':f', '@g', 'h:i');
  const value = fc.constantFrom(
    ...[`'x, y'`, `"it's"`, '`${a} b`', 'a.b', `a + '/' + b`, `a ? 'b' : 'c'`, '(a || b)'],
    ...['{ a: 1, b: [2, 3] }', `f(a, ')')`, `a.replace(/'/g, '')`, 'a > 1', '!a'],
  );
  const operator = fc.constantFrom('=', '!=', ' = ');
  const gap = fc.constantFrom(' ', ', ', ',', '\n  ');
  const attribute = fc.tuple(name, operator, value, gap).map((parts) => parts.join(''));
  const property = fc.property(fc.array(attribute, { maxLength: 4 }), (attributes) => {
    const list = attributes.join('');
    const lexed = require('pug-lexer')(`p(${list})`).filter(({ type }) => type === 'attribute');
    expect(
      attributesIn(list, 0).map((one) => [one.name, list.slice(one.start, one.end).trim()]),
    ).toEqual(lexed.map((token) => [token.name, token.val.trim()]));
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});

test('no text makes a compiler or the walk throw', () => {
  const marks = ['<%', '<%=', '%>', '{{', '{{#if a}}', '{{else}}', '{{/if}}', '}}', '{% if a %}'];
  const more = [
    '{% else %}',
    '{% endif %}',
    '<a href="',
    '<form ',
    '</form>',
    '"',
    '>',
    '/x',
    '\n',
  ];
  const pug = [
    '  ',
    'a(href=',
    ')',
    '#[',
    '#{',
    'if (a) {',
    '}',
    'else',
    ': ',
    '&#x110000;',
    'url(',
  ];
  const text = fc.array(fc.constantFrom(...marks, ...more, ...pug), { maxLength: 20 });
  const property = fc.property(fc.constantFrom(...Object.keys(RENDER)), text, (syntax, parts) => {
    for (const { place } of scan(syntax, parts.join('')).links)
      expect(place.offset).toBeLessThanOrEqual(parts.join('').length);
  });
  fc.assert(property, { seed: 13, numRuns: 400 });
});
