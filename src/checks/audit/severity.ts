// The one place where evidence becomes a severity.
import type { Evidence } from '../evidence';
import type { Severity } from '../../settings/options';

const atMostWarning = (level: Severity): Severity => (level === 'error' ? 'warning' : level);

/** `level` is the rule's own, and `chosen` is the one that the user gave it, if any. */
export function severityOf(
  { kind }: Evidence,
  level: Severity,
  chosen: Severity | undefined,
): Severity {
  switch (kind) {
    case 'shown':
      return chosen ?? level;
    case 'presumed':
      return chosen ?? atMostWarning(level);
    case 'unchecked':
      return atMostWarning(chosen ?? level);
    case 'doubtful':
      return 'hint';
  }
}
