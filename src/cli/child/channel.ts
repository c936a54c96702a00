// The child's job, and its way to answer.
import { writeSync } from 'node:fs';
import { type Answer, ANSWER_DESCRIPTOR, type Job, JOB_VARIABLE } from '../protocol';

export const job = JSON.parse(process.env[JOB_VARIABLE] ?? '') as Job;
Reflect.deleteProperty(process.env, JOB_VARIABLE);

const exit = process.exit.bind(process);

export function answer(message: Answer): void {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;) {
    try {
      sent += writeSync(ANSWER_DESCRIPTOR, bytes, sent);
    } catch (error) {
      if ((error as { code?: string }).code !== 'EAGAIN') exit(2);
    }
  }
}

export function lastAnswer(message: Answer): never {
  answer(message);
  return exit(message.kind === 'done' ? 0 : 2);
}
