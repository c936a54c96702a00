import { FileError } from '../base/errors/file';
import { messageOf } from '../base/errors/message';
import { printable } from '../base/text/printable';
import { parseInvocation } from './arguments';
import { CliError } from './error';
import { explainRule } from './explain';
import { checkAndFix } from './fix/check-and-fix';
import type { Outcome } from './protocol';
import { withSettings } from './settings';
import { runOnApp } from './tries/first-run';
import { VERSION } from './version';
import { watch } from './watch';

async function main(args: readonly string[]): Promise<Outcome> {
  if (args.find((word) => /^--(version)?$/.test(word)) === '--version' || args[0] === '-v')
    return { output: VERSION, status: 0 };
  const invocation = parseInvocation(args);
  if ('help' in invocation) return { output: invocation.help, status: 0 };
  if ('explain' in invocation)
    return {
      output: explainRule(invocation.explain, process.stdout.columns || undefined),
      status: 0,
    };
  if (invocation.switches.includes('watch')) {
    const own = args.length - invocation.entryArgs.length;
    return watch(
      invocation,
      args.filter((word, at) => word !== '--watch' || at >= own),
    );
  }
  return (invocation.switches.includes('fix') ? checkAndFix : runOnApp)(withSettings(invocation));
}

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', () => {});

main(process.argv.slice(2)).then(
  ({ output, status, asides = [] }) => {
    for (const note of asides) process.stderr.write(`routeproof: ${printable(note)}\n`);
    if (output !== '') process.stdout.write(`${output}\n`);
    process.exitCode = status;
  },
  (error: unknown) => {
    const message =
      error instanceof CliError || error instanceof FileError
        ? error.message
        : `the command failed: ${messageOf(error)}`;
    process.stderr.write(`routeproof: ${message.split('\n').map(printable).join('\n')}\n`);
    process.exitCode = 2;
  },
);
