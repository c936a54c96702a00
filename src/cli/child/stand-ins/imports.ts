// Leads `import` to a stand-in. A hook for it needs a thread, so there is one only where it is used.
import { register } from 'node:module';

export const moduleUrl = (source: string): string =>
  `data:text/javascript,${encodeURIComponent(source)}`;

/** An import whose specifier or URL matches `pattern` gets the module at `url`. */
export function redirectImports(pattern: RegExp, url: string): void {
  register(
    moduleUrl(`export function resolve(specifier, context, next) {
      const isRelative = specifier.startsWith('.') && context.parentURL?.startsWith('file:');
      const asked = isRelative ? new URL(specifier, context.parentURL).href : specifier;
      return next(${String(pattern)}.test(asked) ? ${JSON.stringify(url)} : specifier, context);
    }`),
  );
}
