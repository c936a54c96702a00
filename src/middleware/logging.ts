import type { Options } from '../options/options';

export function warn({ logger = console }: Options, message: string): void {
  try {
    logger.warn(message);
  } catch {
    // A logger that fails must not take the app with it.
  }
}
