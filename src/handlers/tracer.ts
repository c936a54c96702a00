import type { Fn } from '../closures/peek';
import { inspecting } from '../closures/session';
import { cached } from '../collections/cache';
import { registry } from '../registry/registry';
import { Readings } from './reuse';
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

interface Answers {
  options: TraceOptions;
  traces: Map<Fn, Trace>;
  readings: Readings;
}

/** Reads the handlers of one app, each at most once for each way that it is asked about. */
export class Tracer {
  private readonly known = new Map<string, Answers>();

  private readonly deadEnds: TraceOptions['deadEnds'] = new Map();

  constructor(private readonly app: Pick<TraceOptions, 'style' | 'routerOf'>) {}

  trace(fn: Fn, calling: Calling = 'request'): Trace {
    return this.run(fn, calling, calling);
  }

  /** Slower, as it reads the functions that single captures are given to. For confirming a suspicion. */
  traceCaptures(fn: Fn): Trace {
    return this.run(fn, 'captures', 'request', { followCaptures: true });
  }

  /** For finding the routers that a middleware hides. */
  uncover(fn: Fn): Trace {
    return this.app.style === 'koa'
      ? this.run(fn, 'uncover', 'request', { uncovering: true })
      : this.trace(fn);
  }

  private run(fn: Fn, question: string, calling: Calling, extra?: Partial<TraceOptions>): Trace {
    const { options, traces, readings } =
      this.known.get(question) ?? this.ask(question, calling, extra);
    let trace = traces.get(fn) ?? ownTrace(fn);
    if (!trace) {
      const { interpret } = (interpreter ??= require('./interpreter/interpret') as Interpreter);
      traces.set(
        fn,
        (trace = inspecting(() => readings.traceOf(fn, () => interpret(fn, options)))),
      );
    }
    return trace;
  }

  private ask(question: string, calling: Calling, extra?: Partial<TraceOptions>): Answers {
    const options = { ...this.app, deadEnds: this.deadEnds, calling, ...extra };
    return cached(this.known, question, () => ({
      options,
      traces: new Map(),
      readings: new Readings(options),
    }));
  }
}
