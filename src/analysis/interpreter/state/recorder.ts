// Where events are written down as the interpreter goes. A construct notes a mark, lets its parts be
// walked, cuts what they added, and adds itself, unless nothing in it bears on the reply.
import type { Node } from 'acorn';
import type { Effect } from '../../../models/frameworks/model';
import type { Access } from '../../access';
import {
  actionEvent,
  type Block,
  blocksIn,
  type Event,
  type EventTree,
  Holds,
  settles,
  type UnreadCall,
} from '../../events';
import type { Site } from '../../site';
import { type Condition, conditionOf, predicatesIn } from '../../terms/condition';
import type { Term, Terms } from '../../terms/term';

export const EMPTY: Block = { events: [], holds: 0 };

export const holdsOfAll = (blocks: readonly (Block | undefined)[]): number =>
  blocks.reduce((all, block) => all | (block?.holds ?? 0), 0);

function holdsOf(event: Event): number {
  switch (event.kind) {
    case 'action':
      return Holds.action | (settles(event) ? Holds.settling : 0);
    case 'choice':
      return holdsOfAll(event.options) | Holds.choice;
    case 'then':
      return holdsOfAll(blocksIn(event)) | Holds.await;
    case 'call':
    case 'callback':
    case 'aside':
      return event.body.holds & ~Holds.exit;
    case 'await':
    case 'throw':
      return Holds[event.kind];
    case 'assign':
      return event.isFlag ? Holds.flag : 0;
    case 'return':
    case 'break':
    case 'continue':
      return Holds.exit;
    default:
      return holdsOfAll(blocksIn(event));
  }
}

export const blockOf = (events: readonly Event[]): Block => ({
  events,
  holds: events.reduce((all, event) => all | holdsOf(event), 0),
});

export class Recorder {
  readonly events: Event[] = [];
  /** The terms that have been assigned to, in order. */
  readonly changes: Term[] = [];
  /** The call whose result the present statement drops, and the one that is being awaited. */
  dropped: Node | undefined;
  awaited: Node | undefined;
  /** How many `try` blocks and `then` callbacks are open. */
  tries = 0;
  readonly flags = new Set<Term>();
  private readonly tests = new Map<Term, { count: number; last: number }>();
  /** How many conditions have been tested. */
  order = 0;

  constructor(readonly terms: Terms) {}

  get mark(): number {
    return this.events.length;
  }

  add(event: Event): void {
    this.events.push(event);
  }

  act(does: Effect, member: string, at: Site, access?: Access): void {
    this.events.push(actionEvent(does, member, at, access));
  }

  cut(mark: number): Block {
    return mark === this.events.length ? EMPTY : blockOf(this.events.splice(mark));
  }

  /** Of blocks that are left out, keeps what may have happened in them. */
  salvage(...blocks: Block[]): void {
    for (const { events } of blocks) {
      for (const event of events) {
        if (event.kind === 'assign') this.add({ ...event, value: undefined });
        else if (event.kind === 'risky call') this.risk(event.call);
      }
    }
  }

  /** What was added since `mark` does not happen as the app is set up now. */
  markDisabled(mark: number): void {
    const block = this.cut(mark);
    if (block.holds === 0) this.salvage(block);
    else this.events.push({ kind: 'disabled' }, ...block.events);
  }

  /** One of the blocks runs, and which is not known. */
  addChoice(options: Block[]): void {
    if (holdsOfAll(options) === 0) this.salvage(...options);
    else if (options.length > 1) this.add({ kind: 'choice', options });
    else this.events.push(...(options[0]?.events ?? []));
  }

  /** Takes back the escapes of the response since `mark`. */
  takeBackEscapes(mark: number): void {
    const isKept = (event: Event): boolean =>
      event.kind !== 'action' || event.does !== 'escapes' || event.member === 'next';
    this.events.push(...this.cut(mark).events.filter(isKept));
  }

  risk(call: UnreadCall): void {
    if (this.tries > 0) this.add({ kind: 'risky call', call });
  }

  tested(condition: Condition): Condition {
    const last = ++this.order;
    for (const { term } of predicatesIn(condition))
      this.tests.set(term, { count: (this.tests.get(term)?.count ?? 0) + 1, last });
    return condition;
  }

  /** A value that is assigned or returned is as good as tested. */
  given(value: Term): Term {
    const isChoice = value.kind === 'operation' && value.name === '?:';
    if (isChoice) value.parts.forEach((part) => this.given(part));
    else this.tested(conditionOf(value));
    return value;
  }

  finish(): EventTree {
    return { body: this.cut(0), tests: this.tests, flags: this.flags };
  }
}
