// While the audit is on, each reply that says "not found" is looked at once it has gone.
import { once } from '../base/cache';
import type { RequestAccess } from '../routes/frameworks/requests';
import type { Options } from '../settings/options';
import type { Table } from '../routes/table/table';
import { outerOf } from './request-surroundings';

type NotFoundModule = typeof import('./not-found');

/** Koa's `allowedMethods()` answers 405 where only the method is wrong. */
const NOT_FOUND = [404, 405];

export function notFoundWatcher(
  table: Table,
  options: () => Options,
  access: RequestAccess<unknown, unknown>,
): (first: unknown, second: unknown) => void {
  const notFound = once(
    () => new (require('./not-found') as NotFoundModule).NotFound(table, options()),
  );
  return (first, second) => {
    if (options().audit === false || options().explain === false) return;
    const { request, response } = access.raw(first, second);
    const { path } = access.whereabouts(first);
    const mounted = access.mountedNow(first);
    response.once('finish', () => {
      if (!NOT_FOUND.includes(response.statusCode)) return;
      try {
        const own = path.slice(outerOf(table, mounted()).length) || '/';
        // By now a middleware may have changed the method.
        notFound().explain(request.method ?? 'GET', own, path);
      } catch {
        // An app that cannot be read has been told so at startup, and this line is only a courtesy.
      }
    });
  };
}
