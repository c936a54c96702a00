import type { Fn } from '../inspector/peek';
import { inspecting } from '../inspector/session';
import { cached, once } from '../base/cache';
import { registry } from '../base/registry';
import { Readings } from './reuse';
import type { Setting } from './surroundings';
import { type Calling, emptyTrace, type Trace, type TraceOptions } from './trace';

type Interpreter = typeof import('./interpreter/interpret');
let interpreter: Interpreter | undefined;

/** This package's own handlers pass on and fill their defaults; there is no need to read them. */
function ownTrace(fn: Fn): Trace | undefined {
  const naming = registry.namings.get(fn);
  if (!naming && !registry.middleware.has(fn)) return undefined;
  const writes = naming ? Object.keys(naming.defaults) : [];
  if (writes.length === 0) return PASSES_ON;
  return { ...PASSES_ON, writes };
}

const PASSES_ON: Trace = { ...emptyTrace(), next: { ...emptyTrace().next, plain: true } };

/** One way of reading, with what it has given so far. */
class Question {
  readonly traces = new Map<Fn, Trace>();
  private readonly readings: Readings;

  constructor(private readonly options: TraceOptions) {
    this.readings = new Readings(options);
  }

  ask(fn: Fn): Trace {
    let trace = this.traces.get(fn) ?? ownTrace(fn);
    if (!trace) {
      const { interpret } = (interpreter ??= require('./interpreter/interpret') as Interpreter);
      trace = inspecting(() => this.readings.traceOf(fn, () => interpret(fn, this.options)));
      this.traces.set(fn, trace);
    }
    return trace;
  }
}

/** Reads the handlers of one app, each at most once for each way that it is asked about. */
export class Tracer {
  private readonly questions = new Map<string, Question>();
  private readonly deadEnds: TraceOptions['deadEnds'] = new Map();
  /** Known once the whole app has been read. */
  setting?: Setting;

  constructor(
    private readonly app: Pick<TraceOptions, 'style' | 'routerOf' | 'isApp' | 'effectOf'>,
  ) {}

  private readonly surroundings = once(() => {
    const { surroundingsOf } = require('./surroundings') as typeof import('./surroundings');
    return this.setting && surroundingsOf(this.setting, (fn) => this.traceAlone(fn));
  });

  /** All that can be known. It may read the app's middleware, and search the heap. */
  trace(fn: Fn, calling: Calling = 'request'): Trace {
    const alone = calling === 'request' ? this.readAlone(fn) : undefined;
    if (alone && !alone.wantsSurroundings) return alone;
    return this.question(calling, () => ({ calling, surroundings: this.surroundings() })).ask(fn);
  }

  /** Only what the function itself shows. This is what production and `url()` may pay for. */
  traceAlone(fn: Fn): Trace {
    return this.readAlone(fn) ?? this.question('alone', () => ({})).ask(fn);
  }

  /** Slower, as it reads the functions that single captures are given to. For confirming a suspicion. */
  traceCaptures(fn: Fn): Trace {
    const options = (): Partial<TraceOptions> => {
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
  uncover(fn: Fn): Trace {
    return this.app.style === 'koa'
      ? this.question('uncover', () => ({ uncovering: true })).ask(fn)
      : this.traceAlone(fn);
  }

  /** A search for routers that found none has read the function as any other would. */
  private readAlone(fn: Fn): Trace | undefined {
    const searched = this.questions.get('uncover')?.traces.get(fn);
    return searched?.handovers.length === 0
      ? searched
      : this.questions.get('alone')?.traces.get(fn);
  }

  private question(name: string, options: () => Partial<TraceOptions>): Question {
    return cached(
      this.questions,
      name,
      () =>
        new Question({ ...this.app, deadEnds: this.deadEnds, calling: 'request', ...options() }),
    );
  }
}
