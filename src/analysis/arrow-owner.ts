// An arrow function's `this`. The inspector does not show it, so it is worked out: from the class
// or method that the arrow is written in, to the live objects that this can have been called on.
import type { AnyNode } from 'acorn';
import { closureOf } from '../inspector/closure';
import { type Heap, heapWith } from '../inspector/heap';
import { chainOf, type Fn, isFn, isObject, ownKeys, peek, sourceOf } from '../inspector/peek';
import { standInFor } from '../inspector/stand-in';
import { childrenOf } from '../inspector/syntax';
import { unique } from '../base/lists';
import { positionsIn } from '../base/text/location';
import { parseFunction } from '../inspector/parse';

/** How far from an object its router keeps a handler: `router.stack[0].route.stack[0].handle`. */
const REACH = 8;
const MOST_REACHED = 5000;
const MOST_OWNERS = 200;

/** Where in `outer` the arrow is written, if it is. The same text may stand in several places. */
function offsetIn(outer: Fn, arrow: Fn): number | undefined {
  const [there, here] = [outer, arrow].map((fn) => closureOf(fn)?.position);
  const [source, text] = [sourceOf(outer), sourceOf(arrow)];
  const parsed = there && there.scriptId === here?.scriptId ? parseFunction(source) : undefined;
  if (!there || !here || !parsed) return undefined;
  // V8 places a class at its constructor, if it has one.
  const members = parsed.node.body.type === 'ClassBody' ? parsed.node.body.body : [];
  const constructor = members.find(
    (one) => one.type === 'MethodDefinition' && one.kind === 'constructor',
  );
  const positionOf = positionsIn(source);
  const start = positionOf(
    constructor?.type === 'MethodDefinition' ? constructor.value.start : parsed.anchor,
  );
  for (let at = source.indexOf(text); at >= 0; at = source.indexOf(text, at + 1)) {
    const { line, column } = positionOf(at);
    const isOnLine = line - start.line === here.lineNumber - there.lineNumber;
    const expected =
      line === start.line ? (there.columnNumber ?? 0) + column - start.column : column;
    if (isOnLine && (line < start.line || expected === here.columnNumber)) return at + parsed.shift;
  }
  return undefined;
}

/** The nodes around an offset, outermost first. */
function pathTo(node: AnyNode, offset: number): AnyNode[] {
  const inner = childrenOf(node).find(({ start, end }) => start <= offset && offset < end);
  return inner ? [node, ...pathTo(inner, offset)] : [node];
}

const bindsThis = ({ type }: AnyNode): boolean =>
  /^(Function|Class)(Expression|Declaration)$/.test(type);

const isPrototype = (object: object): boolean =>
  peek(peek(object, 'constructor'), 'prototype') === object;

/** Whether a method of `type` can have run on an object: no subclass replaces it for good. */
function canRun(type: Fn, name: string, object: object): boolean {
  const chain = chainOf(object);
  const below = chain.slice(0, chain.indexOf(peek(type, 'prototype') as object));
  const callsUp = (link: object): boolean => {
    const maker = peek(link, 'constructor');
    return (
      isFn(maker) &&
      [`super.${name}`, `prototype.${name}`].some((call) => sourceOf(maker).includes(call))
    );
  };
  const isReplaced = below.slice(1).some((link) => Object.hasOwn(link, name));
  return !isReplaced || below.some(callsUp);
}

/** What `outer` may have had as `this`, if the arrow has it from there. */
function receiversOf(heap: Heap, outer: Fn, arrow: Fn): object[] {
  const offset = offsetIn(outer, arrow);
  const node = parseFunction(sourceOf(outer))?.node;
  if (offset === undefined || !node || node.type === 'ArrowFunctionExpression') return [];
  const [, ...path] = pathTo(node as AnyNode, offset);
  const isClass = node.type === 'ClassExpression';
  const member = isClass ? path[1] : undefined;
  // A class's own method is no function in between.
  if (path.filter(bindsThis).length > (member?.type === 'MethodDefinition' ? 1 : 0)) return [];
  const isStatic = member?.type === 'StaticBlock' || peek(member, 'static') === true;
  if (isStatic)
    return member?.type === 'MethodDefinition' ? [outer, ...heap.heirsOf(outer)] : [outer];
  const instances = isObject(peek(outer, 'prototype'))
    ? heap.heirsOf(peek(outer, 'prototype'))
    : [];
  const holders = isClass || instances.length > 0 ? [] : heap.holdersOf(outer);
  const all = [...instances, ...holders.flatMap((holder) => [holder, ...heap.heirsOf(holder)])];
  const method = peek(member, 'kind') === 'method' ? peek(peek(member, 'key'), 'name') : undefined;
  return unique(all).filter(
    (object) =>
      !isPrototype(object) && (typeof method !== 'string' || canRun(outer, method, object)),
  );
}

/** The arrows with this source that an object holds, itself or in a router of its own. */
function arrowsUnder(object: object, source: string): Set<unknown> {
  const seen = new Set<unknown>([object]);
  let level: unknown[] = [object];
  for (let depth = 0; depth < REACH && seen.size < MOST_REACHED; depth++) {
    level = level
      .filter((holder): holder is object => isObject(holder) && !ArrayBuffer.isView(holder))
      .flatMap((holder) =>
        ownKeys(holder)
          .slice(0, MOST_REACHED)
          .map((key) => peek(holder, key)),
      )
      .filter((member) => isObject(member) && !seen.has(member) && seen.add(member));
  }
  return new Set([...seen].filter((member) => isFn(member) && sourceOf(member) === source));
}

/** Where each candidate keeps arrows of its own, the one that keeps this arrow made it. */
function narrowed(candidates: object[], arrow: Fn): object[] {
  if (candidates.length < 2) return candidates;
  const direct = candidates.filter((one) => ownKeys(one).some((key) => peek(one, key) === arrow));
  if (direct.length === 1) return direct;
  const kept = candidates.map((one) => arrowsUnder(one, sourceOf(arrow)));
  const keepers = candidates.filter((_, index) => kept[index]?.has(arrow));
  return keepers.length > 0 && kept.every(({ size }) => size > 0) ? keepers : candidates;
}

/** Where several objects can be the owner, the result has only what holds for all of them. */
export function ownerOf(arrow: Fn): object | undefined {
  const heap = heapWith(arrow);
  if (!heap) return undefined;
  const text = sourceOf(arrow);
  const around = [...heap.functions].filter(
    ([, source]) => source.length > text.length && source.includes(text),
  );
  // A factory of classes makes several with one source, and any of them may be the one. A class
  // needs no search for the holders of its methods, so classes are asked first.
  const ownersAmong = (wantsClass: boolean): object[] =>
    around
      .filter(([, source]) => /^class\b/.test(source) === wantsClass)
      .flatMap(([outer]) => receiversOf(heap, outer, arrow));
  const instances = ownersAmong(true);
  const candidates = unique(instances.length > 0 ? instances : ownersAmong(false));
  return candidates.length > MOST_OWNERS ? undefined : standInFor(narrowed(candidates, arrow));
}
