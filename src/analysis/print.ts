// A summary as text. Read it before you debug a rule: test/summaries.test.ts shows what it says.
import { nameOf } from '../inspector/peek';
import { isRedirect, type Outcome } from './outcomes';
import type { Summary } from './summary';
import { ALWAYS, printCondition } from './terms/condition';

function printOutcome(outcome: Outcome): string {
  const { kind, statuses, skips, path } = outcome;
  return [
    kind,
    isRedirect(outcome) && 'with a redirect',
    statuses && (statuses.join('|') || 'with a computed status'),
    skips && `past its ${skips}`,
    path.condition !== ALWAYS && `when ${printCondition(path.condition)}`,
    path.branch?.side === 'catch' && 'after an error',
    path.isDisabled && '(disabled)',
  ]
    .filter(Boolean)
    .join(' ');
}

export function printSummary({ outcomes, reads, accesses, unread }: Summary): string {
  return [
    ...outcomes.map(printOutcome),
    ...reads.map(({ name, checked }) => `reads params.${name}${checked ? ', and tests it' : ''}`),
    ...accesses.filter(({ how }) => how === 'set').map(({ on, key }) => `writes ${on}.${key}`),
    ...(unread ? [`escapes in ${nameOf(unread.site.fn) || 'a function'}: ${unread.why}`] : []),
  ].join('\n');
}
