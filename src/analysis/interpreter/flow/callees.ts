// What the text of a function that is not gone into shows about the callback that it takes last.
import { isFn, peek, sourceOf } from '../../../inspector/peek';
import { parseFunction } from '../../../inspector/parse';
import { type Call, type Machine, siteOf } from '../state/machine';
import { forceCheap } from '../state/values';

export interface Callee {
  callsBack: 'at once' | 'later';
  /** It returns nothing, so to await it waits for nothing. */
  givesNoPromise: boolean;
}

const DEFERS = /\b(setTimeout|setImmediate|nextTick)\(|\.then\(/;
const MAY_SKIP_OR_REPEAT = /\b(if|switch|for|while|forEach|map|clearTimeout)\b|\?|&&/;
const MAY_WAIT = /=>|\b(function|await|yield|arguments)\b/;

function sourceOfCallee(machine: Machine, call: Call): string | undefined {
  const [name = '', ...keys] = call.label.split('.');
  const { fn, offset = 0 } = siteOf(call);
  // The label of a method is bare where its object is no plain path.
  if (name === '' || (keys.length === 0 && sourceOf(fn)[offset - 1] === '.')) return undefined;
  const { node, scope } = call;
  const root = forceCheap(
    name === 'this'
      ? scope.frame.self
      : machine.evaluate({ ...node, type: 'Identifier', name }, scope),
  );
  const callee = root.kind === 'constant' ? keys.reduce(peek, root.value) : undefined;
  if (root.kind !== 'constant' || !isFn(callee)) return undefined;
  return sourceOf(callee);
}

/** Looking the function up is dear, so this is asked only where the answer can change a finding. */
export function calleeOf(machine: Machine, call: Call): Callee | undefined {
  const source = sourceOfCallee(machine, call);
  const { node, shift = 0 } = (source === undefined ? undefined : parseFunction(source)) ?? {};
  if (source === undefined || !node || !('params' in node)) return undefined;
  const param = node.params[call.args.length - 1];
  if (param?.type !== 'Identifier') return undefined;
  const body = source.slice(node.body.start - shift, node.body.end - shift);
  const mentions = [...body.matchAll(/(?<![\w$.])([\w$]+)(\s*\()?/g)].filter(
    ([, word]) => word === param.name,
  );
  const givesNoPromise =
    !node.async && node.body.type === 'BlockStatement' && !/\breturn\b/.test(body);
  if (DEFERS.test(body) && mentions.length === 1 && !MAY_SKIP_OR_REPEAT.test(body))
    return { callsBack: 'later', givesNoPromise };
  const isOnlyCalled = mentions.length > 0 && mentions.every(([, , bracket]) => bracket);
  return isOnlyCalled && !MAY_WAIT.test(body)
    ? { callsBack: 'at once', givesNoPromise }
    : undefined;
}
