// What `check --fix` would change for a finding. It is kept beside the finding, whose fields are public.
import { locate } from '../../analysis/sites';
import type { Location } from '../../base/text/location';
import { unbind } from '../../inspector/closure';
import { fileOfFunction } from '../../inspector/source-maps';
import type { ParamRename } from '../rule';
import type { Finding } from './finding';

export interface PlacedRead extends Location {
  /** The file that ran. It is another where a source map led to this one. */
  loaded: string;
}

/** A rename, which is made at all of its reads or at none. */
export interface Fix {
  from: string;
  to: string;
  reads: PlacedRead[];
}

const offers = new WeakMap<Finding, () => ParamRename | undefined>();

export const offerFix = (finding: Finding, offer: () => ParamRename | undefined): void =>
  void offers.set(finding, offer);

function fixOf(finding: Finding): Fix | undefined {
  const rename = offers.get(finding)?.();
  if (!rename) return undefined;
  const reads = rename.reads.flatMap((site) => {
    const [location, loaded] = [locate(site), fileOfFunction(unbind(site.fn).fn)];
    return location && loaded !== undefined ? [{ ...location, loaded }] : [];
  });
  return reads.length === rename.reads.length ? { ...rename, reads } : undefined;
}

/** One for each finding that has a fix. A hint is too uncertain to act on. */
export const fixesOf = (findings: readonly Finding[]): Fix[] =>
  findings.flatMap((finding) => (finding.severity === 'hint' ? [] : (fixOf(finding) ?? [])));
