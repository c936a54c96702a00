// The calls that one client makes, as data that holds no syntax tree.
import { groupBy, unique } from '../../base/lists';
import type { Steps } from '../../base/steps';
import { HOLE } from '../../base/text/holes';
import type { Location } from '../../base/text/location';
import { walk } from '../../evaluator/evaluator';
import type { Node } from '../../evaluator/syntax';
import {
  namesOfHoles,
  optionsOf,
  type Origin,
  plainText,
  type Scope,
  spellingsOf,
} from '../../evaluator/values';
import { Candidates } from './candidates';
import { maySend } from './files';
import { type Module, Modules, type Script } from './modules';
import { proxiesOf, type Proxy } from './proxies';
import { type FormParts, formPartsOf, hasOpenPath, type Request } from './request';
import { isCall, Requests } from './requests';
import { maySetUp, readSetUp } from './set-up';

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

/** A base that every file shares is none of a caller's business. */
const waitsForCaller = ({ methods, urls }: ClientCall): boolean =>
  methods.includes('ALL') ||
  urls.some(({ text, holes, lead }) =>
    lead === undefined || lead.includes(HOLE) || !/\w/.test(text)
      ? hasOpenPath(text, holes)
      : hasOpenPath(text.slice(1), holes.slice(1)),
  );

/** Ties each call to those in its wrappers. */
function linked(found: readonly Found[]): ClientCall[] {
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

interface Found {
  call: ClientCall;
  via: string[];
}

/** `isServed`: pages load the scripts as they are. Otherwise `folder` holds their build's settings. */
export function* readCalls(
  scripts: readonly Script[],
  folder: string,
  isServed: boolean,
): Steps<ClientCalls> {
  const modules = new Modules(folder, isServed ? scripts : undefined);
  const requests = new Requests(modules);
  const byId = new Map(scripts.map((script) => [script.id, script]));
  const candidates = new Candidates(scripts, isServed);
  const found: Found[] = [];
  const unparsed = new Set<Script>();
  let rewritesUrls = false;

  function visit(
    script: Script,
    module: Module | undefined,
    look: (node: Node, scope: Scope) => void,
  ): void {
    try {
      if (module) return walk(module.program, module.scope, look);
    } catch (error) {
      // Nested deeper than the stack goes.
      if (!(error instanceof RangeError)) throw error;
    }
    // With all of its branches side by side, a view's script often does not parse.
    if (!isServed || maySend(script.text, true)) unparsed.add(script);
  }

  for (const script of scripts.filter(({ text }) => maySetUp(text))) {
    visit(
      script,
      modules.keep(script.id, () => script.text) ?? modules.open(script),
      (node, scope) => {
        rewritesUrls = readSetUp(node, scope) || rewritesUrls;
      },
    );
    yield;
  }
  for (const script of candidates) {
    const module = modules.open(script);
    visit(script, module, (node, scope) => {
      for (const request of isCall(node) ? requests.of(node, scope) : []) {
        const [place] = request.via ?? [];
        const location = place && byId.get(String(place.source))?.locate(place.offset);
        if (!location || !module) continue;
        const call = callOf(request, location, scope, node.start);
        found.push({ call, via: request.via?.map(keyOf) ?? [] });
        if (waitsForCaller(call)) candidates.addCallersOf(script, module.program, node);
      }
    });
    yield;
  }
  const proxies =
    isServed || found.length === 0 ? [] : proxiesOf(folder, (file) => modules.scopeAround(file));
  return {
    calls: linked(found),
    proxies,
    rewritesUrls,
    unparsed: [...unparsed].map((one) => one.locate(0)),
  };
}
