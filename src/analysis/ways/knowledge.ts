// What a way knows from the tests that it has passed, so that it never takes two that contradict.
import type { Primitive } from '../site';
import type { Atom } from './flow';

export interface Known {
  atom: Atom;
  holds: boolean;
}

export type Knowledge = readonly Known[];

export function holdsFor(value: Primitive, atom: Atom): boolean {
  if (atom.is === 'equal') return value === atom.to;
  return atom.is === 'truthy' ? Boolean(value) : value === undefined || value === null;
}

function follows({ atom: known, holds }: Known, asked: Atom): boolean | undefined {
  if (known.is === 'equal') {
    if (holds) return holdsFor(known.to, asked);
    return asked.is === 'equal' && asked.to === known.to ? false : undefined;
  }
  if (asked.is === 'equal') return holdsFor(asked.to, known) === holds ? undefined : false;
  if (asked.is === known.is) return holds;
  // Nothing is both truthy and nullish.
  return holds ? false : undefined;
}

export function answerFrom(knowledge: Knowledge, asked: Atom): boolean | undefined {
  for (const known of knowledge) {
    const answer = known.atom.subject === asked.subject ? follows(known, asked) : undefined;
    if (answer !== undefined) return answer;
  }
  return undefined;
}

/** A subject that is given a new value takes with it all that was known through it. */
export function forget(knowledge: Knowledge, subject: string): Knowledge {
  const stays = ({ atom }: Known): boolean => !atom.subject.includes(subject);
  return knowledge.every(stays) ? knowledge : knowledge.filter(stays);
}

function isSame({ atom, holds }: Known, other: Known): boolean {
  if (holds !== other.holds || atom.subject !== other.atom.subject) return false;
  const theirs = other.atom;
  return atom.is === 'equal'
    ? theirs.is === 'equal' && atom.to === theirs.to
    : atom.is === theirs.is;
}

/** Ways differ most often in what they learned last. */
export function areEqual(one: Knowledge, other: Knowledge): boolean {
  if (one.length !== other.length) return false;
  for (let index = one.length - 1; index >= 0 && one !== other; index--)
    if (!isSame(one[index] as Known, other[index] as Known)) return false;
  return true;
}

const SENT_BY_CLIENT =
  /^(?:context\.request|request|context)\.(?:(?:query|body|headers?|cookies)\.[\w$-]+|(?:get|header)\("[^"]*"\))$/;

export const isSentByClient = ({ subject }: Atom): boolean => SENT_BY_CLIENT.test(subject);

const REPLY =
  /^(?:response|context(?:\.res|\.response)?|request\.res)\.(headers?Sent|writableEnded|writableFinished|finished|_header)$/;
const CONNECTION =
  /^(?:request|response|context|raw)\b[\w.]*\.(?:aborted|destroyed|closed|timedout|(writable))$/;
const ABORTED = /\.signal\.aborted$/;

export const asksIfSent = ({ subject }: Atom): boolean => REPLY.test(subject);

/** The value of a test of the connection while the client is still there, which is what counts. */
export function whileConnected(atom: Atom): boolean | undefined {
  const { subject } = atom;
  if (ABORTED.test(subject) || (atom.is === 'equal' && atom.to === 'AbortError')) return false;
  const found = CONNECTION.exec(subject);
  return found ? found[1] !== undefined : undefined;
}
