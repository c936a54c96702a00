import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { LIMITS } from '../../../base/errors/limits';
import { viewFoldersOf } from '../../../routes/frameworks/settings';
import type { AuditedApp } from '../../audited-app';

const VIEW = /\.(ejs|pug|jade|njk|nunj|nunjucks|hbs|handlebars|html?)$/i;

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = resolve(folder, entry.name);
      if (!entry.isDirectory()) return VIEW.test(path) ? [path] : [];
      return /^(\.|node_modules$)/.test(entry.name) ? [] : filesIn(path);
    });
  } catch {
    return [];
  }
}

export const viewFilesOf = ({ options, tree }: AuditedApp): string[] =>
  [options.views ?? viewFoldersOf(tree)]
    .flat()
    .flatMap((folder) => filesIn(folder))
    .slice(0, LIMITS.viewFiles);
