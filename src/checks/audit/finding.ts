import { hasLateFields } from '../../base/late-fields';
import type { Severity } from '../../settings/options';
import type { RuleName } from '../../settings/rule-names';
import { inDependency, type Location } from '../../base/text/location';
import type { UsesOf } from '../queries/calls/uses';

export interface Finding {
  rule: RuleName;
  /** An error cannot work as written. A hint is not printed at startup. */
  severity: Severity;
  /** The fact, its effect, and the fix. */
  message: string;
  /** For a middleware or a mount, the method is `USE`. */
  route?: { method: string; path: string };
  param?: string;
  /** A URL that shows it. */
  example?: string;
  /** The name or path that a broken link asks for. */
  link?: string;
  location?: Location;
  related?: { message: string; location: Location | undefined }[];
}

export type Wording = Pick<Finding, 'message' | 'location' | 'related'>;

export interface Counts {
  routes: number;
  handlers: number;
  handlersReadInFull: number;
  /** The same two counts, without the handlers that are wholly a package's. */
  ownHandlers: number;
  ownHandlersReadInFull: number;
  /** The routes on which none of the app's own code was read. */
  routesUnread: number;
  /** The links of views and handlers that were held against the routes, and those that could not be. */
  linksChecked: number;
  linksSkipped: number;
  /** The same for the calls of the app's own client. */
  callsChecked: number;
  callsSkipped: number;
}

export interface Report extends Counts {
  findings: Finding[];
  milliseconds: number;
  /** What the audit could not do, and what rules say of their checks as a whole. */
  notes: string[];
  /** A rule failed, or the inspector was refused, so that no finding proves little. */
  isImpaired: boolean;
  /** Of the notes, the one that says that the app is not whole. It comes before all else. */
  partial?: string;
  /** An option names a file that cannot be used. At startup that is one of the findings; a direct call throws it. */
  refusal?: Error;
  /** Who uses each route, where the front ends were read. It holds the app, so the startup has none. */
  uses?: () => UsesOf;
}

/** Whether there is nothing in a finding for the app's own authors to change. */
export function liesInDependency(finding: Finding): boolean {
  // Only a hint in the app's own code waits for its places.
  if (hasLateFields(finding) || !inDependency(finding.location)) return false;
  const others = (finding.related ?? []).map(({ location }) => location);
  return others.every((other) => other === undefined || inDependency(other));
}

/** Whether it stops a strict startup, and fails a check. */
export const isFatal = (finding: Finding): boolean =>
  finding.severity === 'error' && !liesInDependency(finding);
