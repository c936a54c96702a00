// Which members of the request does a handler count on, and which does it give?
import { cached } from '../../../base/cache';
import { isRequest } from '../../../analysis/questions';
import type { Site, Touch, Trace } from '../../../analysis/trace';
import type { Known, Member } from '../../../models/packages/behaviour';

/** From the firmest to the slightest. Without the member, the first two throw. */
const USES = ['called', 'opened', 'read', 'tested'] as const;

export interface Need {
  member: Member;
  use: (typeof USES)[number];
  /** What is taken from a member that is opened: `title`, of `req.body.title`. */
  field?: string;
  at: Site;
  conditional: boolean;
  /** It is this package that needs it, and no line of the app. */
  by?: Known;
}

const HOLDER = /^(request|response|context|locals)(\.|$)/;

const needs = new WeakMap<Trace, Need[]>();
const gifts = new WeakMap<Trace, Map<Member, Touch>>();

export const memberOf = ({ on, key }: Touch): Member =>
  (on.includes('.') ? on : `${on}.${key}`) as Member;

export const keyOf = (member: Member): string => member.slice(member.indexOf('.') + 1);
export const roleOf = (member: Member): string => member.slice(0, member.indexOf('.'));

export const throwsWithout = ({ use }: Need): boolean => use === 'called' || use === 'opened';

function useIn({ on, how }: Touch): Need['use'] | undefined {
  if (on.includes('.')) return 'opened';
  return how === 'call' ? 'called' : how === 'get' ? 'read' : undefined;
}

function needsInCode({ touches }: Trace): Need[] {
  const tested = new Set(touches.filter(({ how }) => how === 'test').map(memberOf));
  const firmest = new Map<Member, Need>();
  for (const touch of touches) {
    const use = touch.sure && HOLDER.test(touch.on) ? useIn(touch) : undefined;
    if (!use) continue;
    const { site: at, conditional, key } = touch;
    const member = memberOf(touch);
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
  return [...firmest.values()].map((need) =>
    tested.has(need.member) ? { ...need, use: 'tested' } : need,
  );
}

/** To ask passport whether the visitor is signed in is to test for the user. */
function withUser(own: Need[]): Need[] {
  const asking = own.find(({ member }) => member === 'request.isAuthenticated');
  if (!asking) return own;
  const others = own.filter(({ member }) => member !== 'request.user');
  return [...others, { ...asking, member: 'request.user', use: 'tested' }];
}

/** What a package needs when it gets to `at`. */
export const needsOfPackage = (by: Known, at: Site, conditional: boolean): Need[] =>
  by.needs.map((member) => ({
    member,
    use: by.idlesWithout ? 'tested' : 'opened',
    at,
    conditional,
    by,
  }));

/** What it uses before it passes on. */
export function needsOf(trace: Trace): Need[] {
  return cached(needs, trace, () => [
    ...withUser(needsInCode(trace)),
    ...trace.packages
      .filter(({ known, sure }) => sure && !known.needsOnCallOf)
      .flatMap(({ known, site, conditional }) => needsOfPackage(known, site, conditional)),
  ]);
}

/** One that cleans the body, or makes it `{}`, has nothing else to make it of. */
function onlyRewritesBody({ touches, lost }: Trace): boolean {
  const ofRequest = touches.filter(isRequest);
  const hasOtherSource = ofRequest.some(
    ({ key, how }) => how !== 'set' && !/^(body|method)$/.test(key),
  );
  return ofRequest[0]?.how === 'get' && !hasOtherSource && !lost.request;
}

/** The members that it may set, each with the first line that does. */
export function giftsOf(trace: Trace): ReadonlyMap<Member, Touch> {
  return cached(gifts, trace, () => {
    const sets = trace.touches.filter(
      ({ on, key, how }) => (how === 'set' || how === 'define') && key && !on.includes('.'),
    );
    const given = new Map(sets.reverse().map((touch) => [memberOf(touch), touch]));
    if (given.has('request.body') && onlyRewritesBody(trace)) given.delete('request.body');
    return given;
  });
}

/** It reads the request's stream, as a parser does, and so counts on none. */
export const readsStream = ({ touches }: Trace): boolean =>
  touches.some((touch) => isRequest(touch) && /^(on|pipe|read)$/.test(touch.key));
