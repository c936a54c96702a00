import { hello, loud } from '../support/rule-cases';
import { site } from '../support/sites';

const findingsIn = (name, text, more) =>
  loud(
    site({ [`views/${name}`]: text, ...more }, ({ app }) =>
      app.put('/basket', hello).get('/out', hello),
    ).findings,
  );

const FILE = '<input type="file" name="cover"><button>';

test.each([
  ['a.ejs', '<form action="/basket" method="PUT">', /sent as GET.*\?_method=PUT/],
  ['a.hbs', '<form action="/basket" method="psot">', /no form method PSOT/],
  ['a.ejs', `<form action="/basket" method="post">${FILE}</form>`, /cover.*enctype="multipart/],
  [
    'a.njk',
    `<form action="/basket" method="post" enctype="multipart/formdata">${FILE}`,
    /not multipart/,
  ],
  ['a.pug', `form(action='/basket' method='post')\n  p: input(type='file' name='cover')`, /cover/],
  ['a.ejs', `<form action="/out" enctype="multipart/form-data">${FILE}`, /sent as GET/],
  ['a.ejs', '<form action="/basket?_method=PUT"><button></form>', /replace the _method/],
  [
    'a.ejs',
    '<form action="/out"><form action="/basket" method="post"></form></form>',
    /inside another/,
  ],
  [
    'a.pug',
    `form(action='/out')\n  form(action='/basket' method='post')\n    button`,
    /inside another/,
  ],
])('finds, in %s: %s', (name, text, says) => {
  const findings = findingsIn(name, text);
  expect(findings.map(({ rule, location }) => [rule, location.file.endsWith(name)])).toEqual([
    ['broken-form', true],
  ]);
  expect(findings[0].message).toMatch(says);
});

test.each([
  ['a.ejs', `<form action="/basket" method="Post" enctype="Multipart/Form-Data">${FILE}`],
  ['a.ejs', `<form action="/basket" method="post" enctype="<%= type %>">${FILE}`],
  ['a.ejs', `<form action="/basket" method="post" <%- more %>>${FILE}`],
  ['a.ejs', '<form action="/basket" method="post"><input type="file"><button></form>'],
  ['a.ejs', `<form action="/basket" method="post"></form>${FILE}`],
  [
    'a.ejs',
    `<form action="/basket" method="post">${FILE}<button formenctype="multipart/form-data">`,
  ],
  ['a.ejs', `<form hx-post="/basket" hx-encoding="multipart/form-data">${FILE}`],
  ['a.ejs', '<form action="/basket" method="<%= verb %>">'],
  ['a.ejs', '<form action="/basket" method="put" data-remote="true">'],
  ['a.ejs', '<body hx-boost="true"><form action="/basket" method="put">'],
  ['a.ejs', '<form action="/out" method="delete">'],
  [
    'a.ejs',
    '<% if (a) { %><form action="/out"><% } else { %><form action="/books/1"><% } %></form>',
  ],
  [
    'a.ejs',
    '<% if (a) { %><form action="/out"><% } else { %><form action="/out"><% } %><% if (a) { %></form><% } else { %></form><% } %>',
  ],
  ['a.pug', `form(action='/basket' method='post')\n  button\ninput(type='file' name='cover')`],
])('leaves, in %s: %s', (name, text) => expect(findingsIn(name, text)).toEqual([]));

test('leaves a form that a script of the site sends', () => {
  const script = `document.querySelector('form.upload').onsubmit = (e) => fetch(to, { body: new FormData(e.target) })`;
  const form = `<form class="wide upload" action="/basket" method="post">${FILE}</form>`;
  expect(findingsIn('a.ejs', form, { 'public/up.js': script })).toEqual([]);
});
