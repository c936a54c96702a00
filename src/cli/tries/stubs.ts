// For each database client, a preload that makes it seem connected. Wrappers come before drivers.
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
    'mongoose.Connection.prototype.openUri = async function (uri, options, done) {',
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
    "require('mongodb').MongoClient.prototype.connect = async function (done) {",
    '  done?.(null, this);',
    '  return this;',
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
};

const CLIENT_FILE = new RegExp(`node_modules/(${Object.keys(STUBS).join('|')})/`);

/** The database client that a module belongs to. */
export const clientOf = (file: string): string | undefined =>
  CLIENT_FILE.exec(file.replaceAll('\\', '/'))?.[1];

export const stubFor = (clients: readonly string[]): string[] =>
  Object.entries(STUBS).find(([name]) => clients.includes(name))?.[1] ?? [
    '// Replace the function that the app awaits, in the module that has it.',
    "require('./db').connect = async () => {};",
  ];
