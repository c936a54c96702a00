// What a page holds: its links, its forms and its scripts, each with its place in a view.
import type { Text } from '../evaluator/values';
import { faultsIn, type FormFault } from './form-faults';
import { formsIn } from './forms';
import { linksIn, type TagLink } from './links';
import { readMarkup } from './markup';
import { isWithin, type Span } from './spans';
import type { Call, Page, Place } from './walk/page';

export type PageLink = TagLink & { place: Place };

export interface HelperCall extends Call {
  /** It is inside an HTML comment, which the engine still evaluates. */
  isCommented: boolean;
  /** The link whose whole address it is. */
  link?: TagLink;
}

export interface Contents {
  page: Page;
  /** Without those that the URL helper builds. */
  links: PageLink[];
  calls: HelperCall[];
  /** The links of the forms that are sent by POST, each with the call that builds its address. */
  forms: (PageLink & { call?: Call })[];
  formFaults: (FormFault & { place: Place })[];
  /** The `href` of its `<base>`. */
  base: Text[] | undefined;
  scripts: Span[];
}

export function contentsOf(page: Page): Contents {
  const { tags, comments, scripts } = readMarkup(page);
  const { forms, loose } = formsIn(tags, page);
  const placed = <Item extends { start: number }>(item: Item): Item & { place: Place } => ({
    ...item,
    place: page.placeOf(item.start),
  });
  const links = linksIn(tags, forms, loose);
  const callOf = ({ start, end }: TagLink): Call | undefined =>
    end === start + 1 ? page.holes.get(start)?.call : undefined;
  const byCall = new Map(links.map((link) => [callOf(link), link]));
  return {
    page,
    links: links.filter((link) => !callOf(link)).map(placed),
    forms: links
      .filter(({ isPost }) => isPost)
      .map((link) => ({ ...placed(link), call: callOf(link) })),
    calls: page.calls
      .filter(({ target }) => !page.askedTargets.has(target))
      .map((call) => ({
        ...call,
        isCommented: isWithin(comments, call.position),
        link: byCall.get(call),
      })),
    formFaults: faultsIn(forms).map(placed),
    base: tags
      .find(({ name }) => name === 'base')
      ?.attributes.find(({ name }) => name === 'href')
      ?.value(),
    scripts,
  };
}
