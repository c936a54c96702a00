// What the command and its child process tell each other. The child answers in lines of JSON on a
// pipe of their own.
import type { Fix } from '../checks/audit/fixes';
import type { Unseen } from '../checks/audit/unseen';
import type { Invocation } from './arguments';

export const JOB_VARIABLE = 'ROUTEPROOF_JOB';
export const BABEL_VARIABLE = 'ROUTEPROOF_BABEL';
export const ANSWER_DESCRIPTOR = 3;

export interface Job extends Invocation {
  entry: string;
  /** What the app's script passes to it. */
  args: string[];
  /** Where the command was called. The app may run in another folder. */
  folder: string;
  colour: boolean;
  offline: boolean;
  /** The variables come from an example file, in place of `.env`. */
  usesExample: boolean;
  /** Take an app that was never started, or that has only middleware. */
  isLastResort: boolean;
  /** What was guessed on the way to this try. */
  notes: string[];
  unseen?: Unseen;
}

export interface Outcome {
  output: string;
  status: number;
  /** Notes that the output has no place for. They go to standard error. */
  asides?: string[];
  /** What `--fix` would change. */
  fixes?: Fix[];
}

export type Problem =
  | { why: 'threw'; stack: string; code?: string }
  | { why: 'exited'; code: string }
  /** The process died without a word of its own. */
  | { why: 'ended'; how: string }
  | { why: 'late'; seconds: number }
  | { why: 'no-app' }
  | { why: 'no-routes'; hasMiddleware: boolean }
  /** An app with routes was built, and is neither exported nor listening. */
  | { why: 'unstarted' };

/** How far a try has come. */
export interface Standing {
  /** The addresses that refused a connection, or have not answered. */
  awaited: string[];
  /** The database clients that the app has loaded. */
  clients: string[];
  hasMadeApp: boolean;
}

export type Answer =
  | { kind: 'loading'; standing: Standing }
  | { kind: 'loaded' }
  | { kind: 'done'; outcome: Outcome }
  /** Another try may get further. */
  | { kind: 'stuck'; problem: Problem; standing: Standing }
  /** No other try would help. */
  | { kind: 'failed'; message: string };
