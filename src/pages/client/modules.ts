// A client's scripts as the evaluator sees them: each with its imports and its globals.
import type { Program } from 'acorn';
import { cached, once } from '../../base/cache';
import { LIMITS } from '../../base/errors/limits';
import type { Location } from '../../base/text/location';
import { scopeInside } from '../../evaluator/evaluator';
import { exportsOf } from '../../evaluator/exports';
import { live } from '../../evaluator/live';
import {
  builtIn,
  plainText,
  type Scope,
  type Source,
  unknown,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import { environmentOf } from './environment';
import { textIn } from './files';
import { resolverFor } from './imports';
import { parseScript } from './parse';
import { sendersOfClient } from './senders';

export interface Script {
  /** Its file, or for one inside a page, any name that no other has. */
  id: string;
  text: string;
  locate(offset: number): Location;
}

export interface Module {
  program: Program;
  /** The one inside the program. */
  scope: Scope;
}

/** A syntax tree takes some thirty times the room of its text, so only those of imports are kept. */
const MOST_KEPT = 5_000_000;
const TOP_LEVEL = /^ {0,4}(?:var|let|const|class|(?:async +)?function) +([\w$]+)/gm;

export class Modules {
  private readonly kept = new Map<Source, Module | undefined>();
  private readonly exported = new Map<string, Value>();
  private readonly senders = sendersOfClient();
  private readonly globals: Record<string, Value>;
  private readonly resolve;
  private current: { id: string; module: Module | undefined } | undefined;
  private room = MOST_KEPT;

  /** `served` are the scripts that pages load as they are, which share their top-level names. */
  constructor(
    folder: string,
    private readonly served?: readonly Script[],
  ) {
    this.resolve = resolverFor(folder);
    this.globals = { ...this.senders.globals, ...(served ? {} : environmentOf(folder)) };
  }

  /** It stays known until the next one is opened. */
  open({ id, text }: Script): Module | undefined {
    this.current = { id, module: this.kept.has(id) ? this.kept.get(id) : this.parse(id, text) };
    return this.current.module;
  }

  keep(id: string, read: () => string | undefined): Module | undefined {
    return cached(this.kept, id, () => {
      if (this.current?.id === id) return this.current.module;
      const text = read();
      if (text === undefined || text.length > Math.min(this.room, LIMITS.scriptBytes))
        return undefined;
      this.room -= text.length;
      return this.parse(id, text);
    });
  }

  moduleOf(source: Source | undefined): Module | undefined {
    return (
      (source && (this.current?.id === source ? this.current.module : this.kept.get(source))) ||
      undefined
    );
  }

  /** What the free names of a file stand for. */
  scopeAround(id: string): Scope {
    const require = builtIn(([name]) => this.imported(plainText(name), id));
    return {
      source: id,
      lookup: (name) => {
        if (name === 'require') return require;
        return (
          this.shared(name) ?? (Object.hasOwn(this.globals, name) ? this.globals[name] : undefined)
        );
      },
    };
  }

  private parse(id: string, text: string): Module | undefined {
    const program = parseScript(text, id, this.served !== undefined);
    return program && { program, scope: scopeInside(program, this.scopeAround(id)) };
  }

  private imported(specifier: string | undefined, from: string): Value {
    if (specifier === undefined) return UNKNOWN;
    const known = this.senders.packageNamed(specifier);
    const file = known ? undefined : this.resolve(specifier, from);
    if (file === undefined) return known ?? unknown(`<${specifier}>`);
    return cached(this.exported, file, () => {
      this.exported.set(file, UNKNOWN);
      if (file.endsWith('.json')) return jsonIn(file);
      const module = this.keep(file, () => textIn(file));
      return module ? exportsOf(module.program, module.scope) : UNKNOWN;
    });
  }

  private readonly declarers = once(() => {
    const found = new Map<string, Set<Script>>();
    for (const script of this.served ?? [])
      for (const [, name = ''] of script.text.matchAll(TOP_LEVEL))
        cached(found, name, () => new Set()).add(script);
    return found;
  });

  private readonly asked = new Set<string>();

  /** A global that just one of the served scripts declares. */
  private shared(name: string): Value | undefined {
    const [only, other] = this.declarers().get(name) ?? [];
    if (!only || other || this.asked.has(name) || Object.hasOwn(this.globals, name))
      return undefined;
    this.asked.add(name);
    const value = this.keep(only.id, () => only.text)?.scope.lookup(name, Infinity);
    this.asked.delete(name);
    return value;
  }
}

function jsonIn(file: string): Value {
  try {
    return live(JSON.parse(textIn(file) ?? ''));
  } catch {
    return UNKNOWN;
  }
}
