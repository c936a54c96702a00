// For each database client, a preload that makes it seem connected. Wrappers come before drivers.
import type { Standing } from '../protocol';

/** A database whose every member and result is itself. */
const ANYTHING = [
  "const get = (_, key) => (key === 'then' ? undefined : key === Symbol.toPrimitive ? String : any);",
  'const any = new Proxy(() => {}, { get, apply: () => any });',
];

const STUBS: Record<string, string[]> = {
  typeorm: [
    "const { DataSource, Connection } = require('typeorm');",
    'const { prototype } = DataSource ?? Connection;',
    'prototype.initialize = prototype.connect = async function () {',
    '  await this.buildMetadatas();',
    '  return this;',
    '};',
  ],
  sequelize: [
    "const { prototype } = require('sequelize').Sequelize;",
    'prototype.authenticate = prototype.sync = async () => {};',
  ],
  mongoose: [
    "const mongoose = require('mongoose');",
    ...ANYTHING,
    'mongoose.Connection.prototype.openUri = async function (uri, options, done) {',
    '  this.db = this.client = any;',
    "  setImmediate(() => ['connected', 'open'].forEach((event) => this.emit(event)));",
    "  if (typeof done === 'function') done(null, this);",
    '  return this;',
    '};',
  ],
  '@prisma/client': ["require('@prisma/client').PrismaClient.prototype.$connect = async () => {};"],
  knex: [
    "require('knex/lib/execution/runner').prototype.run = async () => [];",
    "require('knex/lib/migrations/migrate/Migrator').Migrator.prototype.latest = async () => [0, []];",
  ],
  mongodb: [
    "const { MongoClient } = require('mongodb');",
    ...ANYTHING,
    'MongoClient.prototype.db = () => any;',
    'MongoClient.connect = MongoClient.prototype.connect = async (...args) => {',
    "  if (typeof args.at(-1) === 'function') setImmediate(args.at(-1), null, any);",
    '  return any;',
    '};',
  ],
  pg: [
    "const { prototype } = require('pg').Client;",
    'const giving = (result) => async (...args) => {',
    "  if (typeof args.at(-1) === 'function') setImmediate(args.at(-1), null, result);",
    '  return result;',
    '};',
    'Object.assign(prototype, { connect: giving(), query: giving({ rows: [] }) });',
  ],
  mysql2: [
    'const client = { query: async () => [[]], execute: async () => [[]], release() {}, on() {} };',
    'const open = async () => client;',
    'const createPool = () => ({ ...client, getConnection: open });',
    "Object.assign(require('mysql2/promise'), { createConnection: open, createPool });",
  ],
  ioredis: [
    "const { prototype } = require('ioredis');",
    'prototype.sendCommand = async () => null;',
    'prototype.connect = async function () {',
    "  setImmediate(() => ['connect', 'ready'].forEach((event) => this.emit(event)));",
    '};',
  ],
  redis: [
    "const redis = require('redis');",
    'const createClient = (options) =>',
    '  Object.assign(redis.createClient(options), { connect: async function () { return this; } });',
    "require.cache[require.resolve('redis')].exports = { ...redis, createClient };",
  ],
};

const ANY_CLIENT = [
  '// Put in your own module, and the function of it that the app awaits.',
  "require('./db').connect = async () => {};",
];

const CLIENT_FILE = new RegExp(`node_modules/(${Object.keys(STUBS).join('|')})/`);

/** The database client that a module belongs to. */
export const clientOf = (file: string): string | undefined =>
  CLIENT_FILE.exec(file.replaceAll('\\', '/'))?.[1];

/** Of an app's clients, the one that it waits for. Only Redis is told apart, by its port. */
export function stubFor({ clients, awaited }: Standing): string[] {
  const isRedis = awaited.some((address) => /redis|:6379$/.test(address));
  const name = Object.keys(STUBS).find(
    (client) => clients.includes(client) && client.includes('redis') === isRedis,
  );
  return STUBS[name ?? ''] ?? ANY_CLIENT;
}
