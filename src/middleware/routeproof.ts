import { styleOf } from '../routes/frameworks/read-app';
import {
  EXPRESS_ACCESS,
  KOA_ACCESS,
  type Next,
  type RequestAccess,
} from '../routes/frameworks/requests';
import { cameThroughAnother } from '../routes/frameworks/servers';
import { checkOptions } from '../settings/check';
import { type Options, pagePathOf, type Settings } from '../settings/options';
import { once } from '../base/cache';
import { registry } from '../base/registry';
import type { Middleware } from '../routes/table/named';
import { Table } from '../routes/table/table';
import { offerHelper } from './locals';
import { notFoundWatcher } from './not-found-watcher';
import { projectSettings } from './project-settings';
import { outerOf } from './request-surroundings';
import { RequestUrls } from './request-url';
import { Startup } from './startup';
import { takenUrlWatcher } from './taken-watcher';

type PageModule = typeof import('./page-route');

/**
 * The whole set-up: `app.use(routeproof(app))`. It gives each request `url()`, and outside production it audits the
 * app at startup.
 */
export function routeproof(app: object, options?: Options): Middleware {
  const isKoa = styleOf(app, 'routeproof') === 'koa';
  const settings = checkOptions(options, 'routeproof()');
  const isProduction = process.env.NODE_ENV === 'production';
  const table = new Table(app);
  const folder = process.cwd();
  // Read on first need, by when the app's modules that the file may import have loaded.
  const audited = once((): Settings =>
    isProduction ? settings : projectSettings(folder, settings),
  );
  const startup = (settings.audit ?? !isProduction) ? new Startup(table, audited) : undefined;
  const access = (isKoa ? KOA_ACCESS : EXPRESS_ACCESS) as RequestAccess<unknown, unknown>;
  const watch = startup && takenUrlWatcher(table, audited);
  const urls = new RequestUrls({ table, access, options: settings, watch });
  const explains = startup && process.env.NODE_ENV !== 'test';
  const watchReply = explains ? notFoundWatcher(table, audited, access) : undefined;
  const offer = { urls, access, name: settings.local ?? 'url' };

  const middleware: Middleware = function routeproof(first, second, third) {
    const next = (isKoa ? second : third) as Next;
    if (startup) {
      if (!startup.isDone)
        startup.finish(access.mounted(first) !== '' || cameThroughAnother(first, app));
      // There was no listen to stop, so a strict app with errors fails each request.
      if (startup.failure) throw startup.failure;
    }
    const pagePath = isProduction ? undefined : pagePathOf(audited());
    if (pagePath !== undefined && access.whereabouts(first).path.endsWith(pagePath)) {
      const { servePage } = require('./page-route') as PageModule;
      if (
        servePage({
          app,
          options: audited(),
          access,
          first,
          second,
          path: outerOf(table, access.mounted(first)) + pagePath,
        })
      )
        return undefined;
    }
    watchReply?.(first, second);
    offerHelper(offer, first, second);
    return next() as Promise<void> | void;
  };
  // A bundler renames a function that hides another of its name.
  Object.defineProperty(middleware, 'name', { value: 'routeproof' });
  registry.middleware.set(middleware, app);
  registry.options.set(app, settings);
  return middleware;
}
