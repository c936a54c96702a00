import type { Debugger, InspectorNotification } from 'node:inspector';
import { requiredFiles } from './required-files';
import { withInspector } from './session';

export interface Script {
  id: string;
  url: string;
  sourceMapUrl?: string;
}

/** Script ids are never reused, so what is learned once stays true. */
const scripts = new Map<string, Script | undefined>();

let wasReplayed = false;

/** Enabling the debugger replays every script. No code of the app runs meanwhile, so nothing can pause. */
function learnScripts(): void {
  withInspector((inspector) => {
    const learn = ({ params }: InspectorNotification<Debugger.ScriptParsedEventDataType>): void => {
      if (params.url)
        scripts.set(params.scriptId, {
          id: params.scriptId,
          url: params.url,
          sourceMapUrl: params.sourceMapURL || undefined,
        });
    };
    scripts.clear();
    wasReplayed = true;
    inspector.session.on('Debugger.scriptParsed', learn);
    try {
      inspector.post('Debugger.enable');
    } finally {
      inspector.post('Debugger.disable');
      inspector.session.off('Debugger.scriptParsed', learn);
    }
  });
}

/** Those that have been learned so far. */
export const knownScripts = (): Script[] =>
  [...scripts.values()].filter((one) => one !== undefined);

export function allScripts(): Script[] {
  learnScripts();
  return knownScripts();
}

/** All scripts as of some replay. A function from a newer one brings about the next. */
export const replayedScripts = (): Script[] => (wasReplayed ? knownScripts() : allScripts());

/** Ids rise, so one that is older than the last replay and was not in it has no file. */
let newestAsked = -1;

/** Spares `scriptOf` a replay, where the file of the function at `position` can be told without. */
export function learnScriptAt(position: Debugger.Location, source: string): void {
  const { scriptId: id } = position;
  if (scripts.has(id) || Number(id) <= newestAsked) return;
  const found = requiredFiles()?.find(source, position);
  if (found) scripts.set(id, { id, ...found });
}

export function scriptOf(scriptId: string): Script | undefined {
  if (!scripts.has(scriptId) && Number(scriptId) > newestAsked) {
    learnScripts();
    newestAsked = [...scripts.keys()].reduce(
      (newest, id) => Math.max(newest, Number(id)),
      Number(scriptId),
    );
  }
  return scripts.get(scriptId);
}
