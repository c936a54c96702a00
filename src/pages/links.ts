// The requests that a page's tags have a browser make.
import { hasHole, HOLE, onlyText } from '../base/text/holes';
import { text, type Text } from '../evaluator/values';
import {
  type Form,
  has,
  hooksOf,
  isSubmitButton,
  overridesInQuery,
  scriptingOf,
  textOf,
} from './forms';
import type { Attribute, Tag } from './markup';
import type { Span } from './spans';

export interface TagLink extends Span {
  /** An empty text stands for the page that shows the view. */
  spellings: Text[];
  /** As it stands in the view, with its holes. */
  written: string;
  /** Its path stands there as it is, with nothing computed. */
  isTyped: boolean;
  /** `ALL` where it is computed, or a script may choose it. */
  method: string;
  /** The method that a `_method` field asks for. */
  override?: string;
  /** The content type of a form that the browser itself posts. */
  encoding?: string;
  /** `page` is a form with no action. */
  source: 'href' | 'action' | 'formaction' | 'page' | 'src' | 'htmx';
  /** A script steps in, so the request may never be made, or its failure is expected. */
  isReplaced: boolean;
  /** The selectors by which a script could take the form over. */
  hooks: string[];
  form?: Form;
  /** Its form says POST, whatever a script makes of that. */
  isPost?: boolean;
}

const HTMX = /^(?:data-)?hx-(get|post|put|patch|delete)$/;
const LOADS_SRC = /^(img|script|i?frame|source|video|audio|embed|track|input|turbo-frame)$/;

function addressOf(
  attribute: Attribute,
): Span & Pick<TagLink, 'spellings' | 'written' | 'isTyped'> {
  const { start, end, source } = attribute;
  const spellings = attribute.value();
  const [path = ''] = spellings[0]?.text.trim().split(/[?#]/, 1) ?? [];
  return {
    start,
    end,
    spellings,
    written: source,
    isTyped: spellings.length === 1 && source.trim().startsWith(path) && !hasHole(path),
  };
}

function linksOfTag(tag: Tag): TagLink[] {
  return tag.attributes.flatMap((attribute): TagLink[] => {
    const { name } = attribute;
    const usual = { method: 'GET', isReplaced: false, hooks: [] };
    const verb = HTMX.exec(name)?.[1];
    if (verb)
      return [{ ...usual, ...addressOf(attribute), source: 'htmx', method: verb.toUpperCase() }];
    if (name === 'src' && LOADS_SRC.test(tag.name))
      return [
        { ...usual, ...addressOf(attribute), source: 'src', isReplaced: has(tag, 'onerror') },
      ];
    if (name !== 'href' || tag.name === 'base' || tag.name === 'form') return [];
    const scripting = scriptingOf(tag);
    const [method, isReplaced] = [scripting ? 'ALL' : 'GET', scripting === 'replaces'];
    return [{ ...addressOf(attribute), source: 'href', method, isReplaced, hooks: hooksOf(tag) }];
  });
}

const named = (tag: Tag | undefined, name: string): Attribute[] =>
  tag?.attributes.filter((attribute) => attribute.name === name) ?? [];

function overrideOf({ controls }: Form): string | undefined {
  const fields = controls.filter((tag) => textOf(tag, 'name') === '_method');
  const [value, other] = fields.map((tag) => textOf(tag, 'value')?.toUpperCase() ?? HOLE);
  return other !== undefined || value === HOLE ? 'ALL' : value;
}

function encodingOf({ tag, hasRivals }: Form, button?: Tag): string | undefined {
  const stated = (button && textOf(button, 'formenctype')) ?? textOf(tag, 'enctype');
  if (stated === HOLE || hasRivals) return undefined;
  // Browsers take any other value for the default.
  return /^(multipart\/form-data|text\/plain)$/i.test(stated ?? '')
    ? stated?.toLowerCase()
    : 'application/x-www-form-urlencoded';
}

/** What is sent when `button` is pressed, or a button that changes nothing. */
function linksOfSending(form: Form, button?: Tag): TagLink[] {
  const { tag } = form;
  const stated = (button && textOf(button, 'formmethod')) ?? textOf(tag, 'method') ?? '';
  const method = stated.toUpperCase() || 'GET';
  if (method === 'DIALOG') return [];
  const scripting = scriptingOf(tag) ?? (button && scriptingOf(button));
  const buttons = form.controls.filter(isSubmitButton);
  const isPlain = !scripting && (button || !buttons.some((one) => scriptingOf(one) === 'replaces'));
  // A form that cannot have the method it asks for is broken as a form, and not as a link too.
  const isSendable = method === 'POST' || (method === 'GET' && !overridesInQuery(tag));
  const sending = {
    method: isPlain && isSendable ? method : 'ALL',
    override: overrideOf(form),
    encoding: isPlain && method === 'POST' ? encodingOf(form, button) : undefined,
    isReplaced: scripting === 'replaces',
    hooks: ['form', ...[tag, ...buttons].flatMap(hooksOf)],
    form,
    isPost: method === 'POST',
  };
  const own = named(button, 'formaction');
  const source = own.length > 0 ? 'formaction' : 'action';
  const links = (own.length > 0 ? own : named(tag, 'action')).map((attribute): TagLink => ({
    ...sending,
    ...addressOf(attribute),
    source,
  }));
  const isToPage = links.every(({ spellings }) => /^(#|$)/.test(onlyText(spellings) ?? HOLE));
  if (!isToPage) return links;
  // A page answers GET, or it would not be shown. With no button, only a script can send it.
  const isSent = sending.method === 'POST' && (buttons.length > 0 || form.controls.length === 0);
  const span = { start: (button ?? tag).start, end: (button ?? tag).start };
  return isSent
    ? [{ ...sending, ...span, spellings: [text('')], written: '', isTyped: false, source: 'page' }]
    : [];
}

function linksOfForm(form: Form): TagLink[] {
  const buttons = form.controls.filter(isSubmitButton);
  const special = buttons.filter((button) => has(button, /^form(action|method)$/));
  const isSentAsItIs = special.length === 0 || special.length < buttons.length;
  return [
    ...(isSentAsItIs ? linksOfSending(form) : []),
    ...special.flatMap((button) => linksOfSending(form, button)),
  ];
}

/** Its form is in another view, so its method is not known. */
const linksOfLooseButton = (button: Tag): TagLink[] =>
  named(button, 'formaction').map((attribute) => ({
    ...addressOf(attribute),
    source: 'formaction',
    method: 'ALL',
    isReplaced: scriptingOf(button) === 'replaces',
    hooks: [],
  }));

export function linksIn(
  tags: readonly Tag[],
  forms: readonly Form[],
  loose: readonly Tag[],
): TagLink[] {
  return [
    ...tags.flatMap(linksOfTag),
    ...forms.flatMap(linksOfForm),
    ...loose.flatMap(linksOfLooseButton),
  ].sort((a, b) => a.start - b.start);
}
