// What to do with one set of a route's captures: refuse it, or try these forms in this order.
import { take, unique } from '../base/lists';
import { LIMITS } from '../base/errors/limits';
import type { Part } from '../routes/table/path-forms';
import { listed } from '../base/text/phrases';
import { FormWriter, type Unfit } from './form-writer';
import { FormChooser, type Supply } from './forms';
import type { Template, Values } from './template';

export interface Filled {
  path: string;
  form: FormWriter;
}

export interface Refused {
  path?: undefined;
  reason: string;
  missing: string[];
}

export interface Plan {
  /** The preferred form. */
  readonly first?: FormWriter;
  fill(values: Values): Filled | Refused;
}

class Refusal implements Plan {
  constructor(private readonly refused: Refused) {}

  fill(): Refused {
    return this.refused;
  }
}

class Forms implements Plan {
  readonly first: FormWriter;
  /** Compiled only as far as some values have needed them. */
  private readonly later: FormWriter[] = [];

  constructor(
    private readonly template: Template,
    private readonly supply: Supply,
    private readonly forms: Iterator<Part[], unknown>,
  ) {
    this.first = this.compileNext() as FormWriter;
  }

  fill(values: Values): Filled | Refused {
    const path = this.first.write(values);
    return typeof path === 'string' ? { path, form: this.first } : this.fillLater(values, path);
  }

  private compileNext(): FormWriter | undefined {
    const { template, supply } = this;
    const next = this.forms.next();
    if (next.done) return undefined;
    const isGiven = (index: number): boolean => supply(index) === 'given';
    return new FormWriter(template, next.value, isGiven, (index) => supply(index) !== undefined);
  }

  private fillLater(values: Values, first: Unfit): Filled | Refused {
    let unfit = first;
    for (let index = 0; !unfit.isFinal; index++) {
      const form = this.later[index] ?? this.compileNext();
      if (!form) break;
      this.later[index] = form;
      const path = form.write(values);
      if (typeof path === 'string') return { path, form };
      if (path.isFinal) unfit = path;
    }
    return { reason: unfit.why() ?? 'it has no form', missing: [] };
  }
}

/** `values` are the given ones with the fallbacks. The plan keeps only which of them are there. */
export function planFor(template: Template, given: Values, values: Values): Plan {
  const { captures, pieces, levels } = template;
  const unknown = levels.find(({ pattern }) => pattern.unknown)?.pattern.unknown;
  if (unknown !== undefined) return new Refusal({ reason: unknown, missing: [] });
  const supply = supplyOf(captures.length, given, values);
  const chooser = new FormChooser(supply);
  const missing = unique(chooser.fitOf(pieces).missing.map((index) => captures[index]?.name ?? ''));
  if (missing.length === 0)
    return new Forms(template, supply, take(chooser.formsOf(pieces), LIMITS.urlAttempts));
  const reason = `${listed(missing)} ${missing.length > 1 ? 'are' : 'is'} missing`;
  return new Refusal({ reason, missing });
}

function supplyOf(count: number, given: Values, values: Values): Supply {
  const supplies: ReturnType<Supply>[] = [];
  for (let index = 0; index < count; index++) {
    if (given[index] !== undefined) supplies[index] = 'given';
    else if (values[index] !== undefined) supplies[index] = 'fallback';
  }
  return (index) => supplies[index];
}
