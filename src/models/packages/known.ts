// The table of known packages: what their middleware does, so that its source need not be walked.
import { closureOf } from '../../inspector/closure';
import { type Fn, sourceOf } from '../../inspector/peek';
import { unique } from '../../base/lists';
import type { Behaviour, KnownPackage, Member } from './behaviour';
import { lookupIn, majorOf } from './marks';
import { dig, type Row } from './row';
import { BODIES } from './rows/bodies';
import { IDENTITY } from './rows/identity';
import { KOA } from './rows/koa';
import { NEST_ADD_ONS } from './rows/nest';
import { TRANSPORT } from './rows/transport';

const BY_STYLE = { express: [...BODIES, ...IDENTITY, ...NEST_ADD_ONS, ...TRANSPORT], koa: KOA };
export const ROWS: readonly Row[] = [...BY_STYLE.express, ...BY_STYLE.koa];

export const PLAIN: Behaviour = {
  adds: [],
  needs: [],
  answers: 'never',
  callsBack: 'at once',
  hooks: [],
  params: [],
};

const rowOf = lookupIn(ROWS);

export const rowNameOf = ({ name, part }: Row): string => (part ? `${name} ${part}` : name);

/** A function that a walk met before it was made: the factory's call is part of a handler. */
export interface Unmade {
  source: string;
  variable: (name: string) => unknown;
}

function recognize(
  definer: Fn,
  source: string,
  variable: Unmade['variable'],
): KnownPackage | undefined {
  const found = rowOf(definer, source);
  if (!found) return undefined;
  const { row, origin } = found;
  const { part: _part, majors: _majors, mark: _mark, configure, ...fixed } = row;
  const option = (name: string, ...path: string[]): unknown => dig(variable(name), ...path);
  const behaviour = {
    ...PLAIN,
    ...fixed,
    ...configure?.({ major: Number(majorOf(origin.version)), option }),
  };
  // An option that the app left out holds the package's own default. One `unless` may wrap another.
  const scriptOf = (fn: Fn): string | undefined => closureOf(fn)?.position?.scriptId;
  const hooks = behaviour.hooks.filter(
    ({ fn }) => scriptOf(fn) !== scriptOf(definer) || sourceOf(fn) === source,
  );
  return { ...behaviour, ...origin, hooks, row: rowNameOf(row) };
}

/** What the table says of a live function, if it is from a package and a version that it knows. */
export function knownPackageOf(fn: Fn, self?: () => unknown): KnownPackage | undefined {
  return recognize(fn, sourceOf(fn), (name) =>
    name === 'this' ? self?.() : closureOf(fn)?.variables.get(name),
  );
}

/** The same for a function inside `factory`, which makes one at each request. */
export const knownPackageIn = (
  factory: Fn,
  { source, variable }: Unmade,
): KnownPackage | undefined => recognize(factory, source, variable);

/** The packages that can give a member, the most usual first. For advice on what to mount. */
export function providersOf(member: Member, style: keyof typeof BY_STYLE): string[] {
  return unique(
    BY_STYLE[style].filter(({ adds }) => adds?.includes(member)).map(({ name }) => name),
  );
}
