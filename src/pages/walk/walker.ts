// Goes through a view as its engine would render it, with values that are known only in part:
// through its layouts, blocks, includes, mixins and macros. Nothing is run.
import { basename, extname } from 'node:path';
import { cached, once } from '../../base/cache';
import { hasHole, HOLE } from '../../base/text/holes';
import { isFunction, namesIn, type Node, unwrapped, writtenKey } from '../../evaluator/syntax';
import {
  memberOf,
  merged,
  objectOf,
  type ObjectValue,
  optionsOf,
  plainText,
  spellingsOf,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import type { View } from '../view';
import { CodeWalker, writesText } from './code';
import type { Call, Include, Page, Use } from './page';
import { type Closure, type Frame, type Host, rootFrame, Walk } from './state';

type CallNode = Extract<Node, { type: 'CallExpression' }>;

const GIVES_ITEMS = /^(forEach|map|each)$/;
/** What ejs-mate gives a partial for each item of a collection. */
const OF_COLLECTION = /InCollection$|^collection(Length|Keys)$/;

const literalOf = (node: Node | undefined): unknown =>
  node?.type === 'Literal' ? node.value : undefined;

const keywordsOf = (value: Value | undefined): ObjectValue | undefined =>
  value?.is === 'object' && value.keys?.().includes('__keywords') ? value : undefined;

/** As the values of an include, which has those of the view around it too. */
const membersOf =
  (values: Value) =>
  (name: string): Value | undefined => {
    if (values.is === 'object') return values.member(name);
    return values.is === 'constant' ? undefined : UNKNOWN;
  };

class Walker extends CodeWalker {
  /** A view, with those that it extends. */
  view(view: View, { variables }: Frame): void {
    const { walk } = this;
    if (walk.active.has(view)) return;
    const outer = walk.parent;
    walk.active.add(view);
    walk.page.views.add(view);
    // What it sets may be in the part that did not parse.
    walk.isOpen ||= view.program.failsAt !== undefined;
    walk.parent = undefined;
    walk.within({}, () => this.statements(view.program.tree.body, { view, variables }));
    const parent = walk.parent as Walk['parent'];
    walk.parent = undefined;
    if (parent) {
      const layout = parent === 'unknown' ? undefined : walk.host.viewFor(parent);
      if (layout) this.view(layout, { view, variables });
      else {
        walk.isOpen = true;
        for (const name of walk.overrides.keys()) this.block(name, { view, variables });
      }
      for (const { closure } of [...walk.overrides.values()].flat()) this.omit(closure);
    }
    walk.parent = outer;
    walk.active.delete(view);
  }

  /** The functions that nothing has called. */
  rest(): void {
    const { walk } = this;
    for (const closure of walk.closures.values())
      if (!walk.called.has(closure.node)) this.enter(closure, [], UNKNOWN, { block: UNKNOWN });
  }

  private omit({ view, node }: Closure): void {
    const [start, end] = [view.program.offsetOf(node.start), view.program.offsetOf(node.end)];
    if (!this.walk.called.has(node))
      this.walk.page.omissions.push({ view, start, end, why: 'no page shows this block' });
  }

  protected call(node: CallNode, frame: Frame, use: Use): void {
    const callee = unwrapped(node.callee);
    const name =
      callee.type === 'Identifier' && !frame.variables.find(callee.name) ? callee.name : '';
    if (name.startsWith('$$') && this.engineCall(name, node, frame, use)) return;
    if (frame.view.syntax === 'ejs' && /^(include|partial|layout)$/.test(name))
      return this.ejsInclude(name as Include['kind'], node, frame);
    if (name === 'super$$') return;
    this.invoke(node, frame, use);
  }

  private invoke(node: CallNode, frame: Frame, use: Use, more: Record<string, Value> = {}): void {
    const { walk } = this;
    const { arguments: args } = node;
    const callee = unwrapped(node.callee);
    this.expression(callee, frame, node.optional ? 'test' : 'call');
    for (const arg of args) this.expression(arg, frame, use === 'test' ? use : 'read');
    this.helperCall(node, frame);
    const closure = this.closureOf(callee, frame);
    if (closure) {
      const isSpread = args.some(({ type }) => type === 'SpreadElement');
      const values = isSpread ? [] : args.map((arg) => this.valueOf(arg, frame));
      const keywords = keywordsOf(values.at(-1));
      const named = closure.node.params.flatMap(namesIn).filter((name) => keywords?.member(name));
      const byName = Object.fromEntries(
        named.map((name) => [name, memberOf(keywords ?? UNKNOWN, name)]),
      );
      return this.enter(
        closure,
        keywords ? values.slice(0, -1) : values,
        isSpread ? UNKNOWN : UNDEFINED,
        { ...more, ...byName },
      );
    }
    const method =
      callee.type === 'MemberExpression' && writtenKey(callee.property, callee.computed);
    const list =
      callee.type === 'MemberExpression' && GIVES_ITEMS.test(method || '') && args.length === 1
        ? callee.object
        : undefined;
    const callbacks = [
      ...args.flatMap((one) => (isFunction(one) ? { ...frame, node: one } : [])),
      ...Object.values(more).flatMap((one) => walk.closures.get(one) ?? []),
    ];
    for (const callback of callbacks)
      this.loop(callback.node, frame, walk.valueOf(list, frame), (each) =>
        this.enter(callback, each.slice(0, 2), UNKNOWN),
      );
  }

  private closureOf(callee: Node, frame: Frame): Closure | undefined {
    const { walk } = this;
    if (isFunction(callee)) return { ...frame, node: callee };
    const isNamed =
      callee.type === 'Identifier' ||
      (callee.type === 'MemberExpression' && frame.view.syntax === 'nunjucks');
    // One that is defined under a condition may also be absent.
    const options = isNamed ? optionsOf(walk.valueOf(callee, frame)) : [];
    return options.map((one) => walk.closures.get(one)).find(Boolean);
  }

  private helperCall(node: CallNode, frame: Frame): void {
    const { walk } = this;
    const isHelper = (one: Node): boolean => {
      if (one.type === 'Identifier')
        return one.name === walk.host.helper && !frame.variables.find(one.name);
      const isOfContext =
        one.type === 'MemberExpression' &&
        one.object.type === 'Identifier' &&
        /^(locals$|\$\$(?!helpers))/.test(one.object.name);
      return isOfContext && writtenKey(one.property, one.computed) === walk.host.helper;
    };
    const callee = unwrapped(node.callee);
    const asks =
      callee.type === 'MemberExpression' &&
      writtenKey(callee.property, callee.computed) === 'has' &&
      isHelper(callee.object);
    if (!asks && !isHelper(callee)) return;
    const [target, values] = node.arguments.map((arg) => walk.valueOf(arg, frame));
    // Another function may go by the name, and a record may have more than its literal shows.
    const isListed =
      node.arguments[1]?.type === 'ObjectExpression' &&
      values?.is === 'object' &&
      !values.member(HOLE);
    const keys = values
      ? isListed
        ? values.keys?.().filter((key) => key !== '__keywords')
        : undefined
      : [];
    for (const name of target ? optionsOf(target).flatMap((one) => plainText(one) ?? []) : []) {
      if (asks) walk.page.askedTargets.add(name);
      else
        walk.page.calls.push({
          place: walk.placeOf(callee, frame),
          position: walk.page.text.length,
          target: name,
          keys,
        });
    }
  }

  /** Whether it is one of those that `program.ts` lists. */
  private engineCall(name: string, node: CallNode, frame: Frame, use: Use): boolean {
    const { walk } = this;
    const [first = node.callee, second, third, fourth] = node.arguments;
    const { view, variables } = frame;
    const closureOf = (one: Node | undefined): Closure => ({
      ...frame,
      node: one as Closure['node'],
    });
    switch (name) {
      case '$$text':
        for (const { text, offset } of view.program.texts[Number(literalOf(first))] ?? [])
          walk.page.write(text, { ...walk.reach, view, offset });
        break;
      case '$$print':
      case '$$raw':
        this.print(node, first, frame, name === '$$raw');
        break;
      case '$$unknown':
        for (const arg of node.arguments) this.expression(arg, frame, arg === first ? use : 'read');
        break;
      case '$$extension':
        walk.isOpen = true;
        break;
      case '$$each':
        this.expression(first, frame, 'loop');
        this.loop(second as Node, frame, walk.valueOf(first, frame), (args) =>
          this.enter(closureOf(second), args, UNKNOWN, {}, true),
        );
        break;
      case '$$with': {
        const properties = second?.type === 'ObjectExpression' ? second.properties : [];
        const more = properties.flatMap((one) =>
          one.type === 'Property'
            ? [[writtenKey(one.key, false), this.valueOf(one.value, frame)]]
            : [],
        );
        if (first.type === 'CallExpression')
          this.invoke(first, frame, 'read', Object.fromEntries(more) as Record<string, Value>);
        break;
      }
      case '$$include': {
        const included = this.included('include', node, frame, {
          isOptional: literalOf(second) === true,
          isBare: view.syntax === 'ejs',
        });
        if (included)
          this.view(
            included,
            view.syntax === 'nunjucks' ? { view, variables: variables.inner(true) } : frame,
          );
        else walk.isOpen ||= view.syntax !== 'nunjucks';
        break;
      }
      case '$$partial': {
        for (const arg of [second, third]) this.expression(arg as Node, frame, 'read');
        const partial = this.included('partial', node, frame, {
          isOptional: literalOf(fourth) === true,
        });
        const [context, hash] = [walk.valueOf(second, frame), walk.valueOf(third, frame)];
        const inner = variables.inner(true);
        const value =
          context.is === 'object' && walk.allLocals.has(context)
            ? walk.localsWith(context, membersOf(hash))
            : hash.is === 'object' && hash.keys?.().length
              ? merged([context, hash])
              : context;
        inner.own.set('$$0', { value });
        if (partial) this.view(partial, { view, variables: inner });
        break;
      }
      case '$$inline':
        walk.page.inlinePartials.push(String(literalOf(first)));
        break;
      case '$$extends':
        walk.parent = this.named('layout', node, frame) ?? 'unknown';
        break;
      case '$$layout':
        walk.layout = this.named('layout', node, frame);
        break;
      case '$$block':
        cached(walk.overrides, String(literalOf(first)), () => []).push({
          mode: String(literalOf(second)),
          closure: closureOf(third),
        });
        // The block of a view that extends another waits for its place there.
        if (!walk.parent) this.block(String(literalOf(first)), frame);
        break;
      case '$$import':
        break;
      default:
        return false;
    }
    return true;
  }

  protected override valueOf(node: Node, frame: Frame): Value {
    const isImport =
      node.type === 'CallExpression' &&
      node.callee.type === 'Identifier' &&
      node.callee.name === '$$import';
    if (!isImport) return super.valueOf(node, frame);
    const include = this.named('include', node, frame);
    const view = include && this.walk.host.viewFor(include);
    if (!view) return UNKNOWN;
    const inner = rootFrame(this.walk, view, frame.variables.locals);
    this.view(view, inner);
    return objectOf(
      Object.fromEntries([...inner.variables.own].map(([name, { value }]) => [name, value])),
    );
  }

  private block(name: string, { variables }: Frame): void {
    const { walk } = this;
    const chain = walk.overrides.get(name) ?? [];
    const run = (index: number): void => {
      const { mode, closure } = chain[index] ?? {};
      if (!closure || walk.active.has(closure.node)) return;
      if (
        mode === 'append' ||
        closure.view.program.source.slice(closure.node.start, closure.node.end).includes('super$$(')
      )
        run(index + 1);
      this.enter({ ...closure, variables }, [], UNKNOWN, {}, true);
      if (mode === 'prepend') run(index + 1);
    };
    run(0);
    for (const { closure } of chain) this.omit(closure);
    walk.overrides.delete(name);
  }

  private print(node: CallNode, value: Node, frame: Frame, isRaw: boolean): void {
    const { walk } = this;
    const { page } = walk;
    const calls = page.calls.length;
    const absences = page.absences.length;
    const startsTag = /(>|=")$/.test(page.lastText);
    this.expression(value, frame, 'print');
    const absence = page.absences[absences];
    if (absence && value.type === 'Identifier') absence.isWhole = startsTag;
    const inner = unwrapped(value);
    const callee = inner.type === 'CallExpression' && unwrapped(inner.callee);
    const mixin =
      callee && callee.type === 'Identifier' && callee.name === '$$with' && inner.arguments[0];
    const closure =
      mixin && mixin.type === 'CallExpression'
        ? this.closureOf(mixin.callee, frame)
        : callee && this.closureOf(callee, frame);
    // A mixin, a macro or an include has written its own text.
    if (
      closure
        ? writesText(closure.node)
        : callee &&
          callee.type === 'Identifier' &&
          /^(include|partial|layout|super\$\$)$/.test(callee.name)
    )
      return;
    const place = walk.placeOf(node, frame);
    const later = once(walk.later(value, frame));
    // Markup that a helper or a constant holds is part of the page.
    const [markup, other] = isRaw
      ? spellingsOf(later()).filter(({ text }) => text.includes('<'))
      : [];
    if (markup && !other) page.write(markup.text, { ...place, isConditional: true }, false);
    const made: Call | undefined = page.calls[calls];
    const call =
      callee && made?.place.offset === walk.placeOf(callee, frame).offset ? made : undefined;
    const isUnread =
      isRaw &&
      (!!other ||
        optionsOf(later()).some(
          (one) => one.is !== 'constant' && (one.is !== 'text' || hasHole(one.text)),
        ));
    page.writeHole({ value: later, isRaw: isUnread, call }, place);
  }

  /** The file that a call names, where that is known. */
  private named(
    kind: Include['kind'],
    node: CallNode,
    frame: Frame,
    more?: Partial<Include>,
  ): Include | undefined {
    const { walk } = this;
    const [first] = node.arguments;
    if (first) this.expression(first, frame, 'read');
    const name = plainText(walk.valueOf(first, frame));
    const include =
      name === undefined ? undefined : { kind, name, place: walk.placeOf(node, frame), ...more };
    if (include) walk.page.includes.push(include);
    return include;
  }

  private included(
    kind: Include['kind'],
    node: CallNode,
    frame: Frame,
    more?: Partial<Include>,
  ): View | undefined {
    const { walk } = this;
    const include = this.named(kind, node, frame, more);
    const view = include && walk.host.viewFor(include);
    if (!view)
      walk.page.writeHole({ value: () => UNKNOWN, isRaw: true }, walk.placeOf(node, frame));
    return view;
  }

  /** `layout()` and `partial()` come from ejs-mate and its kin. */
  private ejsInclude(kind: Include['kind'], node: CallNode, frame: Frame): void {
    const { walk } = this;
    if (kind === 'layout') return void (walk.layout = this.named(kind, node, frame));
    const [, given] = node.arguments;
    if (given) this.expression(given, frame, 'read');
    const view = this.included(kind, node, frame);
    if (!view) return;
    const values = given ? walk.valueOf(given, frame) : UNDEFINED;
    const stem = basename(view.file, extname(view.file)).replace(/[\W_]/g, '');
    const isItem = (name: string): boolean =>
      kind === 'partial' &&
      (OF_COLLECTION.test(name) ||
        name.toLowerCase() === stem.toLowerCase() ||
        name === plainText(memberOf(values, 'as')));
    const locals = walk.localsWith(frame.variables.locals, (name) =>
      isItem(name) ? UNKNOWN : membersOf(values)(name),
    );
    this.view(view, rootFrame(walk, view, locals));
  }
}

/** `layout` is what the engine puts around a view that names none. */
export function walkPage(view: View, host: Host, layout?: View): Page {
  const walk = new Walk(host);
  const walker = new Walker(walk);
  const locals = walk.localsWith();
  const done = new Set<View>();
  for (let next: View | undefined = view; next && !done.has(next);) {
    done.add(next);
    walker.view(next, rootFrame(walk, next, locals));
    next = walk.layout ? host.viewFor(walk.layout) : layout;
    [walk.layout, layout] = [undefined, undefined];
  }
  if (host.isThorough) walker.rest();
  return walk.page;
}
