// The process that the app is loaded in. The command ends it once it has answered.
import { writeSync } from 'node:fs';
import { resolve } from 'node:path';
import { isObject } from '../closures/peek';
import { causeOf, messageOf } from '../errors/message';
import { checkOptions } from '../options/check';
import type { Options } from '../options/options';
import { registry } from '../registry/registry';
import { CliError } from './arguments';
import { runCommand } from './commands';
import { readJson } from './entry';
import { loadApp, loadModule } from './load-app';
import { type Answer, ANSWER_DESCRIPTOR, type Job, JOB_VARIABLE } from './protocol';

const job = JSON.parse(process.env[JOB_VARIABLE] ?? '') as Job;
Reflect.deleteProperty(process.env, JOB_VARIABLE);
const folder = process.cwd();
const exit = process.exit.bind(process);

function answer(message: Answer): void {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;) {
    try {
      sent += writeSync(ANSWER_DESCRIPTOR, bytes, sent);
    } catch (error) {
      if ((error as { code?: string }).code !== 'EAGAIN') exit(2);
    }
  }
}

function fail(message: string): never {
  answer({ kind: 'failed', message });
  return exit(2);
}

function failToLoad(error: unknown): never {
  if (error instanceof CliError) fail(error.message);
  const stack = isObject(error) && 'stack' in error ? String(error.stack) : messageOf(error);
  const lines = stack
    .split('\n')
    .filter(
      (line) =>
        !/^\s+at .*(node:|routeproof[\\/]dist[\\/]cli)/.test(line) && !line.includes(__dirname),
    );
  const needsLoader = /\.[cm]?tsx?$/.test(job.entry) && job.imports.length === 0;
  fail(
    `the app could not be loaded: ${lines.slice(0, 10).join('\n')}${needsLoader ? '\nFor TypeScript, add --import tsx.' : ''}`,
  );
}

async function readConfig(file: string | undefined): Promise<Options> {
  if (file === undefined) return {};
  try {
    const loaded = file.toLowerCase().endsWith('.json')
      ? readJson(file)
      : await loadModule(resolve(file), false);
    return checkOptions((loaded as { default?: unknown } | undefined)?.default ?? loaded, file);
  } catch (error) {
    throw new CliError(`the config ${file} cannot be used: ${causeOf(error).split('\n')[0]}`);
  }
}

async function run(): Promise<void> {
  const config = await readConfig(job.flags.config);
  const { app, others } = await loadApp(job.entry);
  if (others > 0)
    process.stderr.write(
      `routeproof: the entry has ${others + 1} apps, and this is about the main one. Give each of the others an entry that exports it.\n`,
    );
  answer({ kind: 'loaded' });
  try {
    const options: Options = { ...config, ...registry.options.get(app) };
    // The app may have changed folder. Its views are relative to that one, and the command's files to this one.
    const views =
      options.views === undefined ? undefined : [options.views].flat().map((view) => resolve(view));
    process.chdir(folder);
    answer({ kind: 'done', ...runCommand(job, app, { ...options, views }) });
  } catch (error) {
    fail(causeOf(error));
  }
  exit(0);
}

process.exit = (code) =>
  fail(
    `the app called process.exit(${code ?? ''}) while it was loading. Give it what it needs to start, or name an entry that only builds the app.`,
  );
process.on('uncaughtException', failToLoad);
run().catch(failToLoad);
