// Writes schema.json, which gives an editor the keys of routeproof.config.json and the names of the rules.
const fs = require('node:fs');
const path = require('node:path');
const { transformSync } = require('esbuild');

const root = path.join(__dirname, '..');

function ruleNames() {
  const source = fs.readFileSync(path.join(root, 'src/settings/rule-names.ts'), 'utf8');
  const { code } = transformSync(source, { loader: 'ts', format: 'iife', globalName: 'names' });
  return new Function(`${code} return names.RULE_NAMES;`)();
}

const RULES = ruleNames();
const text = (description) => ({ description, type: 'string', minLength: 1 });
const flag = (description) => ({ description, type: 'boolean' });
const texts = (description, ...others) => ({
  description,
  anyOf: [text(), { type: 'array', items: text() }, ...others],
});
const object = (description, properties) => ({
  description,
  type: 'object',
  properties,
  additionalProperties: false,
});
const level = { enum: ['off', 'hint', 'warning', 'error'] };
const ignored = object(undefined, {
  rule: { enum: RULES },
  path: text("A declared path or a broken link's target, or a prefix that ends in *."),
  file: text('A glob, such as legacy/**.'),
});

const schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'routeproof settings',
  allowComments: true,
  allowTrailingCommas: true,
  ...object('Paths start at the folder of this file.', {
    $schema: text(),
    entry: text('The file that makes the app.'),
    require: texts('Modules to load before it.'),
    connect: flag('true lets the app connect from the first try on, and false never does.'),
    baseline: text('The file of known findings, which are left out.'),
    clients: texts("The folders of the front end's source, or false for none.", { const: false }),
    rules: object('A level for each rule.', Object.fromEntries(RULES.map((rule) => [rule, level]))),
    ignore: {
      description: 'Findings to leave out.',
      type: 'array',
      items: { ...ignored, minProperties: 1 },
    },
    audit: flag('false turns the startup audit off.'),
    strict: flag('An error stops the startup.'),
    explain: flag('false stops the line that explains a 404.'),
    page: {
      description: 'Serve the route page: true for /__routes, or a path.',
      type: ['boolean', 'string'],
    },
    openapi: { description: 'An OpenAPI document, or its file.', type: ['string', 'object'] },
    views: texts('Template folders, in place of those that are found.'),
    basePath: {
      description: 'The prefix that a proxy strips. url() takes it only from routeproof().',
      type: 'string',
    },
    origin: text('Where absolute URLs start. url() takes it only from routeproof().'),
    local: text("The helper's name in templates. url() takes it only from routeproof()."),
  }),
};
fs.writeFileSync(path.join(root, 'schema.json'), `${JSON.stringify(schema, undefined, 2)}\n`);
