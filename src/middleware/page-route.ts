// Serves the route page. It shows source paths, so only to a browser on this machine that asks for this machine.
import type { IncomingMessage } from 'node:http';
import { reportOn } from '../checks/audit/audit';
import { inspecting } from '../inspector/session';
import { messageOf } from '../base/errors/message';
import type { RequestAccess } from '../routes/frameworks/requests';
import { type Settings, withFrontEnds } from '../settings/options';
import { underBaseline } from '../report/baseline';
import { POLICY, renderPage } from '../report/page/page';
import { explain } from '../routes/table/explain';
import { routeOf } from '../routes/table/route';
import { Table } from '../routes/table/table';

interface Visit {
  app: object;
  options: Settings;
  access: RequestAccess<unknown, unknown>;
  first: unknown;
  second: unknown;
  /** Where the page is. */
  path: string;
}

const LOOPBACK = /^(?:::1|(?:::ffff:)?127(?:\.\d+){3})$/;
const LOCAL_HOST = /^(?:(?:[\w-]+\.)*localhost|127(?:\.\d+){3}|\[::1\])(?::\d+)?$/i;
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'];

/** The Host check stops DNS rebinding, and the proxy check stops a tunnel that ends on this machine. */
const isLocal = ({ socket, headers }: IncomingMessage): boolean =>
  LOOPBACK.test(socket.remoteAddress ?? '') &&
  LOCAL_HOST.test(headers.host ?? '') &&
  PROXY_HEADERS.every((name) => headers[name] === undefined);

function render({ app, options }: Visit, query: URLSearchParams, isMounted: boolean): string {
  const unfolded = new Table(app).current;
  const url = query.get('url');
  const method = (query.get('method') ?? 'GET').toUpperCase();
  const question = url ? { method, url, answer: explain(unfolded, method, url) } : undefined;
  return renderPage({
    routes: unfolded.routes.map(routeOf),
    report: underBaseline(reportOn(app, withFrontEnds(options), isMounted), options.baseline),
    question,
  });
}

/** Whether it answered. Any other request goes on, as if there were no page. */
export function servePage(visit: Visit): boolean {
  const { access, first, second } = visit;
  const { request, response } = access.raw(first, second);
  const { method, path } = access.whereabouts(first);
  if (path !== visit.path || (method !== 'GET' && method !== 'HEAD') || !isLocal(request))
    return false;
  const query = new URLSearchParams(/\?(.*)/.exec(request.url ?? '')?.[1]);
  let [status, type] = [200, 'text/html'];
  let body: string;
  try {
    body = inspecting(() => render(visit, query, access.mounted(first) !== ''));
  } catch (error) {
    [status, type, body] = [500, 'text/plain', messageOf(error)];
  }
  access.takeOver(first);
  // The app's own CORS headers must not let another site read it.
  response.removeHeader('access-control-allow-origin');
  response.writeHead(status, {
    'content-type': `${type}; charset=utf-8`,
    'content-security-policy': POLICY,
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  });
  response.end(body);
  return true;
}
