// One try, in a child process, so that whatever the app holds open, the command ends.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOME } from '../../base/home';
import { CliError } from '../error';
import {
  type Answer,
  ANSWER_DESCRIPTOR,
  type Job,
  JOB_VARIABLE,
  type Problem,
  type Standing,
} from '../protocol';
import { showProgress } from './progress';

const DEFAULT_SECONDS = 30;
const HAS_GROUPS = process.platform !== 'win32';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** Of an app that prints without end, only the end is kept. */
const MOST_OUTPUT = 1_000_000;
/** A process that left the group may hold the pipes open. */
const DRAIN_MILLISECONDS = 500;

export interface Surroundings {
  folder: string;
  nodeFlags: string[];
  env: NodeJS.ProcessEnv;
}

type Ending = Exclude<Answer, { kind: 'loading' | 'loaded' }>;
/** With what the app printed meanwhile. */
export type Result = Ending & { printed: string };

function endingOf(child: ChildProcess, job: Job): Promise<Ending> {
  const seconds = Number(job.flags.timeout ?? DEFAULT_SECONDS);
  let standing: Standing = { awaited: [], clients: [], hasMadeApp: false };
  const stopProgress = showProgress(job, () => standing);
  let timer: NodeJS.Timeout;
  let onSignal: (signal: string) => void;
  return new Promise<Ending>((done, fail) => {
    const stuck = (problem: Problem): void => done({ kind: 'stuck', problem, standing });
    timer = setTimeout(() => stuck({ why: 'late', seconds }), seconds * 1000);
    createInterface(child.stdio[ANSWER_DESCRIPTOR] as Readable).on('line', (line) => {
      const answer = JSON.parse(line) as Answer;
      if (answer.kind === 'loading') standing = answer.standing;
      else if (answer.kind !== 'loaded') done(answer);
      else {
        clearTimeout(timer);
        stopProgress();
      }
    });
    onSignal = (signal) => fail(new CliError(`stopped by ${signal}.`));
    for (const signal of SIGNALS) process.once(signal, onSignal);
    child.on('error', fail);
    child.on('close', (code, signal) =>
      stuck({ why: 'ended', how: signal ?? `exit code ${code}` }),
    );
  }).finally(() => {
    clearTimeout(timer);
    stopProgress();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  });
}

function end(child: ChildProcess): void {
  try {
    if (HAS_GROUPS && child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
    else child.kill('SIGKILL');
  } catch {
    // It has ended already.
  }
}

export async function attempt(job: Job, { folder, nodeFlags, env }: Surroundings): Promise<Result> {
  const script = (name: string): string => join(HOME, 'cli/child', name);
  const args = ['--require', script('preload.js'), ...nodeFlags, script('main.js')];
  const child = spawn(process.execPath, args, {
    cwd: folder,
    env: { ...env, [JOB_VARIABLE]: JSON.stringify(job) },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    // In a group of its own, so that the processes that it starts end with it.
    detached: HAS_GROUPS,
  });
  let printed = '';
  for (const stream of [child.stdout, child.stderr])
    stream?.setEncoding('utf8').on('data', (text: string) => {
      printed = (printed + text).slice(-MOST_OUTPUT);
    });
  const closed = once(child, 'close').catch(() => {});
  let ending: Ending;
  try {
    ending = await endingOf(child, job);
  } finally {
    end(child);
    await Promise.race([closed, sleep(DRAIN_MILLISECONDS, undefined, { ref: false })]);
    for (const stream of child.stdio) stream?.destroy();
  }
  return { ...ending, printed };
}
