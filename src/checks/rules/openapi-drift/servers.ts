// The paths that a document's servers put before its own.
import { peek } from '../../../inspector/peek';
import { unique } from '../../../base/lists';
import { valuesOf } from '../../../models/packages/row';

const MOST_SPELLINGS = 64;
/** With no scheme, a first part that has a dot or a port is still meant as a host. */
const ORIGIN = /^(?:(?:[^/]*:)?\/\/[^/]*|localhost\b[^/]*|[^/.][^/]*[.:][^/]*|\{[^/]*|\.(?=\/|$))/;

export const scalarsOf = (values: readonly unknown[]): string[] =>
  values.filter((value) => typeof value === 'string' || typeof value === 'number').map(String);

/** The template with each `{name}` replaced by each of its values, the first values first. */
export function fillings(template: string, valuesFor: (name: string) => string[]): string[] {
  return template.split(/(\{[^{}]*\})/).reduce(
    (starts, part, at) => {
      const values = at % 2 === 0 ? [part] : valuesFor(part.slice(1, -1));
      const longer = starts.flatMap((start) => values.map((value) => start + value));
      return longer.slice(0, MOST_SPELLINGS);
    },
    [''],
  );
}

/** With a slash before it and none after it. */
export const asBase = (path: string): string => `/${path}`.replace(/\/+/g, '/').replace(/\/$/, '');

function basesOfServer(server: unknown): string[] {
  const url = peek(server, 'url');
  if (typeof url !== 'string') return [];
  // A variable may also be a capture of the app's mount, so it is kept as one too.
  const urls = fillings(url, (name) => {
    const variable = peek(peek(server, 'variables'), name);
    const values = [peek(variable, 'default'), ...valuesOf(peek(variable, 'enum'))];
    return [...unique(scalarsOf(values)), `{${name}}`];
  });
  return urls.map((one) => asBase(one.replace(ORIGIN, '')));
}

/** `undefined` where a document, a path or an operation names no server of its own. */
export function basesOf(holder: unknown): string[] | undefined {
  const bases = unique(valuesOf(peek(holder, 'servers')).flatMap(basesOfServer));
  return bases.length > 0 ? bases : undefined;
}
