// The state of one walk, and the values of names and expressions in it.
import { cached } from '../../base/cache';
import { globalNamed } from '../../evaluator/built-ins';
import { evaluate } from '../../evaluator/evaluator';
import { type FunctionNode, type Node } from '../../evaluator/syntax';
import {
  choice,
  truthOf,
  type ObjectValue,
  type Scope,
  type Single,
  unknown,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import type { View } from '../view';
import { type Include, Page, type Place, type Reach } from './page';
import { Journal, mentionedIn, type Variable, Variables } from './variables';

/** What the app tells a walk. */
export interface Host {
  /** The name under which views get this package's helper. */
  helper: string;
  /** `undefined` where nothing gives the name. */
  given(name: string): Value | undefined;
  viewFor(include: Include): View | undefined;
  /** Handlebars' helpers, by name. */
  helpers?: Value;
  /** Every branch and function is gone through, whatever the values say. */
  isThorough?: boolean;
}

/** Where the walk is. */
export interface Frame {
  view: View;
  variables: Variables;
}

/** A function of a view, which may write text. */
export interface Closure extends Frame {
  node: FunctionNode;
}

export class Walk {
  readonly page = new Page();
  readonly journal = new Journal();
  reach: Reach = { isConditional: false, isUndecided: false, isCaught: false };
  /** Something unread may have set any name. */
  isOpen = false;
  /** What code sets with no declaration, which all views of the page see. */
  readonly shared = new Map<string, Variable>();
  readonly closures = new Map<Value, Closure>();
  readonly called = new Set<Node>();
  /** The functions and views that are being gone through. */
  readonly active = new Set<object>();
  /** The contents of each named block, the innermost view's first. */
  readonly overrides = new Map<string, { mode: string; closure: Closure }[]>();
  /** What the view that is being gone through extends, and what is to go around the whole. */
  parent: Include | 'unknown' | undefined;
  layout: Include | undefined;
  readonly tested = new Set<string>();
  /** The stand-ins for names that nothing gives. They go wherever the code hands them. */
  readonly absent = new Map<Value, string>();
  readonly allLocals = new Set<Value>();

  constructor(readonly host: Host) {}

  /** The values of a view: `more`, and behind that the values of the view around it, or the render's. */
  localsWith(outer?: ObjectValue, more?: (name: string) => Value | undefined): ObjectValue {
    const given = new Map<string, Value>();
    const ofRender = (name: string): Value => {
      const value = cached(given, name, () => this.host.given(name) ?? this.standInFor(name));
      return this.isOpen && this.absent.has(value) ? unknown(name) : value;
    };
    const locals: ObjectValue = {
      is: 'object',
      member: (name) =>
        more?.(name) ??
        (outer ? outer.member(name) : (this.shared.get(name)?.value ?? ofRender(name))),
    };
    this.allLocals.add(locals);
    return locals;
  }

  private standInFor(name: string): Value {
    const value: Single = { is: 'constant', value: undefined };
    this.absent.set(value, name);
    return value;
  }

  lookUp(name: string, { view, variables }: Frame): Value {
    const variable = variables.find(name);
    if (variable) return variable.value;
    if (name.startsWith('$$')) return this.shared.get(name)?.value ?? UNKNOWN;
    if (name === 'locals' && view.syntax !== 'nunjucks') return variables.locals;
    return globalNamed(name) ?? variables.locals.member(name.replace(/\$\$$/, '')) ?? UNKNOWN;
  }

  scopeOf(frame: Frame, kept?: ReadonlyMap<string, Value>): Scope {
    return {
      lookup: (name) => kept?.get(name) ?? this.lookUp(name, frame),
      source: frame.view.file,
    };
  }

  /** The value that an expression has now, though it is worked out only if it is needed. */
  later(node: Node, frame: Frame): () => Value {
    const kept = new Map<string, Value>();
    for (const name of mentionedIn(node)) {
      const variable = frame.variables.find(name) ?? this.shared.get(name);
      if (variable) kept.set(name, variable.value);
    }
    return () => evaluate(node, this.scopeOf(frame, kept));
  }

  valueOf(node: Node | undefined, frame: Frame): Value {
    return node ? this.later(node, frame)() : UNKNOWN;
  }

  /** In a branch, a variable that its test reads keeps only the options that lead there. */
  narrow(test: Node, side: boolean, frame: Frame): void {
    for (const name of mentionedIn(test)) {
      const variable = frame.variables.find(name) ?? this.shared.get(name);
      if (variable?.value.is !== 'choice') continue;
      const fitting = variable.value.options.filter(
        (one) => truthOf(evaluate(test, this.scopeOf(frame, new Map([[name, one]])))) !== !side,
      );
      if (fitting.length > 0) this.journal.set(variable, choice(fitting));
    }
  }

  placeOf(node: Node, { view }: Frame): Place {
    return { ...this.reach, view, offset: view.program.offsetOf(node.start) };
  }

  within<Result>(reach: Partial<Reach>, run: () => Result): Result {
    const outer = this.reach;
    this.reach = { ...outer, ...reach };
    const result = run();
    this.reach = outer;
    return result;
  }

  /** The variable that an assignment to `name` sets. Until then, a new one has the given value. */
  variableFor(name: string, frame: Frame, holder?: Map<string, Variable>): Variable {
    const make = (): Variable => {
      const value = this.lookUp(name, frame);
      return { value: this.absent.has(value) ? { is: 'constant', value: undefined } : value };
    };
    return holder
      ? cached(holder, name, make)
      : (frame.variables.find(name) ?? cached(this.shared, name, make));
  }
}

export const rootFrame = (walk: Walk, view: View, locals: ObjectValue): Frame => {
  const variables = new Variables(locals);
  for (const name of ['$$0', '$$root']) variables.own.set(name, { value: locals });
  variables.own.set('$$helpers', { value: walk.host.helpers ?? UNKNOWN });
  return { view, variables };
};
