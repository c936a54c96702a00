import type { Captured, Match, Pattern } from '../../patterns/pattern';

/** Express enters a mount only if its match starts the path and ends at one of the `boundaries`. */
export function matchOf(
  pattern: Pattern,
  path: string,
  matched: string,
  params: Captured,
  boundaries: string,
): Match | undefined {
  if (!pattern.isPrefix || matched === '') return { rest: path, params };
  const rest = path.slice(matched.length);
  if (!path.startsWith(matched) || !boundaries.includes(rest.charAt(0))) return undefined;
  return { rest: rest.startsWith('/') ? rest : `/${rest}`, params };
}
