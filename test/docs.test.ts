// The manual is held to the product.
import fs from 'node:fs';
import path from 'node:path';
import * as exported from '../src';
import { RULE_NAMES } from '../src/settings/rule-names';
import { ruleNamed } from '../src/checks/audit/rule-list';
import { LIMITS } from '../src/base/errors/limits';
import { cli, node, project, ROOT } from './support/projects';
import { echo, hello } from './support/rule-cases';
import { EXPRESS_5, NEW_KOA } from './support/stacks';

const BOATS = { openapi: '3.1.0', paths: { '/boats/{id}': { get: {} } } };
const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const stems = (folder, ending) =>
  fs
    .readdirSync(path.join(ROOT, folder))
    .flatMap((name) => (name.endsWith(ending) ? [name.slice(0, -ending.length)] : []));
const sections = new Map(
  read('docs/rules.md')
    .split('\n## ')
    .slice(1)
    .map((text) => [text.split('\n')[0], text]),
);

test('each rule has a file, a test and a section', () => {
  const names = RULE_NAMES.toSorted();
  expect([
    stems('src/checks/rules', '.ts').sort(),
    stems('test/rules', '.test.ts').sort(),
    [...sections.keys()].sort(),
  ]).toEqual([names, names, names]);
});

test('a symptom leads to each rule', () => {
  const [, table] = /\n\| Symptom \|([^]*?)\n\n/.exec(read('docs/rules.md'));
  expect(RULE_NAMES.filter((name) => !table.includes(`(#${name})`))).toEqual([]);
});

test.each(RULE_NAMES)('the section of %s starts with its level and description', (name) => {
  const { name: ownName, level, description } = ruleNamed(name);
  expect(ownName).toBe(name);
  expect(sections.get(name)).toContain(`${name}\n\nDefault: ${level}. ${description}`);
});

test.each(RULE_NAMES)('the examples of %s are wrong and right as they say', (rule) => {
  const [, severity, wrong, right] =
    /Default: (\w+).*\n\nSymptom: [^]*\/\/ Wrong\n([^]*?)\n\/\/ Right\n([^]*?)```[^]*\nIt stays quiet when/.exec(
      sections.get(rule),
    );
  const findingsOf = (code) => {
    const { app, express } = (code.includes('ctx') ? NEW_KOA[1] : EXPRESS_5[1]).make();
    const requireAdmin = (req, res, next) => (req.get('x-admin') ? next() : res.sendStatus(403));
    const given = {
      app,
      express,
      echo,
      hello,
      views: project,
      routeproof: exported.routeproof,
      requireAdmin,
      named: exported.named,
      load: (req, res, next) => next(),
      find: async () => [],
    };
    new Function(...Object.keys(given), code)(...Object.values(given));
    const findings = exported.audit(app, {
      guards: code.includes('/admin') ? [{ path: '/admin*', use: requireAdmin }] : [],
      openapi: code.includes('/boats') ? BOATS : undefined,
    });
    return findings
      .filter((finding) => finding.severity !== 'hint' || finding.rule === rule)
      .map((finding) => `${finding.severity} ${finding.rule}`);
  };
  expect([severity, findingsOf(wrong), findingsOf(right)]).toEqual([
    ruleNamed(rule).level,
    [`${severity} ${rule}`],
    [],
  ]);
});

test("the README's change gets the README's report, and the same finding at startup", () => {
  const [, before, after, shown] = /```diff\n- (.*)\n\+ (.*)\n```\n\n```\n\$ .*\n([^]*?)```/.exec(
    read('README.md'),
  );
  const [, setUp] = /```js\n(.*require\('routeproof'\)[^]*?)```/.exec(read('README.md'));
  const appWith = (route, listenArguments = '3000') =>
    [
      "const express = require('express');",
      "const app = express().set('view engine', 'ejs').use(express.static('public'));",
      route,
      "  res.render('member', { id: req.params.id });",
      '});',
      `app.listen(${listenArguments});`,
    ].join('\n');
  const folder = project({
    'before.js': appWith(before),
    'app.js': appWith(after),
    'mounted.js': appWith(setUp + after, "0, '127.0.0.1', () => process.exit()"),
    'views/member.ejs': '<a href="/members/<%= id %>">Profile</a>',
    'public/client.js': 'export const load = (id) => fetch(`/members/${id}`);',
  });
  expect(cli(folder, 'before.js').stdout).toContain('0 errors, 0 warnings');
  expect(cli(folder).stdout).toContain(shown);
  expect(node(folder, ['mounted.js']).stderr).toContain(shown.split('app.js')[0]);
});

test('each limit is stated, in order', () => {
  const stated = [...read('docs/limits.md').matchAll(/^\|.*\| ([\d,]+) \|/gm)].map(([, figure]) =>
    Number(figure.replaceAll(',', '')),
  );
  expect(stated).toEqual(Object.values(LIMITS));
});

test('each export is documented', () => {
  const types = [...read('src/index.ts').matchAll(/export type \{(.*?)\}/gs)].flatMap(([, names]) =>
    names.match(/\w+/g),
  );
  expect(
    [...Object.keys(exported), ...types].filter(
      (name) => !read('docs/api.md').includes(`\`${name}\``),
    ),
  ).toEqual([]);
});

test('each link between the pages leads somewhere', () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = ['README.md', ...stems('docs', '.md').map((stem) => `docs/${stem}.md`)].flatMap(
    (page) =>
      [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].flatMap(
        ([link, target, anchor]) => {
          const file = target ? path.join(path.dirname(page), target) : page;
          return fs.existsSync(path.join(ROOT, file)) &&
            (!anchor || anchorsOf(file).includes(anchor))
            ? []
            : [`${page} ${link}`];
        },
      ),
  );
  expect(broken).toEqual([]);
});
