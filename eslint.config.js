const fs = require('node:fs');
const path = require('node:path');
const js = require('@eslint/js');
const globals = require('globals');
const typescript = require('typescript-eslint');

/** The folders of src in the order that data flows through them. Each may import only from those before it. */
const FOLDERS = [
  'base',
  'inspector',
  'evaluator',
  'models',
  'analysis',
  'routes',
  'pages',
  'settings',
  'urls',
  'checks',
  'report',
  'middleware',
  'cli',
];
const SOURCE = path.join(__dirname, 'src');
const NEVER_LOADED = /^(express|koa|@koa\/router|koa-router)(\/|$)/;

/** The rule that a file is, or whose own folder it is in. */
const ruleOf = (file) => /^checks[\\/]rules[\\/]([\w-]+)/.exec(path.relative(SOURCE, file))?.[1];

const folderOf = (file) => path.relative(SOURCE, file).split(path.sep)[0];
const resolve = (from, specifier) => {
  const base = path.resolve(path.dirname(from), specifier);
  return [`${base}.ts`, path.join(base, 'index.ts')].find((file) => fs.existsSync(file));
};
const importsOf = (file) =>
  [...fs.readFileSync(file, 'utf8').matchAll(/(?:from |require\(|import\()'(\.[^']*)'/g)].flatMap(
    ([, specifier]) => resolve(file, specifier) ?? [],
  );
const reaches = (file, goal, seen = new Set()) =>
  file === goal ||
  (!seen.has(file) && seen.add(file) && importsOf(file).some((next) => reaches(next, goal, seen)));

const oneWayImports = {
  create(context) {
    const { filename } = context;
    const check = (node) => {
      const specifier = String(node?.value);
      const report = (message) => context.report({ node, message });
      const target = specifier.startsWith('.') ? resolve(filename, specifier) : undefined;
      const rank = (file) =>
        FOLDERS.includes(folderOf(file)) ? FOLDERS.indexOf(folderOf(file)) : Infinity;
      if (NEVER_LOADED.test(specifier))
        report('The frameworks are optional peers, which the source never loads.');
      if (specifier === 'node:inspector' && folderOf(filename) !== 'inspector')
        report('Only inspector/ uses the inspector.');
      if (target && ruleOf(target) && ruleOf(filename) && ruleOf(target) !== ruleOf(filename))
        report('A rule imports no other rule. What two rules share is a query.');
      else if (target && rank(target) > rank(filename))
        report(
          `${folderOf(filename)}/ comes before ${folderOf(target)}/, so it cannot import from it.`,
        );
      else if (target && reaches(target, filename)) report('This import makes a cycle.');
    };
    return {
      'ImportDeclaration, ExportNamedDeclaration[source]': (node) => check(node.source),
      'CallExpression[callee.name="require"]': (node) => check(node.arguments[0]),
    };
  },
};

const ASKS_WHICH_FRAMEWORK = {
  selector:
    ':matches(MemberExpression > .property, ObjectPattern > Property > .key)[name=/^(style|generation)$/]',
  message: 'Ask app.framework what the code means, not which framework it is.',
};
const NAMES_FRAMEWORK = {
  selector:
    'Literal[value=/\\b(express|koa)\\b/i], TemplateElement[value.raw=/\\b(express|koa)\\b/i]',
  message: 'A rule names no framework. Take the words from words.framework.',
};

const unused = ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }];

module.exports = typescript.config(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'no-unused-vars': unused } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'one-way-imports': oneWayImports } } },
    rules: {
      'local/one-way-imports': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': unused,
      // require() is how the audit, the parser and the inspector are loaded only on need.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  {
    files: ['src/checks/{queries,rules}/**/*.ts'],
    rules: { 'no-restricted-syntax': ['error', ASKS_WHICH_FRAMEWORK] },
  },
  {
    files: ['src/checks/rules/*.ts'],
    rules: { 'no-restricted-syntax': ['error', ASKS_WHICH_FRAMEWORK, NAMES_FRAMEWORK] },
  },
  {
    files: ['test/**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { globals: globals.jest },
    // A handler's number of parameters is often the point of a test.
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { args: 'none' }],
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
);
