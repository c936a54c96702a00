import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { directivesIn } from '../../src/checks/queries/ignores/comments/directives';
import { cli, node, project } from '../support/projects';

const IGNORE = 'routeproof-ignore';
const START = "const app = module.exports = require('express')();";
const broken = (url) => `app.get('${url}', (req, res) => res.send(req.params.id));`;

function findingsIn(folder, entry = 'app.js') {
  const { stdout } = cli(folder, 'check', entry, '--hints', '--format', 'json');
  return JSON.parse(stdout).findings;
}
const placesOf = (findings) =>
  findings.map(({ rule, location }) => `${rule} ${path.basename(location.file)}:${location.line}`);

describe('what is a comment, and which lines it is for', () => {
  // In each text, % stands for the directive.
  test.each([
    ['a.js', 'a();\n// %\nb();\nc();', ['2-3']],
    ['a.js', "// %\napp.get('/', (q, s) => {\n  s.send(`${'}'}\n)`);\n})\nb();", ['1-5']],
    ['a.js', "// %\nrouter\n  .route('/')\n  .get(\n    a,\n  );\nb();", ['1-6']],
    ['a.js', 'a(\n  // %\n  b,\n  c,\n);', ['2-3']],
    ['a.js', '// %\nif (a) {\n  b();\n}', ['1-2']],
    ['a.ts', '// %\nexport const a = (b: B<C>) =>\n  b.c;\nd();', ['1-3']],
    ['a.js', 'a(); // %: why\nb();', ['1-1']],
    ['a.js', '/* % */ a();\nb();', ['1-1']],
    ['a.js', '/**\n * Shows it.\n * %\n */\na();', ['1-5']],
    ['a.js', '// %\n// eslint-disable-next-line\na();', ['1-3']],
    ['a.js', '// %\n\na();', ['1-2']],
    ['a.js', "a('// %', `\n// %\n${b}`, /[/*]/, '% */');", []],
    ['a.js', '// Write % to excuse it.\n// `%`', []],
    ['a.js', "#!/usr/bin/env node\nconst a = /'/; // %", ['2-2']],
    [
      'a.ts',
      'class A<T> {\n  // %\n  @Get(":id")\n  a(@Param() b: T) { return b! / 2; } // %\n}',
      ['2-4', '4-4'],
    ],
    ['a.tsx', "const a = <p>It's</p>;\n// %\nb();", ['2-3']],
    ['a.ejs', '<%# % %>\n<a>\n<% // % %>\n<a>\n<a><% f(); /* % */ %>', ['1-2', '3-4', '5-5']],
    ['a.ejs', '<!-- %-->\n<a>\n<a title="<!-- % -->"><%= "<!-- % -->" %><%%# % %>', ['1-2']],
    ['a.pug', '//- %\na\n  // %\n  a\n- // %\na\n<!-- % -->\na', ['1-2', '3-4', '5-6', '7-8']],
    ['a.ejs', '<%# % %>\n<a id="<%= f("a") %>" <%= b > 1 %>\n  href="/x">\n<a\n>', ['1-3']],
    ['a.pug', '//- %\na.big(\n  title=f(")")\n  href="/x")\n  b', ['1-4']],
    ['a.pug', 'p see // %\na(title="<!-- % -->")', []],
    ['a.njk', '{#- % -#}\n<a>\n{{ "{# % #}" }}{% raw %}{# % #}{% endraw %}', ['1-2']],
    ['a.hbs', '{{! % }}\n<a>\n<a>{{!-- %--}}\n\\{{! % }}', ['1-2', '3-3']],
    ['a.html', '<p>%</p>\n{# % #}\n<a>\n<textarea><!-- % --></textarea>', ['2-3']],
    ['a.yaml', 'a: |\n  # %\nb: "# %"\n# %\nc: 1 # %', ['4-5', '5-5']],
  ])('%s: %j', (file, text, lines) => {
    const whole = text.replace(/(?<![<{%])%(?![>}%])/g, `${IGNORE} some-rule`);
    const found = directivesIn(whole, file);
    expect(found.map(({ firstLine, lastLine }) => `${firstLine}-${lastLine}`)).toEqual(lines);
    expect(found.filter(({ rule }) => rule !== 'some-rule')).toEqual([]);
  });
});

test('comments excuse their own rule and line, in files as Windows saves them', () => {
  const windows = (lines) => `\ufeff${lines.join('\r\n')}`;
  const findings = findingsIn(
    project({
      'app.js': windows([
        START,
        `// ${IGNORE} unused-param, missing-param: a gateway fills it`,
        broken('/a'),
        `${broken('/b')} // ${IGNORE} missing-param`,
        broken('/c'),
        "require('./more');",
      ]),
      'more.js': [
        `// ${IGNORE}`,
        `// ${IGNORE} mising-param`,
        `// ${IGNORE} missing-param`,
        `// ${IGNORE} openapi-drift`,
      ].join('\n'),
      'views/a.ejs': windows([
        `<%# ${IGNORE} broken-link %>`,
        '<a href="/x"></a>',
        '<a href="/y"></a>',
      ]),
      'views/b.ejs': `<!-- ${IGNORE} broken-link -->\n<p>`,
    }),
  );
  expect(placesOf(findings).sort()).toEqual([
    'broken-link a.ejs:3',
    'missing-param app.js:5',
    'unused-ignore app.js:2',
    'unused-ignore b.ejs:1',
    'unused-ignore more.js:1',
    'unused-ignore more.js:2',
    'unused-ignore more.js:3',
  ]);
  expect(findings.filter(({ location }) => location.file.endsWith('more.js'))).toMatchObject([
    { severity: 'hint', message: expect.stringContaining('names no rule') },
    { message: expect.stringContaining('Did you mean missing-param?') },
    { message: expect.stringContaining('Move it'), related: [{ location: { line: 5 } }] },
  ]);
});

test('a comment lets a strict app start, and one for a rule that is off gets no hint', () => {
  const folder = project({
    'app.js': `${START}
      const { routeproof, audit } = require('routeproof');
      app.use(routeproof(app, { strict: true, rules: { 'unused-param': 'off' } }));
      ${broken('/a')} // ${IGNORE} missing-param, unused-param
      const server = app.listen(0, '127.0.0.1', () => { console.log(audit(app)); server.close(); });`,
  });
  expect(node(folder, ['app.js'])).toMatchObject({ status: 0, stdout: '[]\n' });
});

test('a stale comment is found in an ES module with no finding', () => {
  const folder = project({
    'app.mjs': `import express from 'express';\n// ${IGNORE} missing-param\nexport default express().get('/', (req, res) => res.end());`,
  });
  expect(placesOf(findingsIn(folder, 'app.mjs'))).toEqual(['unused-ignore app.mjs:2']);
});

test('comments are read through a source map, even where the source was not shipped', () => {
  const folder = project({
    'src/app.ts': [
      START,
      'type A = 1;',
      `// ${IGNORE} missing-param`,
      broken('/a'),
      broken('/b'),
      `// ${IGNORE} param-type`,
    ].join('\n'),
  });
  const [source, outfile] = ['src/app.ts', 'out/app.js'].map((name) => path.join(folder, name));
  buildSync({ entryPoints: [source], outfile, sourcemap: true, minify: true });
  const expected = ['missing-param app.ts:5', 'unused-ignore app.ts:6'];
  expect(placesOf(findingsIn(folder, 'out/app.js'))).toEqual(expected);
  fs.rmSync(source);
  expect(placesOf(findingsIn(folder, 'out/app.js'))).toEqual(expected);
});

test('an app with no such comment loads neither the lexers nor the YAML parser', () => {
  const folder = project({
    'app.js': `${START} ${broken('/a')}
      require('routeproof').audit(app);
      console.log(Object.keys(require.cache).filter((file) => /[/\\\\](comments|yaml)[/\\\\]/.test(file)));`,
  });
  expect(node(folder, ['app.js']).stdout).toBe('[]\n');
});
