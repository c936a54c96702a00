// Which version of an engine would render a view?
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { peek } from '../inspector/peek';

/** Of the package that is installed nearest to `file`. Express loads an engine only at its first use. */
export function installedVersion(name: string, file: string): string | undefined {
  for (
    let [inner, folder] = [file, dirname(file)];
    folder !== inner;
    [inner, folder] = [folder, dirname(folder)]
  ) {
    try {
      const manifest: unknown = JSON.parse(
        readFileSync(join(folder, 'node_modules', name, 'package.json'), 'utf8'),
      );
      return String(peek(manifest, 'version'));
    } catch {
      // It may be further up.
    }
  }
  return undefined;
}
