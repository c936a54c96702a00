import type { Fn } from '../inspector/peek';
import { inspecting } from '../inspector/session';
import { cached, once } from '../base/cache';
import { registry } from '../base/registry';
import type { Setting } from './surroundings';
import { type Calling, type Summary, summaryThatOnly, type SummaryOptions } from './summary';

type Interpreter = typeof import('./interpreter/interpret');
let interpreter: Interpreter | undefined;

const PASSES_ON = summaryThatOnly('passes-on', () => undefined);

/** This package's own handlers pass on and fill their defaults; there is no need to read them. */
function ownSummary(fn: Fn): Summary | undefined {
  const naming = registry.namings.get(fn);
  if (!naming && !registry.middleware.has(fn)) return undefined;
  const writes = Object.keys(naming?.defaults ?? {});
  return writes.length > 0 ? { ...PASSES_ON, writes } : PASSES_ON;
}

/** One way of reading, with what it has given so far. */
class Question {
  readonly summaries = new Map<Fn, Summary>();

  constructor(private readonly options: SummaryOptions) {}

  ask(fn: Fn): Summary {
    let summary = this.summaries.get(fn) ?? ownSummary(fn);
    if (!summary) {
      const { interpret } = (interpreter ??= require('./interpreter/interpret') as Interpreter);
      summary = inspecting(() => interpret(fn, this.options));
      this.summaries.set(fn, summary);
    }
    return summary;
  }
}

/** Reads the handlers of one app, each at most once for each way that it is asked about. */
export class Summarizer {
  private readonly questions = new Map<string, Question>();
  /** Known once the whole app has been read. */
  setting?: Setting;

  constructor(private readonly app: Pick<SummaryOptions, 'model' | 'routerOf' | 'isApp'>) {}

  private readonly surroundings = once(() => {
    const { surroundingsOf } = require('./surroundings') as typeof import('./surroundings');
    return this.setting && surroundingsOf(this.setting, (fn) => this.summaryAlone(fn));
  });

  /** All that can be known. It may read the app's middleware, and search the heap. */
  summaryOf(fn: Fn, calling: Calling = 'request'): Summary {
    const alone = calling === 'request' ? this.readAlone(fn) : undefined;
    if (alone && !alone.wantsSurroundings) return alone;
    return this.question(calling, () => ({ calling, surroundings: this.surroundings() })).ask(fn);
  }

  /** Only what the function itself shows. This is what production and `url()` may pay for. */
  summaryAlone(fn: Fn): Summary {
    return this.readAlone(fn) ?? this.question('alone', () => ({})).ask(fn);
  }

  /** Slower, as it reads the functions that single captures are given to. For confirming a suspicion. */
  summaryWithCaptures(fn: Fn): Summary {
    const options = (): Partial<SummaryOptions> => {
      const around = this.surroundings();
      // Where a capture goes is not worth a search of the heap.
      return {
        followCaptures: true,
        surroundings: around && { ...around, ownerOf: around.foundOwnerOf },
      };
    };
    return this.question('captures', options).ask(fn);
  }

  /** For finding the routers that a middleware hides. */
  uncover(fn: Fn): Summary {
    return this.app.model.style === 'koa'
      ? this.question('uncover', () => ({ uncovering: true })).ask(fn)
      : this.summaryAlone(fn);
  }

  /** A search for routers that found none has read the function as any other would. */
  private readAlone(fn: Fn): Summary | undefined {
    const searched = this.questions.get('uncover')?.summaries.get(fn);
    return searched?.handovers.length === 0
      ? searched
      : this.questions.get('alone')?.summaries.get(fn);
  }

  private question(name: string, options: () => Partial<SummaryOptions>): Question {
    return cached(
      this.questions,
      name,
      () => new Question({ ...this.app, calling: 'request', ...options() }),
    );
  }
}
