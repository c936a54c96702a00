// What the command and its child process tell each other. They do so in lines of JSON, on a pipe
// of their own.
import type { Fix } from '../checks/audit/fixes';
import type { Unseen } from '../checks/audit/unseen';
import type { Invocation } from './arguments';

export const JOB_VARIABLE = 'ROUTEPROOF_JOB';
export const COMPILER_VARIABLE = 'ROUTEPROOF_COMPILER';
export const ANSWER_DESCRIPTOR = 3;

/** Something that is absent from the checkout or the machine, and that can be stood in for. */
export interface Lack {
  kind: 'addon' | 'prisma' | 'config' | 'file' | 'driver';
  /** The package, the key, or the path. */
  name: string;
}

export interface Job extends Invocation {
  entry: string;
  /** What the app's script passes to it. */
  args: string[];
  /** Where the command was called. The app may run in another folder. */
  folder: string;
  colour: boolean;
  offline: boolean;
  /** How long the app may take to start. */
  seconds: number;
  /** Variables from an example, or made-up ones, are set in place of a `.env`. */
  fillsVariables: boolean;
  /** What earlier tries lacked. All of these kinds are stood in for. */
  standIns: Lack[];
  /** These two come with the order to report. */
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

/** What ended a try before its app had come to rest. */
export type Stop =
  | { why: 'threw'; stack: string }
  | { why: 'exited'; code: string }
  /** The process died without a word of its own. */
  | { why: 'ended'; how: string }
  | { why: 'late'; seconds: number };

/** How far a try has come. */
export interface Standing {
  /** The addresses that the app asked for. */
  addresses: string[];
  /** Those of them that refused, or have not answered. */
  awaited: string[];
  lacks: Lack[];
  hasMadeApp: boolean;
  /** The arguments with which the entry would start itself again. */
  relaunch?: string[];
  stop?: Stop;
  /** The app that a report would be about. */
  app?: {
    routes: number;
    hasMiddleware: boolean;
    isStarted: boolean;
    /** A path holds the word `undefined`, as if made from an absent variable. */
    hasUnsetPath: boolean;
    /** A clause that says why it is not whole. */
    gap?: string;
    notes: string[];
  };
}

export type Answer =
  | { kind: 'loading'; standing: Standing }
  /** The child now stands still, until it gets an order or its pipe is closed. */
  | { kind: 'loaded'; standing: Standing }
  | { kind: 'done'; outcome: Outcome }
  /** No other try would help. */
  | { kind: 'failed'; message: string };

/** The order to run the command on the app. */
export interface Order {
  notes: string[];
  /** The note that says that the app is not whole. */
  part?: string;
}
