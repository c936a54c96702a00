// What kinds of reply a handler can give a request, as far as they bear on whether a link works.
import { sourceOf } from '../inspector/peek';
import { isAnswer, isResponse } from './questions';
import type { Site, Touch, Trace } from './trace';
import { type KnownRequest, waysOfRequest } from './ways/request';
import type { Way } from './ways/way';

/** A refusal has a status of 400 or more, or one that is computed, or shows a not-found page. */
type Kind = 'content' | 'redirect' | 'refusal';

export interface Reply {
  kind: Kind;
  touch: Touch;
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
function saysNotFound({ args: [first], site }: Touch): boolean {
  if (first?.spellings) return first.spellings.every(({ text }) => NOT_FOUND.test(text));
  // A file's path is put together by calls that are not read, so its literals have to tell.
  const [call = ''] = sourceOf(site.fn)
    .slice(site.offset)
    .split(/[;\n)]/, 1);
  return (call.match(STRING) ?? []).some((text) => NOT_FOUND.test(text));
}

function kindOfStatus({ args: [status] }: Touch): Kind {
  const lowest = Math.min(...(status?.values ?? []).filter((value) => typeof value === 'number'));
  return lowest < 300 ? 'content' : lowest < 400 ? 'redirect' : 'refusal';
}

function replyOn(way: Way, touches: readonly Touch[]): Reply | undefined {
  const passesOn = way.effects.some(({ does }) => does === 'passes-on');
  // A function that is left behind, such as a wrapper of `render`, replies for whoever calls it.
  const own = way.effects.filter(({ callback }) => !passesOn || callback === undefined);
  const done = own.flatMap((effect) => {
    const touch = touches.find(({ site, key }) => key === effect.member && isAt(site, effect.at));
    return touch ? { touch, isForError: effect.turn?.side === 'catch' } : [];
  });
  const answer = done.findLast(({ touch }) => isAnswer(touch) && touch.key !== 'format');
  if (!answer) return undefined;
  const { touch, isForError } = answer;
  const status = done.findLast((one) => SETS_STATUS.test(one.touch.key));
  const kind =
    touch.key === 'redirect' ? 'redirect' : status ? kindOfStatus(status.touch) : 'content';
  const isRefusal =
    saysNotFound(touch) || (isForError && kind === 'content' && touch.key === 'body');
  return { kind: isRefusal ? 'refusal' : kind, touch, way };
}

/** `undefined` where the handler's ways are not all known. */
export function repliesTo(request: KnownRequest, { flow, touches }: Trace): Replies | undefined {
  const ways = flow && waysOfRequest(flow, request);
  if (!ways || ways.isPartial) return undefined;
  const telling = touches.filter(
    (touch) =>
      isAnswer(touch) ||
      (isResponse(touch) && touch.args.length > 0 && SETS_STATUS.test(touch.key)),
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
