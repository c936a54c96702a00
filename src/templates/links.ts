// What a view links to. Views are scanned and never rendered, so only literal links are seen.

interface Found {
  /** Where it is in the view's text. */
  offset: number;
  /** It is inside an HTML comment, which the engine still evaluates. */
  commented?: boolean;
}

/** A call of the URL helper. */
export interface CallLink extends Found {
  kind: 'call';
  target: string;
  /** The names of the values that it is given, where all are known. */
  keys: string[] | undefined;
}

/** A URL that was typed by hand. */
export interface PathLink extends Found {
  kind: 'path';
  /** `ALL` where it is computed. */
  method: string;
  url: string;
}

export type Link = CallLink | PathLink;

/** `helper` is the name of this package's helper, or `undefined` where the view does not have it. */
export type Scanner = (text: string, helper: string | undefined) => Link[];

/** Stands in the markup for each character of what the engine computes. */
export const COMPUTED = '\0';

/** The link that a tag with these attributes makes. */
export function linkOfTag(
  tag: string,
  attributes: ReadonlyMap<string, { value: string; offset: number }>,
): PathLink | undefined {
  const isForm = tag === 'form';
  const address = tag === 'base' ? undefined : attributes.get(isForm ? 'action' : 'href');
  const url = address?.value.trim() ?? '';
  // What is computed in the query does not change the route.
  if (!address || url.replace(/[?#][^]*/, '').includes(COMPUTED)) return undefined;
  const stated = isForm ? (attributes.get('method')?.value.trim().toUpperCase() ?? 'GET') : 'GET';
  // Scripts give links and forms other methods, and so may attributes that are computed.
  const isScripted = [...attributes.keys()].some((name) => /^data-(turbo-)?method$|^hx-|^onsubmit$|\0/.test(name));
  const method = !isScripted && (stated === 'GET' || stated === 'POST') ? stated : 'ALL';
  return { kind: 'path', method, url: url.replaceAll(COMPUTED, ''), offset: address.offset };
}
