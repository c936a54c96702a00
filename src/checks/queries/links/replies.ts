// A handler's outcomes for one link, and which of its replies make that link work.
import { cached } from '../../../base/cache';
import { nodesAround } from '../../../analysis/nodes';
import { isError, isRedirect, type Outcome, outcomesWhen } from '../../../analysis/outcomes';
import { type KnownRequest, scenarioOf } from '../../../analysis/request';
import type { Access, Summary } from '../../../analysis/summary';
import { type Term, termsIn } from '../../../analysis/terms/term';
import { eachNode } from '../../../inspector/syntax';

export interface Reply {
  /** A refusal has the status of an error, or one that is computed, or shows a not-found page. */
  kind: 'content' | 'redirect' | 'refusal';
  access: Access;
  outcome: Outcome;
}

export interface Replies {
  all: Reply[];
  /** Some path passes the request on, and gives no reply of its own. */
  passesOn: boolean;
  /** Some path leaves the reply to code that is not read. */
  isUnknown: boolean;
  /** The terms that are tested on the way, where the request does not settle them. */
  open: Term[];
}

export const NOT_FOUND = /(?<![a-z\d])404(?!\d)|not[\s_-]?found/i;

/** Whether some key, variable or text in a term matches. */
export const mentions = (term: Term, words: RegExp): boolean =>
  termsIn(term).some(({ name, value }) => words.test(typeof value === 'string' ? value : name));

/** Whether the page is named, or the text says, that nothing was found. */
function saysNotFound({ args: [first], site }: Access): boolean {
  if (first?.exact && typeof first.values[0] === 'string')
    return first.values.every((text) => NOT_FOUND.test(String(text)));
  // A file's path is put together by calls that are not read, so its literals have to tell.
  const use = nodesAround(site).findLast(({ type }) => /^(Call|Assignment)Expression$/.test(type));
  const given = use?.type === 'CallExpression' ? use.arguments[0] : use;
  let says = false;
  if (given)
    eachNode(given, (node) => {
      const text =
        node.type === 'TemplateElement' ? node.value.raw : node.type === 'Literal' && node.value;
      says ||= typeof text === 'string' && NOT_FOUND.test(text);
    });
  return says;
}

const kinds = new WeakMap<Outcome, Reply['kind']>();

function kindOf(outcome: Outcome, access: Access): Reply['kind'] {
  if (saysNotFound(access)) return 'refusal';
  if (isRedirect(outcome)) return 'redirect';
  const isForError = access.how === 'set' && outcome.action?.branch?.side === 'catch';
  return isError(outcome) || outcome.statuses?.length === 0 || isForError ? 'refusal' : 'content';
}

export function repliesTo(request: KnownRequest, summary: Summary): Replies {
  const { outcomes, open } = outcomesWhen(summary, scenarioOf(request));
  const all = outcomes.flatMap((outcome) => {
    const access = outcome.kind === 'responds' ? outcome.action?.access : undefined;
    return access
      ? { kind: cached(kinds, outcome, () => kindOf(outcome, access)), access, outcome }
      : [];
  });
  const others = outcomes.filter(({ path }) => !all.some(({ outcome }) => outcome.path === path));
  const some = (kind: Outcome['kind']): boolean => others.some((one) => one.kind === kind);
  return { all, passesOn: some('passes on'), isUnknown: some('unknown'), open };
}
