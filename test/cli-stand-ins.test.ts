// What stands in for the parts that a fresh checkout lacks.
import fs from 'node:fs';
import { APP, BAD, heldPorts, HEALTH, MAKE, notesOf, refusalOf, reportOf } from './support/loading';
import { project } from './support/projects';

const ports = heldPorts();
const ES_APP = `import express from 'express'; const app = express(); ${BAD} app.listen(0);`;

describe('an unbuilt addon', () => {
  const files = {
    'node_modules/digest/index.js': `const addon = require('./build/digest.node'); exports.Hash = addon.Hash;`,
  };

  test.each([
    [
      'index.js',
      `class A extends require('digest').Hash { name = 'a'; b() {} } new A().b(); ${APP}`,
    ],
    ['index.mjs', `import { Hash } from 'digest'; await new Hash().update('a'); ${ES_APP}`],
  ])('gets a stand-in in %s', (name, source) => {
    expect(notesOf({ ...files, [name]: source })).toContain('took the place of digest');
  });

  test('is known by its sources, whatever its package throws', () => {
    const own = {
      'node_modules/native/binding.gyp': '',
      'node_modules/native/index.js': `throw new Error('no extension');`,
    };
    expect(notesOf({ ...own, 'index.js': `require('native'); ${APP}` })).toContain(
      'place of native',
    );
  });

  test('gets none where the app does without it', () => {
    expect(notesOf({ ...files, 'index.js': `try { require('digest'); } catch {} ${APP}` })).toBe(
      '',
    );
  });

  test('is blamed where the app fails on its stand-in', () => {
    const source = `if (require('digest').version !== 2) throw new Error('wrong version'); ${APP}`;
    const message = refusalOf({ ...files, 'index.js': source });
    expect([message.includes('npm rebuild'), message.includes('wrong version')]).toEqual([
      true,
      false,
    ]);
  });
});

test.each([
  ['index.js', `const { PrismaClient, Role } = require('@prisma/client'); ${APP}`],
  ['index.js', `const { PrismaClient, Role } = require('./generated/prisma'); ${APP}`],
  ['index.mjs', `import { PrismaClient, Role } from '@prisma/client'; ${ES_APP}`],
])("Prisma's client and enums are stood in for in %s: %s", (name, source) => {
  const files = {
    'prisma/schema.prisma': 'enum Role {\n  ADMIN\n  USER // the rest\n}',
    'node_modules/@prisma/client/index.js': `module.exports = { ...require('.prisma/client/default') };`,
    [name]: `${source} Role.USER.trim(); new PrismaClient().$connect().constructor; new PrismaClient().user.findMany();`,
  };
  expect(notesOf(files)).toContain("Prisma's client, which is not generated");
});

test.each([
  [
    'config.example.js',
    'exports.a = "";',
    'index.js',
    `require('./config').a.trim(); require('fs').statSync('config.js'); exports.later = () => require('./config'); ${APP}`,
  ],
  ['config.json.dist', '{ "a": "" }', 'index.js', `require('./config.json').a.trim(); ${APP}`],
  ['app.sample.yml', 'a', 'index.js', `require('fs').readFileSync('app.yml'); ${APP}`],
  [
    'keys.default.mjs',
    'export const a = 1;',
    'index.mjs',
    `import { a } from './keys.mjs'; ${ES_APP}`,
  ],
])(
  '%s is read in place of the absent file, which is not written',
  (example, text, name, source) => {
    const folder = project({ [example]: text, [name]: source });
    expect(notesOf(folder)).toContain('was read in its place');
    expect(fs.readdirSync(folder).sort()).toEqual([example, name, 'node_modules'].sort());
  },
);

test('the config package gets a value for each key that it lacks', () => {
  const files = {
    'node_modules/config/index.js': `module.exports = new (class { has(key) { return key === 'port'; }
get(key) { if (!this.has(key)) throw new Error('not defined'); return 80; } })();`,
    'index.js': `const config = require('config'); new URL(config.get('db.mongoUri')); config.get('port').toFixed(); ${APP}`,
  };
  expect(notesOf(files)).toContain('stood in for db.mongoUri of the config package');
});

describe('a database client', () => {
  const using = (query) => ({
    'node_modules/pg/index.js': `exports.Client = class { escapeLiteral() {} query() {}
connect() { return new Promise((done, fail) => require('net').connect(${ports.closed}, '127.0.0.1', done).on('error', fail)); } };`,
    'index.js': `${MAKE} ${BAD} const db = new (require('pg').Client)();
(async () => { await db.connect(); await db.query('${query}'); ${HEALTH} app.listen(0); })();`,
  });

  test('seems connected, and no connection is made', () => {
    const { routes, whole, notes } = reportOf(using('select 1'));
    expect([routes, whole]).toEqual([2, true]);
    expect(notes).toBe('A stand-in made pg seem connected.\nThe app was started twice.');
  });

  test('gives no rows, since routes may be made from them', () => {
    expect(reportOf(using('select path from pages'))).toMatchObject({ routes: 1, whole: false });
  });
});
