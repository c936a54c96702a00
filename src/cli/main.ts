import { FileError } from '../base/errors/file';
import { messageOf } from '../base/errors/message';
import { printable } from '../base/text/printable';
import { parseInvocation } from './arguments';
import { CliError } from './error';
import type { Outcome } from './protocol';
import { withSettings } from './settings';
import { runOnApp } from './tries/first-run';
import { VERSION } from './version';

async function main(args: readonly string[]): Promise<Outcome> {
  if (args.find((word) => /^--(version)?$/.test(word)) === '--version' || args[0] === '-v')
    return { output: VERSION, status: 0 };
  const invocation = parseInvocation(args);
  if ('help' in invocation) return { output: invocation.help, status: 0 };
  return runOnApp(withSettings(invocation));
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
