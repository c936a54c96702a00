// One form of a route's path, compiled for one set of given values.
import { unique } from '../base/lists';
import { slotsIn } from '../routes/patterns/pieces';
import { type Part, writeForm } from '../routes/table/path-forms';
import { confirm, prepare, type Prepared } from './confirm';
import { BadValue, textOf, tryEncode } from './encoding';
import type { Template, Values } from './template';
import { type ValueCheck, valueChecksFor } from './value-checks';

export interface Unfit {
  why(): string | undefined;
  /** A value is no good in any form. */
  isFinal?: boolean;
}

interface Hole extends ValueCheck {
  capture: number;
  /** The text after it. */
  tail: string;
  next: Hole | undefined;
}

const MARK = '\uffff';

/** A piece of a longer string is only a view of it, and slower to copy from. */
const flat = (text: string): string => [...text].join('');

function textOrNothing(value: unknown): string {
  try {
    return textOf(value);
  } catch (error) {
    if (error instanceof BadValue) return '';
    throw error;
  }
}

/** An empty or dotted segment changes the shape of a path, so it is left to the matchers. */
const encodeSegment = (text: string): string | undefined =>
  text.length <= 2 && (text === '' || text === '.' || text === '..') ? undefined : tryEncode(text);

function segmentOf(value: unknown): string | undefined {
  if (typeof value === 'string') return encodeSegment(value);
  return Number.isSafeInteger(value) ? String(value) : encodeSegment(textOrNothing(value));
}

function wildcardOf(value: unknown): string | undefined {
  const segments = Array.isArray(value) ? (value as unknown[]) : textOrNothing(value).split('/');
  let path: string | undefined;
  for (let index = 0; index < segments.length; index++) {
    const given = segments[index];
    const text = typeof given === 'string' ? given : textOrNothing(given);
    const segment = encodeSegment(text);
    if (segment === undefined || (segment.length > text.length && mayHideDots(text)))
      return undefined;
    path = path === undefined ? segment : path + '/' + segment;
  }
  return path;
}

/** A slash or a percent sign, as in `a/..` and `%2e%2e`. */
function mayHideDots(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x2f || code === 0x25) return true;
  }
  return false;
}

export class FormWriter {
  /** The captures whose given values it takes, and their names. */
  readonly used: number[];
  readonly usedNames: string[];
  readonly usedCount: number;
  /** The matchers have given back one set of values that passed the checks. */
  private isProven = false;
  private readonly head: string;
  private readonly hasChecks: boolean;
  private readonly firstHole: Hole | undefined;
  /** The captures that must come back: those that it writes, and given ones inside them. */
  private readonly expected: number[];

  constructor(
    private readonly template: Template,
    private readonly form: readonly Part[],
    isGiven: (capture: number) => boolean,
    hasValue: (capture: number) => boolean,
  ) {
    const slots = form.flatMap((part) => (part.kind === 'slot' ? [Number(part.name)] : []));
    const inside = unique(slotsIn(form).map(({ name }) => Number(name)));
    this.used = inside.filter(isGiven);
    this.usedCount = this.used.length;
    this.usedNames = unique(this.used.map((index) => template.captures[index]?.name ?? ''));
    this.expected = inside.filter((at) => isGiven(at) || (slots.includes(at) && hasValue(at)));
    const texts = writeForm(form, () => MARK, template.placement.pattern).split(MARK);
    this.head = flat(texts[0] ?? '');
    const checks = valueChecksFor(template, slots, texts);
    this.hasChecks = checks !== undefined;
    this.firstHole = checks?.reduceRight<Hole | undefined>(
      (next, { wildcard, mustMatch, mustNotMatch }, at) => {
        const [capture, tail] = [slots[at] as number, flat(texts[at + 1] ?? '')];
        return { capture, tail, next, wildcard, mustMatch, mustNotMatch };
      },
      undefined,
    );
  }

  /** The path, if it needs no matcher. */
  writeProven(values: Values): string | undefined {
    return this.isProven ? this.writeChecked(values) : undefined;
  }

  write(values: Values): string | Unfit {
    const path = this.hasChecks ? this.writeChecked(values) : undefined;
    return path !== undefined && this.isProven ? path : this.writeConfirmed(values, path);
  }

  private writeChecked(values: Values): string | undefined {
    let path = this.head;
    for (let hole = this.firstHole; hole; hole = hole.next) {
      const { capture, tail, wildcard, mustMatch, mustNotMatch } = hole;
      const text = wildcard ? wildcardOf(values[capture]) : segmentOf(values[capture]);
      if (text === undefined || mustMatch?.test(text) === false || mustNotMatch?.test(text))
        return undefined;
      path += text;
      if (tail !== '') path += tail;
    }
    return path;
  }

  private writeConfirmed(values: Values, checked: string | undefined): string | Unfit {
    const { template } = this;
    const expected = new Map<number, Prepared>();
    for (const index of this.expected) {
      const capture = template.captures[index];
      try {
        expected.set(index, prepare(values[index], capture?.wildcard === true));
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        return { why: () => `${capture?.name} ${error.message}`, isFinal: true };
      }
    }
    const path = confirm(template, this.form, expected);
    if (path === checked) this.isProven = true;
    return path;
  }
}
