// Which values a call must give, worked out without the values themselves.
import { unique } from '../collections/lists';
import type { PathCapture } from '../table/shape';
import type { RouteStep } from '../table/steps';
import { FormChooser } from './forms';
import { templateOf } from './template';

/** Whether a request could lend this capture. Under Koa that is any in a part of the path that another route shares. */
function isLendable(step: RouteStep, { link, name }: PathCapture): boolean {
  if (step.scope.app.style === 'express') return link < templateOf(step).links.length - 1;
  const start = `${step.path.slice(0, step.path.indexOf(`:${name}`))}:${name}/`;
  return step.scope.entries.some(({ path }) => path.startsWith(start));
}

/** The captures that a call with these `keys` still lacks. */
export function missingValues(
  step: RouteStep,
  keys: readonly string[],
  isInRequest: boolean,
): string[] {
  const { captures, pieces, defaults } = templateOf(step);
  const chooser = new FormChooser((index) => {
    const capture = captures[index];
    if (!capture) return undefined;
    if (keys.includes(capture.name)) return 'given';
    return Object.hasOwn(defaults, capture.name) || (isInRequest && isLendable(step, capture))
      ? 'fallback'
      : undefined;
  });
  return unique(chooser.fitOf(pieces).missing.map((index) => captures[index]?.name ?? ''));
}

/** The captures that every call must give, whichever form it is for. */
export function requiredValues(step: RouteStep, isInRequest: boolean): string[] {
  const { captures, dependent } = templateOf(step);
  const missing = missingValues(step, [], isInRequest);
  return captures
    .filter(
      ({ name, optional }, index) => !optional && !dependent.has(index) && missing.includes(name),
    )
    .map(({ name }) => name);
}
