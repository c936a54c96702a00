// `check --fix`: checks, rewrites what has one right answer, and checks again.
import { realpathSync } from 'node:fs';
import { printable } from '../../base/text/printable';
import { packageRootOf } from '../../settings/find';
import type { Invocation } from '../arguments';
import type { Outcome } from '../protocol';
import { runOnApp } from '../tries/first-run';
import { applyFixes } from './apply';

const BUILD_AGAIN =
  'The app was loaded from a build, which still has the old names. Build it again.';

export async function checkAndFix(invocation: Invocation): Promise<Outcome> {
  const readAt = Date.now();
  const first = await runOnApp(invocation);
  const { fixes = [] } = first;
  const folder = process.cwd();
  process.chdir(invocation.calledFrom ?? folder);
  const { notes, hasChanged } = applyFixes(fixes, realpathSync(packageRootOf(folder)), readAt);
  process.chdir(folder);
  // Said at once, since the next check may fail.
  const isText = (invocation.flags.format ?? 'text') === 'text';
  const say = (note: string): void =>
    void (isText ? process.stdout : process.stderr).write(`routeproof: ${printable(note)}\n`);
  notes.forEach(say);
  if (!hasChanged) return first;

  const second = await runOnApp(invocation);
  const built = fixes.flatMap(({ reads }) => reads.filter(({ file, loaded }) => file !== loaded));
  const isStale = second.fixes?.some(({ reads }) =>
    reads.some(({ loaded }) => built.some((read) => read.loaded === loaded)),
  );
  if (isStale) say(BUILD_AGAIN);
  return second;
}
