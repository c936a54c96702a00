// Reads of single captures, and what is then done with their values.
import { FINDS_ONE } from '../../../models/libraries';
import type { Read, Use } from '../../summary';
import { type At, type Call, isSure, type Machine, siteOf } from '../state/machine';
import {
  enabled,
  tracked,
  isRole,
  newObject,
  optionsOf,
  UNKNOWN,
  type Value,
} from '../state/values';

export function readCapture(machine: Machine, name: string, at: At): Value {
  const site = siteOf(at);
  const { reads, writes, escaped } = machine.summary;
  let read = reads.find(
    (other) =>
      other.site.offset === site.offset && other.site.fn === site.fn && other.name === name,
  );
  if (!read)
    reads.push(
      (read = {
        name,
        site,
        sure: false,
        checked: false,
        vetted: false,
        afterEscape: escaped.request || escaped.params,
        // A callback is walked where it is written, and may run after the lines that follow it.
        isBeforeWrite: !machine.mode.conditional && !writes.includes(name),
        uses: [],
      }),
    );
  read.sure ||= isSure(machine);
  return { kind: 'capture', read };
}

const parsed = new WeakSet<Value>();

/** The params after a schema has read and converted `names`. Any other may have come through. */
export function parsedParams(names: readonly string[]): Value {
  const members = new Map(names.map((name) => [name, UNKNOWN]));
  const params = { ...newObject(), members, spreads: [tracked('params')] };
  parsed.add(params);
  return params;
}

/** Also `parsed.params ?? req.params`. */
export const areParsedParams = (value: Value): boolean =>
  optionsOf(value)
    .map(enabled)
    .every((option) => parsed.has(option) || isRole(option, 'params'));

function readsIn(value: Value): Read[] {
  const reads: Read[] = [];
  for (const option of optionsOf(value)) {
    const inner = enabled(option);
    if (inner.kind === 'capture') reads.push(inner.read);
  }
  return reads;
}

const mayBeCapture = ({ kind }: Value): boolean =>
  kind === 'capture' || kind === 'union' || kind === 'disabled';

export const isCapture = (value: Value): boolean =>
  mayBeCapture(value) && readsIn(value).length > 0;

export function markVetted(value: Value): void {
  if (mayBeCapture(value)) for (const read of readsIn(value)) read.vetted = true;
}

/**
 * A helper's `if (!id) throw` does not make a missing capture all right, so inside a function that got only the
 * value, nothing but a fallback counts.
 */
export function markChecked(machine: Machine, value: Value, isFallback = false): void {
  if (!mayBeCapture(value)) return;
  const counts = machine.captureDepth <= (isFallback ? 1 : 0);
  for (const read of readsIn(value)) {
    read.vetted = true;
    read.checked ||= counts;
    machine.paramTests += 1;
  }
}

/** Only where the value is certainly the capture as the framework gave it. */
export function noteUse(
  machine: Machine,
  value: Value,
  how: Use['how'],
  what: string,
  at: At,
): void {
  if (value.kind === 'capture' && !value.converted && isSure(machine))
    value.read.uses.push({ how, what, site: siteOf(at) });
}

const CHANGES = /(^|[._])(assign|default|extend|merge|set|mixin|fill|put|add|inject|populate)\w*$/i;
const ONLY_READS = /valid|pars|pick|omit|get|find|check|has|log|debug|info|send|json|render/i;

/** `'params.id'`, `'params'` or `['params', 'id']`, as the keys under the request. */
function keysIn(value: Value): unknown[] {
  if (value.kind === 'object') return value.items?.map((item) => keysIn(item)[0]) ?? [];
  return value.kind === 'constant' && typeof value.value === 'string' ? value.value.split('.') : [];
}

/** The params are a call's target, or are named in a string beside the request. */
function noteFilling({ summary }: Machine, call: Call): void {
  const { args, label } = call;
  const [first, ...others] = args;
  const isOnRequest = isRole(first, 'request', 'context');
  const keys = isOnRequest ? others.map(keysIn).find(([key]) => key === 'params') : undefined;
  if (!keys && !isRole(first, 'params')) return;
  if (!CHANGES.test(label) && (others.length === 0 || ONLY_READS.test(label))) return;
  const name = keys?.[1];
  summary.fillings.push({ site: siteOf(call), name: typeof name === 'string' ? name : undefined });
}

/** Notes what a call says of the captures that it is given, whatever it then does with them. */
export function noteArguments(machine: Machine, at: Call): void {
  const { args, label } = at;
  noteFilling(machine, at);
  for (const arg of args) {
    if (!isCapture(arg)) continue;
    if (machine.testing || /assert|ensure|requir|check|valid|invariant/i.test(label))
      markVetted(arg);
    if (/path[\w.]*\.(join|resolve|normalize|basename|dirname|extname)$/i.test(label))
      noteUse(machine, arg, 'argument', label, at);
    if (FINDS_ONE.test(label.replace(/.*\./, ''))) noteUse(machine, arg, 'searched', label, at);
  }
}
