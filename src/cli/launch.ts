// Runs a command in a child process, so that whatever the app holds open, the command ends.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { wantsColour } from '../report/console';
import { CliError, type Invocation } from './arguments';
import { readBaseline } from './baseline';
import { findEntry } from './entry';
import { type Answer, ANSWER_DESCRIPTOR, type Job, JOB_VARIABLE, type Outcome } from './protocol';

const DEFAULT_SECONDS = 30;
const HAS_GROUPS = process.platform !== 'win32';

const importFlag = (name: string): string =>
  `--import=${/\.\w+$/.test(name) && existsSync(name) ? pathToFileURL(resolve(name)).href : name}`;

export function runInChild(invocation: Invocation): Promise<Outcome> {
  const { flags, switches, imports } = invocation;
  // A damaged baseline is refused before any of the app's code runs.
  if (flags.baseline !== undefined)
    readBaseline(flags.baseline, switches.includes('update-baseline'));
  const job: Job = {
    ...invocation,
    entry: findEntry(invocation.entry),
    colour: wantsColour(process.stdout),
  };
  const seconds = Number(flags.timeout ?? DEFAULT_SECONDS);
  const child = spawn(process.execPath, [...imports.map(importFlag), join(__dirname, 'child.js')], {
    env: { ...process.env, [JOB_VARIABLE]: JSON.stringify(job) },
    // The app's own output goes to standard error.
    stdio: ['ignore', 2, 2, 'pipe'],
    // In a group of its own, so that the processes that it starts end with it.
    detached: HAS_GROUPS,
  });
  const pipe = child.stdio[ANSWER_DESCRIPTOR] as Readable;

  return new Promise<Outcome>((done, fail) => {
    const late = `the app did not start within ${seconds} s. It must export its app or call listen(); if it is only slow, raise --timeout.`;
    const timer = setTimeout(() => fail(new CliError(late)), seconds * 1000).unref();
    createInterface(pipe).on('line', (line) => {
      const answer = JSON.parse(line) as Answer;
      if (answer.kind === 'loaded') clearTimeout(timer);
      else if (answer.kind === 'done') done(answer);
      else fail(new CliError(answer.message));
    });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
      process.once(signal, () => fail(new CliError(`stopped by ${signal}.`)));
    child.on('error', fail);
    child.on('close', (code, signal) =>
      fail(
        new CliError(
          `the app's process ended (${signal ?? `exit code ${code}`}) before it could be read. Its output is above.`,
        ),
      ),
    );
  }).finally(() => {
    pipe.destroy();
    try {
      if (HAS_GROUPS && child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
      else child.kill('SIGKILL');
    } catch {
      // It has ended already.
    }
  });
}
