// Where does the text of a link point?
import { LIMITS } from '../../../base/errors/limits';
import { HOLE, type Spelling } from '../../../base/text/holes';

export type Address =
  /** `path` may hold holes. With a `lead`, it is on this site only if that expression is its base. */
  | { is: 'path'; path: string; query: string; lead?: string }
  /** Another site, another scheme, or a place in the same page. */
  | { is: 'elsewhere' }
  | { is: 'skipped'; why: Skip };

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
  const path = throughHoles(written, (plain) => new URL(plain, base).pathname) ?? '';
  return { is: 'path', path: path.replace(/\0+/g, HOLE), query, lead };
}

/** `base` is the `href` of the page's `<base>`. */
export function addressOf({ text: typed, lead }: Spelling, base?: string): Address {
  const text = typed
    .trim()
    .replace(/[\t\n\r]/g, '')
    .replace(PLACEHOLDER, HOLE);
  if (/^(?:[a-z][a-z\d+.-]*:|[/\\]{2}|[?#]|$|\0:?\/\/)/i.test(text)) return { is: 'elsewhere' };
  if (base !== undefined && /^(?:[a-z]+:)?\/\//i.test(base)) return { is: 'skipped', why: 'base' };
  if (text.startsWith('/')) return asPath(text, SITE);
  if (!text.startsWith(HOLE)) {
    const isRelativeToBase = base?.startsWith('/') && !/^[^/]*\0/.test(text);
    return isRelativeToBase ? asPath(text, SITE + base) : { is: 'skipped', why: 'relative' };
  }
  // A tail with no word of its own says nothing of what comes before it.
  const tail = /^\0+\/?(\w.*)/.exec(text)?.[1];
  return lead === undefined || tail === undefined
    ? { is: 'skipped', why: 'computed' }
    : asPath(`/${tail}`, SITE, lead);
}
