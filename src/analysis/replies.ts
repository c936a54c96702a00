// What kinds of reply a handler can give a request, as far as they bear on whether a link works.
import { sourceOf } from '../inspector/peek';
import { isAnswer, isResponse } from './questions';
import type { Site, Access, Summary } from './summary';
import { type KnownRequest, waysOfRequest } from './ways/request';
import type { Way } from './ways/way';

/** A refusal has a status of 400 or more, or one that is computed, or shows a not-found page. */
type Kind = 'content' | 'redirect' | 'refusal';

export interface Reply {
  kind: Kind;
  access: Access;
  way: Way;
}

export interface Replies {
  all: Reply[];
  /** Some way passes the request on, and gives no reply of its own. */
  passesOn: boolean;
  /** Some way leaves the reply to code that is not read. */
  handsOff: boolean;
  /** What the tests are about that the request does not settle. */
  open: ReadonlySet<string>;
}

export const NOT_FOUND = /(?<![a-z\d])404(?!\d)|not[\s_-]?found/i;
const SETS_STATUS = /^(status|statusCode|sendStatus|writeHead)$/;
const STRING = /(['"`])(?:\\.|(?!\1).)*\1/g;

const isAt = ({ fn, offset }: Site, other: Site): boolean =>
  fn === other.fn && offset === other.offset;

/** Whether the page is named, or the text says, that nothing was found. */
function saysNotFound({ args: [first], site }: Access): boolean {
  if (first?.spellings) return first.spellings.every(({ text }) => NOT_FOUND.test(text));
  // A file's path is put together by calls that are not read, so its literals have to tell.
  const [call = ''] = sourceOf(site.fn)
    .slice(site.offset)
    .split(/[;\n)]/, 1);
  return (call.match(STRING) ?? []).some((text) => NOT_FOUND.test(text));
}

function kindOfStatus({ args: [status] }: Access): Kind {
  const lowest = Math.min(...(status?.values ?? []).filter((value) => typeof value === 'number'));
  return lowest < 300 ? 'content' : lowest < 400 ? 'redirect' : 'refusal';
}

function replyOn(way: Way, accesses: readonly Access[]): Reply | undefined {
  const passesOn = way.effects.some(({ does }) => does === 'passes-on');
  // A function that is left behind, such as a wrapper of `render`, replies for whoever calls it.
  const own = way.effects.filter(({ callback }) => !passesOn || callback === undefined);
  const done = own.flatMap((effect) => {
    const access = accesses.find(({ site, key }) => key === effect.member && isAt(site, effect.at));
    return access ? { access, isForError: effect.turn?.side === 'catch' } : [];
  });
  const answer = done.findLast(({ access }) => isAnswer(access) && access.key !== 'format');
  if (!answer) return undefined;
  const { access, isForError } = answer;
  const status = done.findLast((one) => SETS_STATUS.test(one.access.key));
  const kind =
    access.key === 'redirect' ? 'redirect' : status ? kindOfStatus(status.access) : 'content';
  const isRefusal =
    saysNotFound(access) || (isForError && kind === 'content' && access.key === 'body');
  return { kind: isRefusal ? 'refusal' : kind, access, way };
}

/** `undefined` where the handler's ways are not all known. */
export function repliesTo(request: KnownRequest, { flow, accesses }: Summary): Replies | undefined {
  const ways = flow && waysOfRequest(flow, request);
  if (!ways || ways.isPartial) return undefined;
  const telling = accesses.filter(
    (access) =>
      isAnswer(access) ||
      (isResponse(access) && access.args.length > 0 && SETS_STATUS.test(access.key)),
  );
  const replies: Replies = { all: [], passesOn: false, handsOff: false, open: ways.open };
  for (const way of ways.all) {
    const reply = replyOn(way, telling);
    const does = (what: string): boolean => way.effects.some((effect) => effect.does === what);
    if (reply) replies.all.push(reply);
    replies.passesOn ||= !reply && does('passes-on');
    replies.handsOff ||=
      !reply && way.effects.some((one) => one.does === 'hands-off' && one.member !== 'format');
  }
  return replies;
}
