import path from 'node:path';
import { RULE_NAMES } from '../src/settings/rule-names';
import { cli, node, project, ROOT } from './support/projects';

const APP = `const express = require('express'), app = (module.exports = express());
app.get('/m/:id', (req, res) => res.send(req.params.idd));
app.use('api', express.Router());`;

describe.each([
  ['the workspace', {}, 'site/server/app.js'],
  ['a checkout inside the workspace', { 'site/.git/HEAD': '' }, 'server/app.js'],
])('from a folder of %s', (_, files, file) => {
  const as = (format) => {
    const root = project({ 'site/server/app.js': APP, ...files });
    const args = [path.join(ROOT, 'dist/cli/main.js'), '--format', format];
    return node(path.join(root, 'site/server'), args, { GITHUB_WORKSPACE: root }).stdout;
  };

  test('each annotation has a path from the root', () => {
    expect(as('github').match(/(?<=^::\w+ file=)[^,]*/gm)).toEqual([file, file]);
  });

  test('each SARIF result has one too, each rule its help, and the notes are kept', () => {
    const [{ results, tool, invocations }] = JSON.parse(as('sarif')).runs;
    expect(
      results.map(({ locations }) => locations[0].physicalLocation.artifactLocation.uri),
    ).toEqual([file, file]);
    expect(tool.driver.rules).toMatchObject(
      RULE_NAMES.map((id) => ({
        shortDescription: { text: expect.stringMatching(/\w\.$|[)'"]\.$/) },
        help: { text: expect.stringContaining(id) },
      })),
    );
    expect(invocations[0].toolExecutionNotifications[0].message.text).toContain('app.js');
  });
});

test('the summary counts the hints that it hides', () => {
  const folder = project({
    'index.js': `module.exports = require('express')().get('/m/:id', (req, res) => res.sendFile(__filename));`,
  });
  expect(cli(folder).stdout).toMatch(/^routeproof: .*0 warnings, 1 hint that check --hints shows/);
  expect(cli(folder, '--hints').stdout).toMatch(/^hint [^]*0 warnings, 1 hint \(/);
  expect(JSON.parse(cli(folder, '--format', 'json').stdout)).toMatchObject({
    findings: [],
    summary: { hints: 1 },
  });
});
