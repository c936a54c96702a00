// Which members of the request does a handler count on, and which does it give?
import { cached } from '../../../base/cache';
import { isRequest } from '../../../analysis/questions';
import type { Site, Access, Summary } from '../../../analysis/summary';
import type { KnownPackage, Member } from '../../../models/packages/behaviour';

/** From the firmest to the slightest. Without the member, the first two throw. */
const USES = ['called', 'opened', 'read', 'tested'] as const;

export interface Requirement {
  member: Member;
  use: (typeof USES)[number];
  /** What is taken from a member that is opened: `title`, of `req.body.title`. */
  field?: string;
  at: Site;
  conditional: boolean;
  /** It is this package that needs it, and no line of the app. */
  by?: KnownPackage;
}

const HOLDER = /^(request|response|context|locals)(\.|$)/;

const needs = new WeakMap<Summary, Requirement[]>();
const provided = new WeakMap<Summary, Map<Member, Access>>();

export const memberOf = ({ on, key }: Pick<Access, 'on' | 'key'>): Member =>
  (on.includes('.') ? on : `${on}.${key}`) as Member;

export const keyOf = (member: Member): string => member.slice(member.indexOf('.') + 1);
export const roleOf = (member: Member): string => member.slice(0, member.indexOf('.'));

export const throwsWithout = ({ use }: Requirement): boolean =>
  use === 'called' || use === 'opened';

function useIn({ on, how }: Access): Requirement['use'] | undefined {
  if (on.includes('.')) return 'opened';
  return how === 'call' ? 'called' : how === 'get' ? 'read' : undefined;
}

function requirementsInCode({ accesses }: Summary): Requirement[] {
  const tested = new Set(accesses.filter(({ how }) => how === 'test').map(memberOf));
  const firmest = new Map<Member, Requirement>();
  for (const access of accesses) {
    const use = access.sure && HOLDER.test(access.on) ? useIn(access) : undefined;
    if (!use) continue;
    const { site: at, conditional, key } = access;
    const member = memberOf(access);
    const other = firmest.get(member);
    if (other && USES.indexOf(other.use) <= USES.indexOf(use)) continue;
    firmest.set(member, {
      member,
      use,
      at,
      conditional,
      field: use === 'opened' ? key : undefined,
    });
  }
  return [...firmest.values()].map((requirement) =>
    tested.has(requirement.member) ? { ...requirement, use: 'tested' } : requirement,
  );
}

/** To ask passport whether the visitor is signed in is to test for the user. */
function withUser(own: Requirement[]): Requirement[] {
  const asking = own.find(({ member }) => member === 'request.isAuthenticated');
  if (!asking) return own;
  const others = own.filter(({ member }) => member !== 'request.user');
  return [...others, { ...asking, member: 'request.user', use: 'tested' }];
}

/** What a package needs when it gets to `at`. */
export const requirementsOfPackage = (
  by: KnownPackage,
  at: Site,
  conditional: boolean,
): Requirement[] =>
  by.needs.map((member) => ({
    member,
    use: by.idlesWithout ? 'tested' : 'opened',
    at,
    conditional,
    by,
  }));

/** What it uses before it passes on. */
export function requirementsOf(summary: Summary): Requirement[] {
  return cached(needs, summary, () => [
    ...withUser(requirementsInCode(summary)),
    ...summary.packages
      .filter(({ known, sure }) => sure && !known.needsOnCallOf)
      .flatMap(({ known, site, conditional }) => requirementsOfPackage(known, site, conditional)),
  ]);
}

/** One that cleans the body, or makes it `{}`, has nothing else to make it of. */
function onlyRewritesBody({ accesses, escaped }: Summary): boolean {
  const ofRequest = accesses.filter(isRequest);
  const hasOtherSource = ofRequest.some(
    ({ key, how }) => how !== 'set' && !/^(body|method)$/.test(key),
  );
  return ofRequest[0]?.how === 'get' && !hasOtherSource && !escaped.request;
}

/** The members that it may set, each with the first line that does. */
export function membersProvidedBy(summary: Summary): ReadonlyMap<Member, Access> {
  return cached(provided, summary, () => {
    const sets = summary.accesses.filter(
      ({ on, key, how }) => (how === 'set' || how === 'define') && key && !on.includes('.'),
    );
    const given = new Map(sets.reverse().map((access) => [memberOf(access), access]));
    if (given.has('request.body') && onlyRewritesBody(summary)) given.delete('request.body');
    return given;
  });
}

/** It reads the request's stream, as a parser does, and so counts on none. */
export const readsStream = ({ accesses }: Summary): boolean =>
  accesses.some((access) => isRequest(access) && /^(on|pipe|read)$/.test(access.key));
