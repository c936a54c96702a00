import { didYouMean } from '../base/text/nearest';
import { printable } from '../base/text/printable';

export interface Candidate {
  method: string;
  path: string;
  /** Why this route did not fit. */
  reason: string;
  /** The required values that it was not given. */
  missing: string[];
}

const MOST_SHOWN = 20;

/** No URL could be built. */
export class ReverseError extends Error {
  override readonly name = 'ReverseError';

  constructor(
    /** The name or path that was asked for, or the name of the handler. */
    readonly target: string,
    problem: string,
    /** The routes that the target stands for. */
    readonly candidates: readonly Candidate[] = [],
    /** The nearest name or path, where no route has the target. */
    readonly suggestion?: string,
  ) {
    const lines = candidates
      .slice(0, MOST_SHOWN)
      .map(({ method, path, reason }) => `  ${method} ${path}: ${reason}`);
    if (candidates.length > MOST_SHOWN) lines.push(`  and ${candidates.length - MOST_SHOWN} more`);
    const head = `Cannot build a URL for '${target}': ${problem}.${didYouMean(suggestion && `'${suggestion}'`)}`;
    super([head, ...lines].map(printable).join('\n'));
  }
}
