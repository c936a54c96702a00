// The route page: one document with no outside assets.
import { createHash } from 'node:crypto';
import type { Finding, Report } from '../../checks/audit/finding';
import type { Uses } from '../../checks/queries/calls/uses';
import { groupBy } from '../../base/lists';
import type { Explanation } from '../../routes/table/explain';
import type { Handler } from '../../routes/table/handlers';
import type { Route } from '../../routes/table/route';
import type { Location } from '../../base/text/location';
import { counted } from '../../base/text/phrases';
import { countOf, formatLocation, handlersRead } from '../console';
import { chainOfRoute, handlerLabel, mainHandlerOf } from '../routes';
import { sourceLineAt } from '../source-line';
import { SCRIPT, STYLE } from './assets';
import { editorLink } from './editor';
import { Html, markup } from './html';

export interface PageContent {
  routes: readonly Route[];
  report: Report;
  question?: { method: string; url: string; answer: Explanation };
}

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];
const hashOf = (text: string): string =>
  `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export const POLICY = `default-src 'none'; style-src ${hashOf(STYLE)}; script-src ${hashOf(SCRIPT)}; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`;

const keyOf = ({ method, path }: Pick<Route, 'method' | 'path'>): string => `${method} ${path}`;
const place = (location: Location | undefined): Html | undefined =>
  location &&
  markup`<a class="place" href="${editorLink(location)}">${formatLocation(location)}</a>`;
const title = ({ method, path }: Pick<Route, 'method' | 'path'>): Html =>
  markup`<span class="method ${method}">${method}</span> <span class="path">${path}</span>`;

function linkOfChain(handler: Handler): Html {
  const { location, readInFull, unread } = handler;
  const why = unread && markup`: ${unread.reason} ${place(unread.location)}`;
  return markup`<li><code>${handlerLabel(handler)}</code> ${place(location)}
    ${!readInFull && markup`<p class="soft unread">Not read in full${why}</p>`}</li>`;
}

const chainOf = (handlers: readonly Handler[]): Html =>
  markup`<ol>${handlers.map(linkOfChain)}</ol>`;

function sourceOf(location: Location | undefined): Html | undefined {
  const line = location && sourceLineAt(location);
  if (!line) return undefined;
  const [, marked, rest] = /^([\w$./-]*)(.*)/.exec(line.after) ?? [];
  return markup`<pre class="source"><span class="soft">${location.line}</span>  ${line.before.trimStart()}<mark>${marked}</mark>${rest}</pre>`;
}

/** `about` is for a finding that does not stand under its route. */
function findingOf(finding: Finding, about?: Html): Html {
  const { severity, rule, message, location, related = [] } = finding;
  return markup`<div class="finding ${severity}"><strong>${severity}</strong> <code>${rule}</code> ${about} ${place(location)}
    <p>${message}</p>${sourceOf(location)}
    ${related.map((other) => markup`<p class="soft">${other.message} ${place(other.location)}</p>`)}</div>`;
}

/** A big site has many hints, such as one for each skipped link, so they start folded. */
function withoutRoute(findings: readonly Finding[]): Html | false {
  const listOf = (areHints: boolean): Html[] =>
    findings
      .filter(({ severity }) => (severity === 'hint') === areHints)
      .map((finding) => findingOf(finding, finding.route && title(finding.route)));
  const hints = listOf(true);
  return (
    findings.length > 0 &&
    markup`<h2>Findings that belong to no route</h2><section id="general" class="card">${listOf(false)}
    ${hints.length > 0 && markup`<details><summary>${counted(hints.length, 'hint')}</summary>${hints}</details>`}</section>`
  );
}

const placesOf = (heading: string, places: readonly Location[] = []): Html | false =>
  places.length > 0 &&
  markup`<h3>${heading}</h3><ul>${places.map((one) => markup`<li>${place(one)}</li>`)}</ul>`;

function rowOf(route: Route, findings: readonly Finding[], uses: Uses | undefined): Html {
  const worst = findings[0]?.severity;
  return markup`<details${worst === 'error' && markup` open`}><summary>${title(route)} <span class="soft">${route.name}</span>
    <span class="soft">${mainHandlerOf(route)?.name}</span> <span class="badge ${worst}">${worst && counted(countOf(findings, worst), worst)}</span></summary>
    <div class="body">${findings.map((finding) => findingOf(finding))}<h3>Chain</h3>${chainOf(chainOfRoute(route))}${placesOf('Callers', uses?.callers)}${placesOf('Links', uses?.links)}</div></details>`;
}

function answerOf({ method, url, answer }: NonNullable<PageContent['question']>): Html {
  if (!answer.route) {
    return markup`<p>No route matches <code>${method} ${url}</code>. ${answer.problem}</p>
      ${answer.misses.length > 0 && markup`<h3>Near misses</h3><ul>${answer.misses.map(({ route, why }) => markup`<li>${title(route)}: ${why}</li>`)}</ul>`}`;
  }
  const params = Object.entries(answer.params).map(
    ([name, value]) => markup`<li><code>${name} = ${JSON.stringify(value)}</code></li>`,
  );
  return markup`<p><code>${method} ${url}</code> goes to ${title(answer.route)} <span class="soft">${answer.route.name}</span></p>
    ${params.length > 0 && markup`<h3>Params</h3><ul>${params}</ul>`}<h3>Chain</h3>${chainOf(answer.chain)}`;
}

export function renderPage({ routes, report, question }: PageContent): string {
  const { findings, notes } = report;
  const usesOf = report.uses?.();
  const listed = new Set(routes.map(keyOf));
  const byRoute = groupBy(findings, ({ route }) =>
    route && listed.has(keyOf(route)) ? keyOf(route) : '',
  );
  const counts = (['error', 'warning', 'hint'] as const)
    .map((severity) => counted(countOf(findings, severity), severity))
    .join(', ');
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Routes · routeproof</title><link rel="icon" href="data:,"><style>${new Html(STYLE)}</style></head><body>
<header><h1>routeproof</h1><p class="soft">${counted(routes.length, 'route')} · ${handlersRead(report)} · ${counts}</p></header>
<main>${notes.map((note) => markup`<p>${note}</p>`)}
<h2><label for="url">Where does a URL go?</label></h2>
<form class="controls"><select name="method" aria-label="Method">${METHODS.map((method) => markup`<option${method === question?.method && markup` selected`}>${method}</option>`)}</select>
<input type="text" id="url" name="url" value="${question?.url}" placeholder="/members/7" autocomplete="off" spellcheck="false" required><button>Match</button></form>
${question && markup`<section id="answer" class="card" aria-label="Answer">${answerOf(question)}</section>`}
${withoutRoute(byRoute.get('') ?? [])}
<h2><label for="filter">Routes</label></h2>
<div class="controls"><input type="search" id="filter" placeholder="Filter by method, path, name, handler or middleware (press /)" autocomplete="off">
<label><input type="checkbox" id="flagged"> With findings</label><span id="shown" class="soft" role="status"></span></div>
<section id="routes" class="card"><div class="columns" aria-hidden="true"><span></span><span>Method</span><span>Path</span><span class="soft">Name</span><span class="soft">Handler</span></div>${routes.map((route) => rowOf(route, byRoute.get(keyOf(route)) ?? [], usesOf?.(route)))}<p id="none" class="soft" hidden>No route fits the filter.</p></section>
</main><script>${new Html(SCRIPT)}</script></body></html>`.markup;
}
