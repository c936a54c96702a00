// The child's job, and its way to talk to the command.
import { readSync, writeSync } from 'node:fs';
import { type Answer, ANSWER_DESCRIPTOR, type Job, JOB_VARIABLE, type Order } from '../protocol';

export const job = JSON.parse(process.env[JOB_VARIABLE] ?? '') as Job;
Reflect.deleteProperty(process.env, JOB_VARIABLE);

/** The real one, which runs the app's `exit` listeners. */
export const exit = process.exit.bind(process);

/** How many bytes were moved. With none, the command has gone. */
function transfer(move: () => number): number {
  for (;;) {
    try {
      return move() || exit(0);
    } catch (error) {
      if (!/^E(AGAIN|INTR)$/.test((error as { code?: string }).code ?? '')) exit(0);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

export function answer(message: Answer): void {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;)
    sent += transfer(() => writeSync(ANSWER_DESCRIPTOR, bytes, sent));
}

/** None of the app's code runs meanwhile. */
export function nextOrder(): Order {
  let line = Buffer.alloc(0);
  while (!line.includes('\n')) {
    const chunk = Buffer.alloc(4096);
    const size = transfer(() => readSync(ANSWER_DESCRIPTOR, chunk));
    line = Buffer.concat([line, chunk.subarray(0, size)]);
  }
  return JSON.parse(line.toString()) as Order;
}
