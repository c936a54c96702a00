// What the command and its child process tell each other. The child answers in lines of JSON on a pipe of their own.
import type { Invocation } from './arguments';

export const JOB_VARIABLE = 'ROUTEPROOF_JOB';
export const ANSWER_DESCRIPTOR = 3;

export interface Job extends Invocation {
  entry: string;
  colour: boolean;
}

export interface Outcome {
  output: string;
  status: number;
}

export type Answer =
  { kind: 'loaded' } | ({ kind: 'done' } & Outcome) | { kind: 'failed'; message: string };
