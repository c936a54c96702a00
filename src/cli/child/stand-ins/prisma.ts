// Stands in for a Prisma client that is not generated. Its enums come from the schema.
import Module from 'node:module';
import { once } from '../../../base/cache';
import { isFn, peek, sourceOf } from '../../../inspector/peek';
import { filesNear, textOf } from '../../files';
import { replaceMethod } from '../modules';
import { anything } from './anything';
import { databaseOf } from './drivers';
import { moduleUrl, redirectImports } from './imports';
import { lacking, standsInFor } from './lacks';

/** Where the generator writes: its default, and the places that its guides name. */
const GENERATED = /\.prisma\/client|generated\/(prisma|client)|prisma\/generated/;
const SHARED = 'routeproof.prisma';

const client = once((): object => {
  const schema = filesNear(process.cwd(), 3)
    .filter((file) => file.endsWith('.prisma'))
    .map(textOf)
    .join('\n');
  const enums = Object.fromEntries(
    [...schema.matchAll(/^enum\s+(\w+)\s*\{([^}]*)/gm)].map(([, name = '', body = '']) => [
      name,
      Object.fromEntries([...body.matchAll(/^\s*(\w+)/gm)].map(([, key = '']) => [key, key])),
    ]),
  );
  return { ...enums, $Enums: enums, Prisma: anything(), PrismaClient: databaseOf('Prisma') };
});

const isLacking = (): boolean => lacking('prisma', "Prisma's client");

/** For an ES module's import, which fails where no hook sees it. */
export function notePrismaIn(message: string): void {
  const isNamed =
    GENERATED.test(message.replaceAll('\\', '/')) || message.includes('@prisma/client');
  if (isNamed && /Cannot find module|not found|does not provide/.test(message)) isLacking();
}

export function standInForPrisma(): void {
  replaceMethod(
    Module,
    '_load',
    (load) =>
      function (...args) {
        if (!GENERATED.test(String(args[0]))) return load.apply(this, args);
        try {
          const exports = load.apply(this, args);
          const made = peek(exports, 'PrismaClient');
          const isPlaceholder = isFn(made) && sourceOf(made).includes('did not initialize yet');
          return isPlaceholder && isLacking() ? client() : exports;
        } catch (error) {
          if (peek(error, 'code') === 'MODULE_NOT_FOUND' && isLacking()) return client();
          throw error;
        }
      },
  );
  if (!standsInFor('prisma')) return;
  Reflect.set(globalThis, Symbol.for(SHARED), client());
  const source = `const client = globalThis[Symbol.for('${SHARED}')];
    export const { ${Object.keys(client()).join()} } = client;
    export default client;`;
  redirectImports(new RegExp(`^@prisma/client$|${GENERATED.source}`), moduleUrl(source));
}
