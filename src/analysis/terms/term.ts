// A term stands for a value that code tests. Equal terms are one object, so two tests of one thing
// meet however they are spelled: `req.query.page`, and `page` after `const { page } = req.query`.
import { cached } from '../../base/cache';
import { closureOf } from '../../inspector/closure';
import { type Fn, isObject, peek } from '../../inspector/peek';
import type { Aliases } from '../../models/frameworks/model';

export interface Term {
  kind: 'input' | 'constant' | 'variable' | 'member' | 'call' | 'operation' | 'function';
  /** An input's role, a variable's name, or an operator. */
  name: string;
  /** A constant's value. */
  value: unknown;
  /** The live function that closes over a variable, where it is not one of the walked code. */
  owner: Fn | undefined;
  /** An object and a key; a callee and its arguments; operands; a result and its parameters. */
  parts: readonly Term[];
  id: number;
  size: number;
}

/** A larger term is kept as a variable, so that no walk over one takes long. */
const LARGEST = 200;
const NO_PARTS: readonly Term[] = [];
let count = 0;

/** `undefined`. */
export const NOTHING: Term = {
  kind: 'constant',
  name: '',
  value: undefined,
  owner: undefined,
  parts: NO_PARTS,
  id: -1,
  size: 1,
};

/** Makes the terms of one handler. */
export class Terms {
  private readonly made = new Map<unknown, Term>();

  constructor(private readonly aliases: Aliases = {}) {}

  private term(
    kind: Term['kind'],
    name: string,
    parts = NO_PARTS,
    value?: unknown,
    owner?: Fn,
  ): Term {
    const size = parts.reduce((sum, part) => sum + part.size, 1);
    if (size > LARGEST) return this.term('variable', '');
    return { kind, name, value, owner, parts, id: count++, size };
  }

  compound(kind: Term['kind'], name: string, parts: readonly Term[]): Term {
    const key = `${kind} ${name} ${parts.map(({ id }) => id).join()}`;
    return cached(this.made, key, () => this.term(kind, name, parts));
  }

  input(role: string): Term {
    return this.compound('input', role, NO_PARTS);
  }

  /** `spelling` tells apart the values that are not the same object each time, as a RegExp is not. */
  constant(value: unknown, spelling?: string): Term {
    if (value === undefined) return NOTHING;
    const key = spelling ?? (isObject(value) ? value : `${typeof value} ${value as string}`);
    return cached(this.made, key, () => this.term('constant', '', NO_PARTS, value));
  }

  /** A value of which nothing is known but that `identity` always stands for it. */
  variable(identity: object, name = ''): Term {
    return cached(this.made, identity, () => this.term('variable', name));
  }

  outerVariable(owner: Fn, name: string): Term {
    const key = `outer ${name} ${this.constant(owner).id}`;
    return cached(this.made, key, () => this.term('variable', name, NO_PARTS, undefined, owner));
  }

  member(object: Term, key: Term | string): Term {
    const name = typeof key === 'string' ? key : key.kind === 'constant' && String(key.value);
    if (name === false) return this.compound('member', '', [object, key as Term]);
    const role = object.kind === 'input' ? this.aliases[object.name]?.get(name) : undefined;
    return role ? this.input(role) : this.compound('member', name, [object, this.constant(name)]);
  }

  operation(operator: string, ...operands: Term[]): Term {
    return this.compound('operation', operator, operands);
  }
}

export const contains = (term: Term, part: Term): boolean =>
  term === part || (term.size > part.size && term.parts.some((one) => contains(one, part)));

/** A term and all that it is made of. */
export const termsIn = (term: Term): Term[] => [term, ...term.parts.flatMap(termsIn)];

/** `['request', 'query', 'page']`. What is no input, and a key that is computed, is empty. */
export function pathOf({ kind, name, parts: [object] }: Term): string[] {
  if (kind === 'member' && object) return [...pathOf(object), name];
  return [kind === 'input' ? name : ''];
}

/** What a member or a call starts from: `req` in `req.get('host').length`. */
export function rootOf(term: Term): Term {
  const [first] = term.parts;
  return first && (term.kind === 'member' || term.kind === 'call') ? rootOf(first) : term;
}

/** The value in the running app of a variable from outside the handler, or of a member of one. */
export function liveValueOf({ kind, name, value, owner, parts: [object] }: Term): unknown {
  if (kind === 'member' && object) return peek(liveValueOf(object), name);
  return owner ? closureOf(owner)?.variables.get(name) : value;
}

export function printTerm({ kind, name, value, parts }: Term): string {
  const [first = '', ...others] = parts.map(printTerm);
  switch (kind) {
    case 'constant':
      return typeof value === 'string' ? `'${value}'` : isObject(value) ? '…' : String(value);
    case 'member':
      return name ? `${first}.${name}` : `${first}[${others.join()}]`;
    case 'call':
      return `${first}(${others.join(', ')})`;
    case 'operation':
      return others.length === 1
        ? `(${first} ${name} ${others.join()})`
        : `${name}(${[first, ...others].join(', ')})`;
    case 'function':
      return `(${others.join(', ')}) => ${first}`;
    default:
      return name || '…';
  }
}
