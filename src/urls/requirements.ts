// Which values a call must give, worked out without the values themselves.
import { unique } from '../base/lists';
import type { PathCapture } from '../routes/table/levels';
import type { Placement, RoutePlacement } from '../routes/table/placements';
import { FormChooser } from './forms';
import { relate } from './position';
import { templateOf } from './template';

/** Whether a request could lend this capture. Under Koa that is any in a part of the path that another route shares. */
function isLendable(placement: RoutePlacement, { level, name }: PathCapture): boolean {
  if (placement.scope.app.style === 'express')
    return level < templateOf(placement).levels.length - 1;
  const start = `${placement.path.slice(0, placement.path.indexOf(`:${name}`))}:${name}/`;
  return placement.scope.entries.some(({ path }) => path.startsWith(start));
}

/** The captures that a call with these `keys` still lacks. `from` is what has the request, or whether there is one. */
export function missingValues(
  placement: RoutePlacement,
  keys: readonly string[],
  from: Placement | boolean,
): string[] {
  const { captures, pieces, defaults } = templateOf(placement);
  const chooser = new FormChooser((index) => {
    const capture = captures[index];
    if (!capture) return undefined;
    if (keys.includes(capture.name)) return 'given';
    const isLent =
      typeof from === 'object'
        ? relate(templateOf(placement), from).lenders[index]
        : from && isLendable(placement, capture);
    return Object.hasOwn(defaults, capture.name) || isLent ? 'fallback' : undefined;
  });
  return unique(chooser.fitOf(pieces).missing.map((index) => captures[index]?.name ?? ''));
}

/** The captures that every call must give, whichever form it is for. */
export function requiredValues(placement: RoutePlacement, isInRequest: boolean): string[] {
  const { captures, dependent } = templateOf(placement);
  const missing = missingValues(placement, [], isInRequest);
  return captures
    .filter(
      ({ name, optional }, index) => !optional && !dependent.has(index) && missing.includes(name),
    )
    .map(({ name }) => name);
}
