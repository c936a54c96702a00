// `check --fix`: checks, rewrites what has one right answer, and checks again.
import { realpathSync } from 'node:fs';
import { printable } from '../../base/text/printable';
import { packageRootOf } from '../../settings/find';
import type { Invocation } from '../arguments';
import type { Outcome } from '../protocol';
import { runOnApp } from '../tries/first-run';
import { applyFixes } from './apply';

/** One rename can settle which capture another read means. */
const MOST_ROUNDS = 3;
const BUILD_AGAIN =
  'The app was loaded from a build, which still has the old names. Build it again.';

export async function checkAndFix(invocation: Invocation): Promise<Outcome> {
  const folder = process.cwd();
  const root = realpathSync(packageRootOf(folder));
  const stream = (invocation.flags.format ?? 'text') === 'text' ? process.stdout : process.stderr;
  const said = new Set<string>();
  // Each is said at once, since the next check may fail.
  const say = (note: string): void => {
    if (said.size < said.add(note).size) stream.write(`routeproof: ${printable(note)}\n`);
  };
  /** The built files whose sources have been rewritten. */
  const behind = new Set<string>();

  for (let round = 0; ; round++) {
    // A file's time has fractions of a millisecond.
    const readAt = Date.now() + 1;
    const outcome = await runOnApp(invocation);
    const { fixes = [] } = outcome;
    const reads = fixes.flatMap((fix) => fix.reads);
    const isStale = reads.some(({ loaded }) => behind.has(loaded));
    if (isStale) say(BUILD_AGAIN);
    if (isStale || round === MOST_ROUNDS) return outcome;
    process.chdir(invocation.calledFrom ?? folder);
    const { notes, changed } = applyFixes(fixes, root, readAt);
    process.chdir(folder);
    notes.forEach(say);
    if (changed.length === 0) return outcome;
    for (const { file, loaded } of reads)
      if (file !== loaded && changed.includes(file)) behind.add(loaded);
  }
}
