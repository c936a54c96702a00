// A package redirects as its options say. Where did the app write those?
import { groupBy } from '../../../base/lists';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { type Location, positionsIn } from '../../../base/text/location';
import { bytesOf, sourceFiles } from '../ignores/files';
import type { LinkFault } from '../../rules/broken-link/link-faults';
import type { Place } from './link';

type Broken = LinkFault & Place;

const COMMENTED = /^\s*(\/\/|\/?\*)/;

/** A live object does not know its literal, so this searches the text of the app's files. */
function placesOf(link: string): Location[] {
  const option = new RegExp(`\\w*Redirect['"]?\\s*:\\s*['"\`]${escapeRegExp(link)}['"\`?#]`, 'g');
  return sourceFiles(true).flatMap(({ file, content }) => {
    const text = content ?? bytesOf(file)?.toString() ?? '';
    return [...text.matchAll(option)].flatMap(({ index }) => {
      const { line, column } = positionsIn(text)(index);
      const isLive = !COMMENTED.test(text.slice(index - column, index));
      return isLive ? { file, line: line + 1, column: column + 1 } : [];
    });
  });
}

/** One fault for each place that names the link, or each as it is where the places are in doubt. */
export function atTheirOptions(faults: readonly Broken[]): Broken[] {
  return [...groupBy(faults, ({ link }) => link)].flatMap(([link, group]) => {
    const places = placesOf(link);
    const [first] = group;
    if (!first || places.length === 0 || places.length > group.length) return group;
    // With several places, it is not known which route has which.
    const route = places.length === 1 ? {} : { placement: undefined };
    return places.map((location) => ({ ...first, ...route, location }));
  });
}
