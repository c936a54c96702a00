// Makes a database client seem connected. A query that reads data is never answered, since routes
// may be made from what it gives.
import type { EventEmitter } from 'node:events';
import { isFn, isObject, peek } from '../../../inspector/peek';
import { leavePending } from '../guards/connections';
import { type Method, onEachModule, packageOf, replaceMethod } from '../modules';
import { anything } from './anything';
import { lacking } from './lacks';

type Fake = (self: object, args: unknown[], original: Method) => unknown;

const READING_METHOD = /^(find(One|Many|First|Unique)\w*|toArray|count\w*|distinct|groupBy)$/;

/** A client whose reading methods stay pending. */
export const databaseOf = (driver: string): object =>
  anything((key) =>
    READING_METHOD.test(key) ? () => leavePending(`the database of ${driver}`) : undefined,
  );

/** By promise, and to a callback if there is one. */
function reply(args: unknown[], result: unknown): Promise<unknown> {
  const done = args.at(-1);
  if (isFn(done)) setImmediate(done as Method, null, result);
  return Promise.resolve(result);
}

const connecting =
  (...events: string[]): Fake =>
  (self, args) => {
    for (const event of events) setImmediate(() => (self as EventEmitter).emit(event));
    return reply(args, self);
  };

const answering =
  (driver: string, result: unknown): Fake =>
  (_, args) => {
    const sql = [args[0], peek(args[0], 'text'), peek(args[0], 'sql')].find(
      (text) => typeof text === 'string',
    );
    return /\bfrom\b/i.test(sql ?? '')
      ? leavePending(`the database of ${driver}`)
      : reply(args, result);
  };

function mysqlClient(): object {
  const query = (...args: unknown[]): unknown => answering('mysql2', [[]])({}, args, () => {});
  return anything((key) => (/^(query|execute)$/.test(key) ? query : undefined));
}

/** For each package: where one of its modules has the methods, what else is there, and the fakes. */
const DRIVERS: [name: string, path: string, mark: string, fakes: Record<string, Fake>][] = [
  [
    'mongoose',
    'prototype',
    'openUri',
    {
      openUri(self, args, original) {
        Object.assign(self, { db: databaseOf('mongoose'), client: databaseOf('mongoose') });
        return connecting('connected', 'open')(self, args, original);
      },
    },
  ],
  [
    'mongodb',
    'MongoClient',
    'connect',
    { connect: (_, args) => reply(args, databaseOf('mongodb')) },
  ],
  [
    'mongodb',
    'MongoClient.prototype',
    'db',
    { connect: connecting(), db: () => databaseOf('mongodb') },
  ],
  ...['DataSource', 'Connection'].map((name): (typeof DRIVERS)[number] => {
    const open: Fake = async (self) => {
      await (self as { buildMetadatas(): unknown }).buildMetadatas();
      return self;
    };
    const fakes = { initialize: open, connect: open, runMigrations: () => reply([], []) };
    return ['typeorm', `${name}.prototype`, 'buildMetadatas', fakes];
  }),
  ['sequelize', 'prototype', 'authenticate', { authenticate: connecting(), sync: connecting() }],
  ['@prisma/client', 'PrismaClient.prototype', '$connect', { $connect: connecting() }],
  ['knex', 'Migrator.prototype', 'latest', { latest: () => reply([], [0, []]) }],
  [
    'knex',
    'prototype',
    'ensureConnection',
    {
      run: (self, _, original) =>
        answering('knex', [])(self, [String(peek(self, 'builder'))], original),
    },
  ],
  [
    'pg',
    'Client.prototype',
    'escapeLiteral',
    { connect: connecting(), query: answering('pg', { rows: [] }) },
  ],
  [
    'mysql2',
    '',
    'PromisePool',
    { createConnection: () => reply([], mysqlClient()), createPool: mysqlClient },
  ],
  [
    'ioredis',
    'prototype',
    'sendCommand',
    {
      connect: connecting('connect', 'ready'),
      ping: (_, args) => reply(args, 'PONG'),
    },
  ],
  [
    '@redis/client',
    'default.prototype',
    'sendCommand',
    {
      connect(self, args, original) {
        // Its commands fail unless it is at least connecting.
        Promise.resolve(original.apply(self, args)).catch(() => {});
        return connecting('connect', 'ready')(self, args, original);
      },
      ping: (_, args) => reply(args, 'PONG'),
    },
  ],
];

/** Compiled packages export through getters. */
const memberOf = (value: unknown, key: string): unknown =>
  isObject(value) && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;

export function standInForDrivers(): void {
  const seen = new WeakSet<object>();
  onEachModule(({ exports }, file) => {
    const driver = packageOf(file);
    for (const [name, path, mark, fakes] of DRIVERS) {
      if (name !== driver) continue;
      const owner = path.split('.').filter(Boolean).reduce(memberOf, exports);
      if (!isObject(owner) || !isFn(peek(owner, mark)) || seen.has(owner)) continue;
      seen.add(owner);
      for (const [key, fake] of Object.entries(fakes))
        replaceMethod(
          owner,
          key,
          (original) =>
            function (...args) {
              return lacking('driver', name)
                ? fake(this, args, original)
                : original.apply(this, args);
            },
        );
    }
  });
}
