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
  /** Nothing is joined to its result. */
  isWhole: boolean;
  /** Where it is the whole of an href or an action: the method that it will be asked for with. */
  method?: string;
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

/** Whether the code asks `url.has(target)`, and so knows that the route may not be there. */
export const asksFor = (text: string, target: string): boolean =>
  [...text.matchAll(/\.has\s*\(?\s*(['"`])(.{0,200}?)\1/g)].some((found) => found[2] === target);

export interface Attribute extends Found {
  value: string;
  /** Where the value ends, if it is one computed thing from start to end. */
  computedTo?: number;
}

/** What a script in the browser, or an engine with other delimiters, will fill in. */
const PLACEHOLDER = /[\0{<]|\/:\w/;

/** Adds the link that a tag makes. If its address is one call among `links`, that call learns its method. */
export function addTagLink(
  links: Link[],
  tag: string,
  attributes: ReadonlyMap<string, Attribute>,
): void {
  const isForm = tag === 'form';
  const address = tag === 'base' ? undefined : attributes.get(isForm ? 'action' : 'href');
  if (!address) return;
  const stated = isForm ? (attributes.get('method')?.value.trim().toUpperCase() ?? 'GET') : 'GET';
  // Scripts give links and forms other methods, and so may attributes that are computed.
  const isScripted = [...attributes.keys()].some((name) =>
    /^data-|^hx-|^on(submit|click)$|^$/.test(name),
  );
  const method = !isScripted && (stated === 'GET' || stated === 'POST') ? stated : 'ALL';
  const { value, offset, computedTo } = address;
  // What is computed in the query does not change the route.
  if (!PLACEHOLDER.test(value.replace(/[?#][^]*/, '')))
    links.push({ kind: 'path', method, url: value.trim().replaceAll(COMPUTED, ''), offset });
  else if (computedTo !== undefined) {
    const [call, ...more] = links.filter(
      (link) => link.offset >= offset - 1 && link.offset < computedTo,
    );
    if (call?.kind === 'call' && call.isWhole && more.length === 0) call.method = method;
  }
}
