// Which code has run, from V8's block coverage. Only the command uses it, in a process of its own.
import type { Debugger, Profiler, Session } from 'node:inspector';
import { cached } from '../base/cache';
import { fileOf } from './source-maps';

/** In `app.use(await load())`, the call begins before the block that has not run. */
const LEAD = 200;

/** A function, with the blocks that V8 gave for it at each reading. A reading resets the counts. */
interface Counted {
  name: string;
  start: number;
  end: number;
  readings: Profiler.CoverageRange[][];
}

export class Script {
  readonly functions = new Map<string, Counted>();

  constructor(
    readonly id: string,
    readonly file: string,
    readonly text: string,
  ) {}

  add({ functionName: name, ranges }: Profiler.FunctionCoverage): void {
    const { startOffset: start = 0, endOffset: end = 0 } = ranges[0] ?? {};
    const make = (): Counted => ({ name, start, end, readings: [] });
    cached(this.functions, `${start} ${end}`, make).readings.push(ranges);
  }

  hasRun(offset: number): boolean {
    let innermost: Counted | undefined;
    for (const one of this.functions.values()) {
      const isInner = !innermost || one.end - one.start < innermost.end - innermost.start;
      if (one.start <= offset && offset < one.end && isInner) innermost = one;
    }
    const holds = ({ startOffset, endOffset }: Profiler.CoverageRange): boolean =>
      startOffset <= offset && offset < endOffset;
    return innermost?.readings.some((blocks) => blocks.findLast(holds)?.count) ?? false;
  }

  /** All the text that has not run, with what leads up to each block, and perhaps more. */
  get unrunText(): string {
    const textOf = (
      { count, startOffset, endOffset }: Profiler.CoverageRange,
      at: number,
    ): string =>
      count > 0 ? '' : this.text.slice(Math.max(0, startOffset - (at > 0 ? LEAD : 0)), endOffset);
    return [...this.functions.values()]
      .flatMap(({ readings }) => readings[0]?.map(textOf))
      .join('\n');
  }
}

let session: Session | undefined;
const scripts = new Map<string, Script>();

function post<Reply>(method: string, params?: object): Reply | undefined {
  let reply: unknown;
  session?.post(method, params, (_, result) => (reply = result));
  return reply as Reply | undefined;
}

/** V8 drops its block counts when the last debugger leaves. To attach one early would slow the load. */
function holdDebugger(): void {
  post('Debugger.enable');
  post('Debugger.setSkipAllPauses', { skip: true });
}

export function startCoverage(): void {
  try {
    const inspector = require('node:inspector') as typeof import('node:inspector');
    session = new inspector.Session();
    session.connect();
  } catch {
    session = undefined; // the audit says so, if there is no inspector
    return;
  }
  post('Profiler.enable');
  post('Profiler.startPreciseCoverage', { callCount: false, detailed: true });
  // The app may use another copy of this package, with sessions of its own.
  const sessions = Object.getPrototypeOf(session) as { post: (...args: unknown[]) => void };
  const { post: send } = sessions;
  sessions.post = function (...args) {
    if (args[0] === 'Debugger.disable') holdDebugger();
    send.apply(this, args);
  };
}

export function stopCoverage(): void {
  session?.disconnect();
  session = undefined;
}

/** The scripts of some files as they were compiled, with what has run of each until now. */
export function coveredScripts(isWanted: (file: string) => boolean): Script[] {
  const taken = post<Profiler.TakePreciseCoverageReturnType>('Profiler.takePreciseCoverage');
  holdDebugger();
  for (const { scriptId, url, functions } of taken?.result ?? []) {
    const file = fileOf(url);
    if (file === undefined || !isWanted(file)) continue;
    const script = cached(scripts, scriptId, () => {
      const source = post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', {
        scriptId,
      });
      return new Script(scriptId, file, source?.scriptSource ?? '');
    });
    for (const one of functions) script.add(one);
  }
  return [...scripts.values()];
}
