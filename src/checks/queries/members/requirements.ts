// Which members of the request does a handler count on, and which does it provide?
import { cached } from '../../../base/cache';
import { sourceOf } from '../../../inspector/peek';
import { isRequest } from '../../../analysis/questions';
import type { Site, Access, Summary } from '../../../analysis/summary';
import type { KnownPackage, Member } from '../../../models/packages/behaviour';
import { SETS_USER, TESTS_USER } from '../../../models/packages/rows/identity';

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

const required = new WeakMap<Summary, Requirement[]>();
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
  const tested = new Set<Member>();
  const firmest = new Map<Member, Requirement>();
  for (const access of accesses) {
    if (!access.sure || !HOLDER.test(access.on)) continue;
    const { site: at, conditional, key, how } = access;
    const [member, use] = [memberOf(access), useIn(access)];
    const other = firmest.get(member);
    // A test comes too late for what has already thrown.
    if (how === 'test' && other?.use !== 'opened') tested.add(member);
    if (!use || (other && USES.indexOf(other.use) <= USES.indexOf(use))) continue;
    const field = use === 'opened' ? key : undefined;
    firmest.set(member, { member, use, at, conditional, field });
  }
  return [...firmest.values()].map((requirement) =>
    tested.has(requirement.member) ? { ...requirement, use: 'tested' } : requirement,
  );
}

/** To ask passport whether the visitor is signed in is to test for the user. */
function withUser(own: Requirement[]): Requirement[] {
  const asking = own.find(({ member }) => TESTS_USER.has(member));
  const user = asking && TESTS_USER.get(asking.member);
  if (!asking || !user) return own;
  const others = own.filter(({ member }) => member !== user);
  return [...others, { ...asking, member: user, use: 'tested' }];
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
  return cached(required, summary, () => [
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

/** The member that an access sets, if it sets one. */
export function memberSetBy(access: Access): Member | undefined {
  const { on, key, how } = access;
  if (how === 'call') return SETS_USER.get(`${on}.${key}`);
  return (how === 'set' || how === 'define') && key && !on.includes('.')
    ? memberOf(access)
    : undefined;
}

/** The members that it may set, each with the first line that does. */
export function membersProvidedBy(summary: Summary): ReadonlyMap<Member, Access> {
  return cached(provided, summary, () => {
    const first = new Map<Member, Access>();
    const opened = new Set<Member>();
    for (const access of summary.accesses) {
      const member = memberSetBy(access);
      // `req.user = await load(req.user.id)` only improves what it was given.
      if (access.on.includes('.') && access.sure && !access.conditional)
        opened.add(memberOf(access));
      if (member && !first.has(member) && (!opened.has(member) || mayDoWithout(summary, member)))
        first.set(member, access);
    }
    if (first.has('request.body') && onlyRewritesBody(summary)) first.delete('request.body');
    return first;
  });
}

const mayDoWithout = ({ accesses }: Summary, member: Member): boolean =>
  accesses.some((access) => access.how === 'test' && memberOf(access) === member);

/** It reads the request's stream, as a parser does, and so counts on none. */
export const readsStream = ({ accesses }: Summary): boolean =>
  accesses.some((access) => isRequest(access) && /^(on|pipe|read)$/.test(access.key));

/** Equal for one line, in each of the handlers that a factory has made. */
export const lineOf = ({ at }: Requirement): string => `${at.offset} ${sourceOf(at.fn)}`;
