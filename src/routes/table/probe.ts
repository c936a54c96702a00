// Matching URLs that this package made up against the app's patterns, where a bad RegExp must not hang or throw.
import { type Context, createContext, Script } from 'node:vm';
import { cached } from '../../base/cache';
import { LIMITS } from '../../base/errors/limits';
import type { Match, Pattern } from '../patterns/pattern';
import { mayBacktrack } from '../../base/text/regex-syntax';
import { dispatch, type Hit, type Request } from './dispatch';
import type { Scope } from './placements';

type Speed = 'safe' | 'watched' | 'too slow';

const speeds = new WeakMap<Pattern, Speed>();
let watchdog: { context: Context; script: Script } | undefined;

/** Only a script with a timeout can interrupt a regex. */
function watched(pattern: Pattern, path: string): Match | undefined {
  const { context, script } = (watchdog ??= {
    context: createContext({}),
    script: new Script('work()'),
  });
  context.work = (): Match | undefined => pattern.match(path);
  try {
    return script.runInContext(context, { timeout: LIMITS.probeMilliseconds }) as Match | undefined;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT')
      speeds.set(pattern, 'too slow');
    throw error;
  } finally {
    context.work = undefined;
  }
}

function speedOf(pattern: Pattern): Speed {
  if (pattern.segments) return 'safe';
  // A path with no regex of the user's in it, and few wildcards or optional parts, is kept safe by its library.
  const hasOwnRegex =
    pattern.syntax === 'regexp' ||
    (pattern.syntax !== 'v8' && /[(+]|(?:[*?][^*?]*){3}/.test(pattern.text));
  return cached(speeds, pattern, () =>
    hasOwnRegex && mayBacktrack(pattern.compiled.regexp) ? 'watched' : 'safe',
  );
}

export const isTooSlow = (pattern: Pattern): boolean => speeds.get(pattern) === 'too slow';

/** A pattern that fails or takes too long is taken not to match. */
export function probeMatch(pattern: Pattern, path: string): Match | undefined {
  try {
    const speed = speedOf(pattern);
    return speed === 'safe'
      ? pattern.match(path)
      : speed === 'watched'
        ? watched(pattern, path)
        : undefined;
  } catch {
    return undefined;
  }
}

export const probe = (root: Scope, request: Request): Hit[] =>
  dispatch(root, { ...request, match: probeMatch });
