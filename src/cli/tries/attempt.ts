// One try, in a child process, so that whatever the app holds open, the command ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOME } from '../../base/home';
import { CliError } from '../error';
import {
  type Answer,
  ANSWER_DESCRIPTOR,
  type Job,
  JOB_VARIABLE,
  type Order,
  type Outcome,
  type Standing,
  type Stop,
} from '../protocol';
import type { Plan, Surroundings } from './plan';
import { showProgress } from './progress';

const HAS_GROUPS = process.platform !== 'win32';
/** Of an app that prints without end, only the end is kept. */
const MOST_OUTPUT = 1_000_000;
/** In milliseconds: for the child to notice that it is late, to clean up, and to drain its pipes. */
const GRACE = { late: 3000, exit: 3000, drain: 500 };

const after = (milliseconds: number): Promise<void> =>
  sleep(milliseconds, undefined, { ref: false });

export class Attempt {
  standing: Standing = { addresses: [], awaited: [], lacks: [], hasMadeApp: false };
  /** What the app has printed. */
  printed = '';
  private readonly child;
  private readonly channel: Duplex;
  private readonly lines: AsyncIterator<string>;
  private readonly exited: Promise<Stop>;
  private readonly closed: Promise<unknown>;
  private isLoading = true;
  private ending: Promise<void> | undefined;

  constructor(
    readonly plan: Plan,
    private readonly job: Job,
    { folder, nodeFlags, env }: Surroundings,
  ) {
    const script = (name: string): string => join(HOME, 'cli/child', name);
    const args = ['--require', script('preload.js'), ...nodeFlags, script('main.js')];
    const child = spawn(process.execPath, args, {
      cwd: folder,
      env: { ...env, [JOB_VARIABLE]: JSON.stringify(job) },
      // Its input stays open, since some apps stop when that ends.
      stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
      // In a group of its own, so that the processes that it starts end with it.
      detached: HAS_GROUPS,
    });
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.printed = (this.printed + text).slice(-MOST_OUTPUT);
      });
    this.child = child;
    this.channel = child.stdio[ANSWER_DESCRIPTOR] as Duplex;
    this.lines = createInterface(this.channel)[Symbol.asyncIterator]();
    this.closed = once(child, 'close').catch(() => {});
    this.exited = once(child, 'exit').then(
      ([code, signal]) => ({ why: 'ended', how: String(signal ?? `exit code ${code}`) }),
      (error: unknown) => ({ why: 'ended', how: String(error) }),
    );
  }

  /** Gives nothing if the process has died. */
  private async nextAnswer(): Promise<Exclude<Answer, { kind: 'failed' }> | undefined> {
    const line = await this.lines.next().catch(() => undefined);
    const answer = line?.done === false ? (JSON.parse(line.value) as Answer) : undefined;
    if (answer?.kind !== 'failed') return answer;
    await this.end();
    process.stderr.write(this.printed);
    throw new CliError(answer.message);
  }

  private async follow(): Promise<Stop | undefined> {
    while (this.isLoading) {
      const answer = await this.nextAnswer();
      if (!answer) return this.exited;
      if ('standing' in answer) this.standing = answer.standing;
      this.isLoading &&= answer.kind === 'loading';
    }
    // Its last output is in other pipes.
    return sleep(5, undefined);
  }

  /** Resolves once `standing` is final. A child that has an app then waits for an order. */
  async load(): Promise<void> {
    const { seconds } = this.job;
    const stopProgress = showProgress(this.job, () => this.standing);
    const late = after(seconds * 1000 + GRACE.late).then((): Stop => ({ why: 'late', seconds }));
    const stop = await Promise.race([this.follow(), late]).finally(stopProgress);
    if (stop) this.standing = { ...this.standing, stop };
    if (!this.standing.app) await this.end();
  }

  async report(order: Order): Promise<Outcome> {
    this.channel.write(`${JSON.stringify(order)}\n`);
    const answer = await this.nextAnswer();
    await this.end();
    process.stderr.write(this.printed);
    if (answer?.kind === 'done') return answer.outcome;
    throw new CliError("the app's process ended while it was being read.");
  }

  /** Lets the app run its `exit` listeners, and then ends all that it started. */
  end(): Promise<void> {
    return (this.ending ??= (async () => {
      const { child } = this;
      this.channel.on('error', () => {}).end();
      if (this.isLoading) child.kill(HAS_GROUPS ? 'SIGHUP' : 'SIGKILL');
      await Promise.race([this.exited, after(GRACE.exit)]);
      try {
        if (HAS_GROUPS && child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
        else child.kill('SIGKILL');
      } catch {
        // It has ended already.
      }
      // A process that left the group may hold the pipes open.
      await Promise.race([this.closed, after(GRACE.drain)]);
      for (const stream of child.stdio) stream?.destroy();
    })());
  }
}
