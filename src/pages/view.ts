// One view file: decoded as editors save it, scanned by its engine's rules, and reduced to what it refers to.
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { LIMITS } from '../base/errors/limits';
import { onlyText } from '../base/text/holes';
import { type Location, positionsIn } from '../base/text/location';
import { testsIn } from './blocks';
import { scanEjs } from './engines/ejs';
import { inlinePartialsIn, scanHandlebars } from './engines/handlebars';
import { scanNunjucks } from './engines/nunjucks';
import { scanPug } from './engines/pug';
import { faultsIn, type FormFault } from './form-faults';
import { formsIn } from './forms';
import { linksIn, type TagLink } from './links';
import {
  type Call,
  countBefore,
  type Dialect,
  type Include,
  isWithin,
  type Scanner,
  type Test,
} from './scan';
import { askedTargets } from './script-calls';

export type Syntax = 'ejs' | 'pug' | 'nunjucks' | 'handlebars';

export interface HelperCall extends Call {
  /** It is inside an HTML comment, which the engine still evaluates. */
  isCommented: boolean;
  /** The link whose whole address it is. */
  link?: TagLink;
}

export interface View {
  file: string;
  syntax: Syntax;
  links: TagLink[];
  calls: HelperCall[];
  formFaults: FormFault[];
  includes: Include[];
  inlinePartials: string[];
  /** Where it asks whether the helper's name has a value. */
  helperTests: number[];
  /** The `href` of its `<base>`, unless that is computed. */
  base: string | undefined;
  scripts: string[];
  /** It sets up a library that sends all forms and links itself. */
  isBoosted: boolean;
  /** `undefined` where the place is under no condition. */
  testsAt(offset: number): Test[] | undefined;
  locate(offset: number): Location;
}

/** Its message says why, and what to do. */
export class UnreadableView extends Error {}

const SCANNERS: Record<Syntax, Scanner> = {
  ejs: scanEjs,
  pug: scanPug,
  nunjucks: scanNunjucks,
  handlebars: scanHandlebars,
};

function guessSyntax(text: string): Syntax {
  if (text.includes('<%')) return 'ejs';
  return /\{[%#]|\{\{\s*[\w$]+\(/.test(text.replaceAll('{{#', '')) ? 'nunjucks' : 'handlebars';
}

/** The engines read UTF-8. Latin-1 keeps its tags readable to them, and UTF-16 does not. */
function textOf(file: string): string {
  if (statSync(file).size > LIMITS.viewBytes) {
    const limit = LIMITS.viewBytes.toLocaleString('en-US');
    throw new UnreadableView(
      `This view is past the limit of ${limit} bytes, so its links are not checked. Split it.`,
    );
  }
  const bytes = readFileSync(file);
  const start = bytes.subarray(0, 200);
  const zeros = start.filter((byte) => byte === 0).length;
  if (/^(fffe|feff)/.test(start.toString('hex')) || (start.length > 1 && zeros > start.length / 4))
    throw new UnreadableView(
      'This view is saved as UTF-16, which template engines cannot render, and its links are not checked. Save it as UTF-8.',
    );
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').replace(/^\ufeff/, '');
}

/** With no `given` syntax, the text itself tells. */
export function readView(file: string, given: Syntax | undefined, dialect: Dialect): View {
  const text = textOf(file);
  const syntax = given ?? guessSyntax(text);
  // Old Macs end a line with a bare carriage return.
  const scan = SCANNERS[syntax](text.replace(/\r(?!\n)/g, '\n'), dialect);
  const { tags, includes, helperTests, scripts } = scan;
  const { forms, loose } = formsIn(tags, scan.blocks);
  const links = linksIn(tags, forms, loose);
  const asked = askedTargets(text);
  const calls = scan.calls
    .filter(({ target }) => !asked.has(target))
    .map((call): HelperCall => {
      const link = links[countBefore(links, call.offset + 1) - 1];
      const [only, other] = link && call.offset < link.end ? link.spellings : [];
      const isAddress = call.isWhole && !other && only?.text.length === 1;
      const isCommented = isWithin(scan.comments, call.offset);
      return { ...call, isCommented, link: isAddress ? link : undefined };
    });
  const addresses = new Set(calls.map(({ link }) => link));
  const base = tags
    .find(({ name }) => name === 'base')
    ?.attributes.find(({ name }) => name === 'href');
  const positionOf = positionsIn(text);
  return {
    file,
    syntax,
    links: links.filter((link) => !addresses.has(link)),
    calls,
    formFaults: faultsIn(forms),
    includes,
    inlinePartials: syntax === 'handlebars' ? inlinePartialsIn(text) : [],
    helperTests,
    base: base && onlyText(base.value()),
    scripts,
    isBoosted: /hx-boost|hotwired|\bturbo\b|unpoly/.test(text),
    testsAt: testsIn(scan.blocks),
    locate(offset) {
      const { line, column } = positionOf(offset);
      return { file, line: line + 1, column: column + 1 };
    },
  };
}
