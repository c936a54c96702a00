// The calls that one client makes, as data that holds no syntax tree.
import { groupBy, unique } from '../../base/lists';
import { HOLE } from '../../base/text/holes';
import type { Location } from '../../base/text/location';
import { evaluate, walk } from '../../evaluator/evaluator';
import { type Node, pathOf, writtenKey } from '../../evaluator/syntax';
import {
  namesOfHoles,
  optionsOf,
  type Origin,
  plainText,
  type Scope,
  spellingsOf,
} from '../../evaluator/values';
import { Modules, type Script } from './modules';
import { proxiesOf, type Proxy } from './proxies';
import { type FormParts, formPartsOf, type Request } from './request';
import { isCall, Requests } from './requests';
import type { Axios } from './senders';

export interface Url {
  text: string;
  /** The expression in each hole, or an empty text. */
  holes: string[];
  /** What the hole at its start stands for. Calls with the same one share a base. */
  lead?: string;
}

export interface ClientCall {
  location: Location;
  /** Each that it may have. */
  urls: Url[];
  /** In upper case. `ALL` where it is computed. */
  methods: string[];
  /** Only its looks say that it is a request. */
  isGuess: boolean;
  form?: FormParts;
  /** The calls inside the wrappers that it goes through. */
  through: ClientCall[];
  /** It adds nothing but its body to what a call in its wrapper says by itself. */
  isEcho: boolean;
}

export interface ClientCalls {
  calls: ClientCall[];
  proxies: Proxy[];
  /** An interceptor changes the addresses of requests. */
  rewritesUrls: boolean;
  /** The scripts that do not parse. */
  unparsed: Location[];
}

const SETS_UP = /defaults\.baseURL|\binterceptors\b|HttpInterceptor|ajaxPrefilter/;
/** The startup reads the served scripts, so it passes by those that say none of this. */
const MAY_CALL =
  /fetch|axios|ajax|http|api|request|url|endpoint|\bky\b|\.\$?(get|post|put|patch|delete|open)|['"`}]\/\w/i;
const URL_KEY = /^(url|baseURL)$/;

/** Takes note of `axios.defaults.baseURL = …`, and says whether the node rewrites a request's URL. */
function readSetUp(node: Node, scope: Scope): boolean {
  if (node.type === 'CallExpression' && pathOf(node.callee)?.endsWith('.clone')) {
    const [changes] = node.arguments.map((one) => evaluate(one, scope));
    return changes?.is === 'object' && !!changes.keys?.().includes('url');
  }
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return false;
  const { object, property, computed } = node.left;
  if (!URL_KEY.test(writtenKey(property, computed) ?? '') || object.type === 'ThisExpression')
    return false;
  if (
    object.type !== 'MemberExpression' ||
    writtenKey(object.property, object.computed) !== 'defaults'
  )
    return true;
  const instance = evaluate(object.object, scope);
  if (!('defaults' in instance)) return true;
  (instance as Axios).defaults.baseURL = evaluate(node.right, scope);
  return false;
}

/** A base that is a global, an import or a plugin is the same in each file. Another may not be. */
function leadIn(scope: Scope, lead = '', at: number): string {
  const root = /^[\w$]*/.exec(lead)?.[0] ?? '';
  const isLocal =
    lead === '' ||
    (root === 'this' ? !lead.startsWith('this.$') : scope.lookup(root, at)?.is === 'unknown');
  return isLocal ? `${lead}${HOLE}${String(scope.source)}` : lead;
}

const keyOf = ({ source, offset }: Origin): string => `${offset} ${String(source)}`;
const sayingOf = ({ methods, urls }: ClientCall): string[] =>
  urls.flatMap(({ text }) => methods.map((method) => `${method} ${text.split('?', 1)[0]}`));

function callOf(
  { url, method, body, isGuess = false }: Request,
  location: Location,
  scope: Scope,
  at: number,
): ClientCall {
  const methods = unique(optionsOf(method).map((one) => plainText(one)?.toUpperCase() ?? 'ALL'));
  const urls = spellingsOf(url).map((one) => ({
    text: one.text,
    holes: namesOfHoles(one),
    lead: one.text.startsWith(HOLE) ? leadIn(scope, one.lead, at) : undefined,
  }));
  const form = formPartsOf(body);
  return {
    location,
    urls,
    methods: methods.includes('ALL') ? ['ALL'] : methods.filter(Boolean),
    isGuess,
    form,
    through: [],
    isEcho: false,
  };
}

/** Ties each call to those in its wrappers. */
function linked(found: readonly { call: ClientCall; via: string[] }[]): ClientCall[] {
  const byPlace = groupBy(found, ({ via }) => via[0]);
  const seen = new Set<string>();
  return found.flatMap(({ call, via: [, ...inner] }) => {
    call.through = inner.flatMap((key) => byPlace.get(key) ?? []).map((one) => one.call);
    const said = new Set(call.through.flatMap(sayingOf));
    call.isEcho = sayingOf(call).every((one) => said.has(one));
    // In `resource('/a').list()`, both calls lead to the one request.
    const identity = [call.location.file, call.location.line, ...sayingOf(call)].join('\n');
    return seen.has(identity) || !seen.add(identity) ? [] : [call];
  });
}

/** `isServed`: pages load the scripts as they are. Otherwise `folder` holds their build's settings. */
export function readCalls(
  scripts: readonly Script[],
  folder: string,
  isServed: boolean,
): ClientCalls {
  const modules = new Modules(folder, isServed ? scripts : undefined);
  const requests = new Requests(modules);
  const byId = new Map(scripts.map((script) => [script.id, script]));
  const found: { call: ClientCall; via: string[] }[] = [];
  const unparsed: Location[] = [];
  let rewritesUrls = false;
  for (const { id, text } of scripts.filter((one) => SETS_UP.test(one.text))) {
    const module = modules.keep(id, () => text);
    if (module)
      walk(
        module.program,
        module.scope,
        (node, scope) => (rewritesUrls = readSetUp(node, scope) || rewritesUrls),
      );
  }
  for (const script of scripts.filter(({ text }) => !isServed || MAY_CALL.test(text))) {
    const visit = (node: Node, scope: Scope): void => {
      for (const request of isCall(node) ? requests.of(node, scope) : []) {
        const [place] = request.via ?? [];
        const location = place && byId.get(String(place.source))?.locate(place.offset);
        if (location)
          found.push({
            call: callOf(request, location, scope, node.start),
            via: request.via?.map(keyOf) ?? [],
          });
      }
    };
    const module = modules.open(script);
    try {
      if (module) walk(module.program, module.scope, visit);
    } catch (error) {
      // Nested deeper than the stack goes.
      if (!(error instanceof RangeError)) throw error;
      unparsed.push(script.locate(0));
    }
    if (!module) unparsed.push(script.locate(0));
  }
  const proxies =
    isServed || found.length === 0 ? [] : proxiesOf(folder, (file) => modules.scopeAround(file));
  return { calls: linked(found), proxies, rewritesUrls, unparsed };
}
