// Where does the text of a link point?
import { LIMITS } from '../../../base/errors/limits';
import { HOLE, type Spelling } from '../../../base/text/holes';
import type { Placement } from '../../../routes/table/placements';

export type Address =
  /** `path` may hold holes. With a `lead`, it is on this site only if that expression is its base. */
  | { is: 'path'; path: string; query: string; lead?: string }
  /** Another site, another scheme, or a place in the same page. */
  | { is: 'elsewhere' }
  | { is: 'skipped'; why: Skip };

export type Path = Extract<Address, { is: 'path' }>;

export const isPath = (address: Address): address is Path => address.is === 'path';

export type Skip = 'computed' | 'relative' | 'base' | 'page' | 'mounted' | 'limit';

/** What a script in the browser will fill in. */
const PLACEHOLDER = /\{\{.*?\}\}|\[\[.*?\]\]|\$?\{[^{}]*\}|<[^<>]*>|[{<].*|(?<=\/):[A-Za-z_]\w*/g;
const SITE = 'http://site.invalid';
/** No parser or matcher changes it, and no route has it. */
const STAND_IN = '0hole0';

/** Does to a link with holes what `work` does to plain text. */
export const throughHoles = (
  link: string,
  work: (text: string) => string | undefined,
): string | undefined => work(link.replaceAll(HOLE, STAND_IN))?.replaceAll(STAND_IN, HOLE);

function asPath(text: string, base: string, lead?: string): Address {
  const [, start = '', query = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(text) ?? [];
  // In `/list${query}&page=2`, the hole has begun the query.
  const written = start.replace(/\0[^/]*[&=].*/, HOLE);
  if (written.length > LIMITS.linkLength) return { is: 'skipped', why: 'limit' };
  const path =
    throughHoles(written, (plain) => new URL(plain, base.replaceAll(HOLE, STAND_IN)).pathname) ??
    '';
  return { is: 'path', path: path.replace(/\0+/g, HOLE), query, lead };
}

/** The paths at which a route's page is shown. A browser may ask with or without the last slash. */
export function pathsShowing({ kind, path }: Placement): string[] | undefined {
  const plain = path.replace(/:\w+/g, HOLE).replace(/\/$/, '');
  return kind === 'route' && /^[\w/\0.~@-]*$/.test(plain) ? [plain || '/', `${plain}/`] : undefined;
}

/** This machine may be this site or another, like any base that is computed. */
function onLoopback(spelling: Spelling): Spelling {
  const [lead] = /^https?:\/\/(localhost|127\.0\.0\.1)(:\d+)?(?=\/.|\/$)/.exec(spelling.text) ?? [];
  return lead === undefined ? spelling : { text: HOLE + spelling.text.slice(lead.length), lead };
}

/** `pageBase` is the `href` of the page's `<base>`. */
export function addressOf(spelling: Spelling, pageBase?: Spelling): Address {
  const [{ text: typed, lead }, base] = [onLoopback(spelling), pageBase && onLoopback(pageBase)];
  const text = typed
    .trim()
    .replace(/[\t\n\r]/g, '')
    .replace(PLACEHOLDER, HOLE);
  if (/^(?:[a-z][a-z\d+.-]*:|[/\\]{2}|[?#]|$|\0:?\/\/)/i.test(text)) return { is: 'elsewhere' };
  if (/^(?:[a-z]+:)?\/\//i.test(base?.text ?? '')) return { is: 'skipped', why: 'base' };
  if (text.startsWith('/')) return asPath(text, SITE);
  if (!text.startsWith(HOLE)) {
    // A base that is computed may be this site's, as the start of any link may.
    const [, hole, folder] = /^(\0(?=\/|$))?(\/.*|$)/.exec(base?.text ?? 'none') ?? [];
    const isResolved =
      folder !== undefined &&
      (hole ? base?.lead : folder) &&
      !/^[^/]*\0/.test(text.replace(/[?#].*/, ''));
    return isResolved
      ? asPath(text, SITE + folder, hole && base?.lead)
      : { is: 'skipped', why: 'relative' };
  }
  // A tail with no word of its own says nothing of what comes before it.
  const tail = /^\0\/$/.test(text) ? '' : /^\0+\/?(\w.*)/.exec(text)?.[1];
  return lead === undefined || tail === undefined
    ? { is: 'skipped', why: 'computed' }
    : asPath(`/${tail}`, SITE, lead);
}
