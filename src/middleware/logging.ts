import type { Options } from '../settings/options';

export function warn({ logger = console }: Options, message: string): void {
  try {
    logger.warn(message);
  } catch {
    // A logger that fails must not take the app with it.
  }
}
