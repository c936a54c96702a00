// Packages that the table does not know, and that seem to take more requests than they do.
import { extname } from 'node:path';
import { type Fn, sourceOf } from '../../../inspector/peek';
import { rewritesUrl } from '../../../analysis/questions';
import { isInPackage, locate } from '../../../analysis/sites';
import type { Summary } from '../../../analysis/summary';
import { HOLE } from '../../../base/text/holes';
import { inDependency } from '../../../base/text/location';

const REWRITERS = /rewrite|history|fallback|redirect|slash|locale/;
const READS_FILES = /\bfs\.(l?stat|readFile|createReadStream)/;
const FINDS_PAGES = /\.(html?|md)\b|['"`]\/?index\b|readdir|extensions/;
const FILE_FOLDER = /\/(im(g|age)|upload|css|js|static|asset|file|photo|avatar|media|public)/i;

/** A logger sets the URL back as the reply ends, and other packages change it only if told to. */
export function mayRewrite(summary: Summary): boolean {
  const accesses = summary.accesses.filter(({ how, key, sure, site }) => {
    const location = !sure && how === 'set' && key === 'url' ? locate(site) : undefined;
    const inPackage = location?.file.split('node_modules').at(-1) ?? '';
    return !inDependency(location) || REWRITERS.test(inPackage);
  });
  return rewritesUrl({ ...summary, accesses });
}

/** Whether a package replies with a file that the URL names in full, as a cache or a compiler of styles does. */
export function servesOnlyFiles(replier: Fn, { entries }: Summary): boolean {
  const source = [replier, ...entries.map(({ fn }) => fn)].map(sourceOf).join();
  return isInPackage(replier) && READS_FILES.test(source) && !FINDS_PAGES.test(source);
}

export const mayNameFile = (link: string): boolean =>
  extname(link) !== '' || (link.endsWith(HOLE) && FILE_FOLDER.test(link));
