// Which pages are no engine's views? HTML files that are served or sent, and JSX on the server.
import { join } from 'node:path';
import { inDependency } from '../../../base/text/location';
import { unknown } from '../../../evaluator/values';
import type { Contents } from '../../../pages/contents';
import { kindOf } from '../../../pages/disk';
import type { AuditedApp } from '../../audited-app';
import { bytesOf, sourceFiles } from '../ignores/files';
import { addressOf, isPath } from '../links/addresses';
import type { Page } from '../../../pages/walk/page';
import { sentFilesOf } from '../links/sent-files';
import { staticServersOf } from '../links/static-files';
import { diskOf, viewsOf } from './views';

const HTML = /\.html?$/i;
export const JSX = /\.[jt]sx$/;

const contents = (page: Page): Contents =>
  (require('../../../pages/contents') as typeof import('../../../pages/contents')).contentsOf(page);

function htmlPage(file: string): Contents | undefined {
  const { readView } = require('../../../pages/view') as typeof import('../../../pages/view');
  const { walkPage } =
    require('../../../pages/walk/walker') as typeof import('../../../pages/walk/walker');
  try {
    const view = readView(file, 'html', { delimiters: {} });
    return typeof view === 'string'
      ? undefined
      : contents(walkPage(view, { helper: '', given: unknown, viewFor: () => undefined }));
  } catch {
    return undefined;
  }
}

function jsxPages(app: AuditedApp): Contents[] {
  const { foreign } = viewsOf(app);
  const files = [...sourceFiles(false), ...foreign.map((file) => ({ file, content: undefined }))];
  return files.flatMap(({ file, content }) => {
    const text = JSX.test(file) && (content ?? bytesOf(file)?.toString());
    const page =
      text &&
      (require('../../../pages/jsx') as typeof import('../../../pages/jsx')).jsxPage(file, text);
    return page ? contents(page) : [];
  });
}

/** `shown` are the pages of the views. */
export function otherPagesOf(
  app: AuditedApp,
  shown: readonly Contents[],
): (Contents & { path?: string })[] {
  const pages: (Contents & { path?: string })[] = jsxPages(app);
  const seen = new Set<string>();
  const add = (file: string, path?: string): void => {
    if (!HTML.test(file) || seen.has(file) || !seen.add(file) || kindOf(file) !== 'file') return;
    const isOwn =
      !inDependency({ file }) && !diskOf(app).isIgnored(file) && !viewsOf(app).read.has(file);
    const page = isOwn && htmlPage(file);
    if (page) pages.push({ ...page, path });
  };
  // A static folder often holds mock-ups and samples too, so only what a visitor is led to counts.
  const serve = (path: string): void => {
    for (const { root, placement, index } of staticServersOf(app)) {
      const mount = placement.path.replace(/\/?$/, '/');
      const names = path.endsWith('/') ? index.map((name) => path + name) : [path];
      if (path.startsWith(mount))
        for (const name of names) add(join(root, name.slice(mount.length)), path);
    }
  };
  const follow = ({ links, path = '/' }: Contents & { path?: string }): void => {
    for (const spelling of links.flatMap(({ spellings }) => spellings)) {
      const address = /\.html?\b/i.test(spelling.text) && addressOf(spelling, { text: path });
      if (address && isPath(address)) serve(address.path);
    }
  };
  for (const { file } of sentFilesOf(app)) add(file);
  for (const { placement } of staticServersOf(app)) {
    const path = placement.path.replace(/\/?$/, '/');
    if (
      !app.routes.some(
        (route) => route.path === path && route.method === 'GET' && route.order < placement.order,
      )
    )
      serve(path);
  }
  for (const page of shown) follow(page);
  for (const page of pages) follow(page);
  return pages;
}
