// Where the flow is written down as the interpreter goes. A construct notes a mark, lets its parts be
// walked, cuts what they added, and adds itself, unless nothing in it bears on the reply.
import type { CallExpression, NewExpression } from 'acorn';
import type { Site } from '../../site';
import { type Block, type Condition, type Flow, Holds, type Step } from '../../ways/flow';
import { type Doing, settles } from '../../ways/way';

const EMPTY: Block = { steps: [], holds: 0 };

const IS_MINOR = new Set<Doing>(['reads-param', 'calls-unread']);

function holdsOf(step: Step): number {
  switch (step.kind) {
    case 'effect':
      return IS_MINOR.has(step.does) ? 0 : Holds.effect | (settles(step) ? Holds.settling : 0);
    case 'fork':
      return step.yes.holds | step.no.holds;
    case 'cases':
      return holdsOfAll(step.cases);
    case 'choice':
      return holdsOfAll(step.options) | Holds.choice;
    case 'try':
      return holdsOfAll([step.block, step.handler ?? EMPTY, step.finalizer]);
    case 'then':
      return holdsOfAll([step.fulfilled, step.rejected ?? EMPTY]) | Holds.await;
    case 'loop':
    case 'detached':
      return step.body.holds;
    case 'call':
    case 'callback':
      return step.body.holds & ~Holds.exit;
    case 'await':
    case 'throw':
      return Holds[step.kind];
    case 'assign':
      return step.isFlag ? Holds.flag : 0;
    case 'risky call':
    case 'handled':
    case 'disabled':
      return 0;
    default:
      return Holds.exit;
  }
}

export const holdsOfAll = (blocks: readonly Block[]): number =>
  blocks.reduce((all, { holds }) => all | holds, 0);

export class Recorder {
  readonly steps: Step[] = [];
  /** Numbers for the variables and expressions that conditions are about. */
  readonly ids = new Map<object, number>();
  /** The call whose result the present statement drops. */
  dropped: CallExpression | NewExpression | undefined;
  /** How many `try` blocks are open. */
  tries = 0;
  private tests: Map<string, number> | undefined;
  private flags: Set<string> | undefined;

  get mark(): number {
    return this.steps.length;
  }

  add(step: Step): void {
    this.steps.push(step);
  }

  effect(does: Doing, member: string, at: Site, status?: number): void {
    this.steps.push({ kind: 'effect', does, member, at, status });
  }

  cut(mark: number): Block {
    if (mark === this.steps.length) return EMPTY;
    const steps = this.steps.splice(mark);
    return { steps, holds: steps.reduce((all, step) => all | holdsOf(step), 0) };
  }

  /** Of blocks that are left out, keeps what may have happened in them. */
  salvage(...blocks: Block[]): void {
    for (const { steps } of blocks) {
      for (const step of steps) {
        if (step.kind === 'assign') this.add({ ...step, value: undefined });
        else if (step.kind === 'risky call') this.risk(step.at);
        else if (step.kind === 'effect' && step.does === 'reads-param') this.add(step);
      }
    }
  }

  /** What was added since `mark` does not happen as the app is set up now. */
  markDisabled(mark: number): void {
    const block = this.cut(mark);
    if (block.holds === 0) this.salvage(block);
    else this.steps.push({ kind: 'disabled' }, ...block.steps);
  }

  /** One of the blocks runs, and which is not known. */
  addChoice(options: Block[]): void {
    if (holdsOfAll(options) === 0) this.salvage(...options);
    else if (options.length > 1) this.add({ kind: 'choice', options });
    else this.steps.push(...(options[0]?.steps ?? []));
  }

  /** Takes back the hand-offs since `mark`. */
  keepHold(mark: number): void {
    const { steps } = this.cut(mark);
    this.steps.push(...steps.filter((step) => step.kind !== 'effect' || step.does !== 'hands-off'));
  }

  risk(at: Site): void {
    if (this.tries > 0) this.add({ kind: 'risky call', at });
  }

  tested(condition: Condition): Condition {
    if ('subject' in condition) {
      const tests = (this.tests ??= new Map<string, number>());
      tests.set(condition.subject, (tests.get(condition.subject) ?? 0) + 1);
    } else if (condition.is === 'not') this.tested(condition.of);
    else if (condition.is !== 'constant')
      [condition.left, condition.right].forEach((one) => this.tested(one));
    return condition;
  }

  flag(subject: string): void {
    (this.flags ??= new Set()).add(subject);
  }

  finish(): Flow {
    return { body: this.cut(0), tests: this.tests, flags: this.flags };
  }
}
