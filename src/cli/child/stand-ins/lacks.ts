// What the app was found to lack. One try notes it, and the next may stand in for it.
import type { Lack } from '../../protocol';
import { job } from '../channel';

const found = new Map<string, Lack>();

export const lacks = (): Lack[] => [...found.values()];

export const standsInFor = (kind: Lack['kind']): boolean =>
  job.standIns.some((lack) => lack.kind === kind);

/** Notes a lack, and says whether this try stands in for it. */
export function lacking(kind: Lack['kind'], name: string): boolean {
  found.set(`${kind} ${name}`, { kind, name });
  return standsInFor(kind);
}
