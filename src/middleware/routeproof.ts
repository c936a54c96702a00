import { once } from '../collections/cache';
import { messageOf } from '../errors/message';
import { styleOf } from '../frameworks/read-app';
import { EXPRESS_ACCESS, KOA_ACCESS, type Next, type RequestAccess } from '../frameworks/requests';
import { cameThroughAnother } from '../frameworks/servers';
import { checkOptions } from '../options/check';
import { type Options, pagePathOf } from '../options/options';
import { registry } from '../registry/registry';
import type { Middleware } from '../table/named';
import { printable } from '../text/printable';
import { RequestUrls, type Watcher } from './request-url';
import { Startup, warn } from './startup';

type PageModule = typeof import('./page-route');
type TakenUrlsModule = typeof import('../audit/taken-urls');

function watcherFor(options: Options): Watcher {
  const takenUrls = once(
    () => new (require('../audit/taken-urls') as TakenUrlsModule).TakenUrls(options),
  );
  return (table, placement, path) => {
    try {
      const warning = takenUrls().check(table.current, placement, path);
      if (warning !== undefined) warn(options, warning);
    } catch (error) {
      warn(
        options,
        printable(
          `routeproof: ${path} could not be checked against earlier routes: ${messageOf(error)}`,
        ),
      );
    }
  };
}

/**
 * The whole set-up: `app.use(routeproof(app))`. It gives each request `url()`, and outside production it audits the
 * app at startup.
 */
export function routeproof(app: object, options?: Options): Middleware {
  const isKoa = styleOf(app, 'routeproof') === 'koa';
  const settings = checkOptions(options, 'routeproof()');
  const isProduction = process.env.NODE_ENV === 'production';
  const startup = (settings.audit ?? !isProduction) ? new Startup(app, settings) : undefined;
  const access = (isKoa ? KOA_ACCESS : EXPRESS_ACCESS) as RequestAccess<unknown, unknown>;
  const urls = new RequestUrls(app, access, settings, startup && watcherFor(settings));
  const pagePath = isProduction ? undefined : pagePathOf(settings);
  const { local = 'url' } = settings;

  const middleware: Middleware = function routeproof(first, second, third) {
    const next = (isKoa ? second : third) as Next;
    if (startup) {
      if (!startup.isDone)
        startup.run(access.mounted(first) !== '' || cameThroughAnother(first, app));
      // There was no listen to stop, so a strict app with errors fails each request.
      if (startup.failure) throw startup.failure;
    }
    if (pagePath !== undefined && access.whereabouts(first).path.endsWith(pagePath)) {
      const { servePage } = require('./page-route') as PageModule;
      if (
        servePage({
          app,
          options: settings,
          access,
          first,
          second,
          path: urls.outerOf(access.mounted(first)) + pagePath,
        })
      )
        return undefined;
    }
    const locals = access.locals(first, second);
    locals[local] = urls.helperFor(first, locals[local]);
    return next() as Promise<void> | void;
  };
  registry.middleware.set(middleware, app);
  registry.options.set(app, settings);
  return middleware;
}
