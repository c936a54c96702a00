// An in-process inspector session. It opens no port, answers synchronously, and lives only as long as `inspecting`.
import type { InspectorNotification, Runtime, Session } from 'node:inspector';
import { runInThisContext } from 'node:vm';
import { once } from '../base/cache';

const GROUP = 'routeproof';
const HATCH = 'routeproof.hatch';
/** Handles pin their objects, so they are let go in batches. */
const HANDLES_PER_BATCH = 256;

const inspectorModule = once(() => require('node:inspector') as typeof import('node:inspector'));

function openSession(): Session {
  const session = new (inspectorModule().Session)();
  session.connect();
  return session;
}

export class Inspector {
  /** Live values cross to the inspector and back through this object, which no search finds. */
  private readonly hatch = Object.create(null) as { out?: unknown; back?: unknown[] };
  private readonly hatchId: string | undefined;
  private handles = 0;

  /** With no `contextId`, it works in the main realm. With one, that is the realm of this module. */
  constructor(
    readonly session: Session,
    private readonly contextId?: number,
  ) {
    this.hatchId = this.withHatchInReach(
      (expression) =>
        this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression, contextId }).result
          .objectId,
    );
  }

  /** `work` gets an expression that gives the hatch. */
  private withHatchInReach<Result>(work: (hatch: string) => Result): Result {
    // Under Jest, `globalThis` is not the global that the inspector evaluates in.
    const realm: unknown =
      this.contextId === undefined ? runInThisContext('globalThis') : globalThis;
    const global = realm as Record<symbol, unknown>;
    global[Symbol.for(HATCH)] = this.hatch;
    try {
      return work(`globalThis[Symbol.for('${HATCH}')]`);
    } finally {
      Reflect.deleteProperty(global, Symbol.for(HATCH));
    }
  }

  /**
   * Only the console's mode may name a `#member` outside its class. It runs at once, and replies when
   * its promise settles. If that is collected first, Node 22 replies from inside the collector, and
   * aborts. So the `await` keeps the promise alive, and the session that would get the reply is closed.
   */
  privateMemberOf(object: object, name: string): unknown {
    Object.assign(this.hatch, { out: object, back: [] });
    this.withHatchInReach((hatch) => {
      const expression = `${hatch}.back = [${hatch}.out.${name}]; await 0`;
      const session = openSession();
      try {
        session.post('Runtime.evaluate', { expression, replMode: true, silent: true });
      } finally {
        session.disconnect();
      }
    });
    return this.hatch.back?.[0];
  }

  /** An inspector in this module's realm, which under Jest is not the main one. */
  inOwnRealm(): Inspector | undefined {
    const ids: number[] = [];
    const note = ({
      params,
    }: InspectorNotification<Runtime.ExecutionContextCreatedEventDataType>): void =>
      void ids.unshift(params.context.id);
    this.session.on('Runtime.executionContextCreated', note);
    this.post('Runtime.enable');
    this.post('Runtime.disable');
    this.session.off('Runtime.executionContextCreated', note);
    return ids.map((id) => new Inspector(this.session, id)).find(({ hatchId }) => hatchId);
  }

  post<Reply>(method: string, params?: object): Reply {
    let outcome: { error: Error | null; reply: unknown } | undefined;
    this.session.post(method, params, (error, reply) => (outcome = { error, reply }));
    if (!outcome || outcome.error)
      throw outcome?.error ?? new Error(`The inspector did not answer ${method}.`);
    return outcome.reply as Reply;
  }

  /** Handles on live objects, good until the next call of this method. Each call of the inspector is dear. */
  handlesOf(objects: readonly object[]): (string | undefined)[] {
    if (this.handles >= HANDLES_PER_BATCH) {
      this.post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
      this.handles = 0;
    }
    this.handles += objects.length;
    this.hatch.out =
      objects.length === 1 ? objects[0] : Object.assign(Object.create(null), objects);
    const { objectId } = this.onHatch('function(){return this.out}');
    return objects.length === 1
      ? [objectId]
      : this.propertiesOf(objectId).result.map(({ value }) => value?.objectId);
  }

  propertiesOf(objectId: string | undefined): Runtime.GetPropertiesReturnType {
    return this.post('Runtime.getProperties', { objectId, ownProperties: true });
  }

  /** The live values behind handles. */
  valuesOf(remotes: readonly Runtime.RemoteObject[]): unknown[] {
    const args = remotes.map(({ objectId, value }) =>
      objectId ? { objectId } : { value: value as unknown },
    );
    this.onHatch('function(...values){this.back=values}', args);
    return this.hatch.back ?? [];
  }

  private onHatch(
    functionDeclaration: string,
    args?: Runtime.CallArgument[],
  ): Runtime.RemoteObject {
    const params = {
      objectId: this.hatchId,
      functionDeclaration,
      arguments: args,
      objectGroup: GROUP,
      silent: true,
    };
    return this.post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', params).result;
  }
}

/** For code that may run after its Jest file has ended, where a `require()` fails the whole run. */
export function loadInspectorNow(): void {
  try {
    inspectorModule();
  } catch {
    // The first session finds the same, and says so.
  }
}

let current: Inspector | undefined;
let depth = 0;
let refused = false;

function connect(): Inspector | undefined {
  try {
    return new Inspector(openSession());
  } catch {
    refused = true; // the permission model, or a build of Node with no inspector
    return undefined;
  }
}

/** Everything that `work` inspects shares one session, opened on first need and closed at the end. */
export function inspecting<Result>(work: () => Result): Result {
  depth += 1;
  try {
    return work();
  } finally {
    if (--depth === 0) {
      current?.session.disconnect();
      current = undefined;
    }
  }
}

/** One session for work that is done in slices. What runs between them has a session of its own. */
export function lastingSession(): { run: typeof inspecting; close(): void } {
  let kept: Inspector | undefined;
  return {
    run(work) {
      const outer = current;
      [current, depth] = [kept, depth + 1];
      try {
        return work();
      } finally {
        [kept, current, depth] = [current, outer, depth - 1];
      }
    },
    close: () => kept?.session.disconnect(),
  };
}

/** Gives `undefined` where Node has no inspector to offer. */
export function withInspector<Result>(work: (inspector: Inspector) => Result): Result | undefined {
  return inspecting(() => {
    if (!refused) current ??= connect();
    return current && work(current);
  });
}

/** Whether the inspector was needed and not to be had. */
export const inspectorRefused = (): boolean => refused;
