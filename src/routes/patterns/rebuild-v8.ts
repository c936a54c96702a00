// Express 5 on router 2.2 keeps no text for a mount. This writes it again from the regex.
import type { Token } from 'path-to-regexp';
import { sharedLength } from '../../base/lists';
import type { Compiled } from './compiled';
import { grammarV8 } from './grammar-v8';
import { childrenOf, groupsIn, parseRegExp } from '../../base/text/regex-syntax';

/** One character, or `:name` or `*name`. */
type Atom = string;

const same = (one: readonly Atom[], other: readonly Atom[]): boolean =>
  one.length === other.length && sharedLength(one, other) === one.length;

function tokensOf(atoms: readonly Atom[]): Token[] {
  return atoms.map((atom) =>
    [...atom].length === 1
      ? { type: 'text', value: atom }
      : { type: atom[0] === '*' ? 'wildcard' : 'param', name: atom.slice(1) },
  );
}

/** path-to-regexp spells `a{b}c` out as `abc|ac`: every way through the group, then without it, before each tail. */
function regroup(ways: readonly Atom[][]): Token[] | undefined {
  const [first = []] = ways;
  if (ways.length === 1) return tokensOf(first);
  const shared = Math.min(...ways.map((way) => sharedLength(first, way)));
  for (let start = 0; start <= shared; start++) {
    const rests = ways.map((way) => way.slice(start));
    for (let count = 1; count <= ways.length / 2; count++) {
      if (ways.length % count !== 0) continue;
      const tails = rests.slice(-count);
      const heads = rests
        .slice(0, -count)
        .map((rest, index) => rest.slice(0, rest.length - (tails[index % count]?.length ?? 0)));
      const groups = heads.filter((_, index) => index % count === 0);
      const fits = heads.every((_, index) =>
        same(rests[index] ?? [], [
          ...(groups[Math.floor(index / count)] ?? []),
          ...(tails[index % count] ?? []),
        ]),
      );
      const [group, tail] = fits ? [regroup(groups), regroup(tails)] : [];
      if (group && tail)
        return [...tokensOf(first.slice(0, start)), { type: 'group', tokens: group }, ...tail];
    }
  }
  return undefined;
}

export function mountText({ regexp, keys }: Compiled): string | undefined {
  const root = parseRegExp(regexp);
  const groups = groupsIn(root);
  const body = root.alternatives[0]?.elements[1];
  if (body?.type !== 'Group') return undefined;
  const ways = body.alternatives.map((alternative) =>
    childrenOf(alternative).map((node) => {
      const key = node.type === 'CapturingGroup' ? keys[groups.indexOf(node)] : undefined;
      if (key) return `${key.split ? '*' : ':'}${key.name}`;
      return node.type === 'Character' ? String.fromCodePoint(node.value) : '?';
    }),
  );
  const tokens = regroup(ways);
  const { stringify, TokenData } = grammarV8();
  return tokens && (stringify(new TokenData(tokens)) || '/');
}
