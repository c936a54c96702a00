// An example's variables stand in for `.env`, and many apps also insist on the file itself.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename } from 'node:path';
import { replaceMethod } from './modules';

/** Makes a `.env` that is not there read as an empty one. */
export function poseEmptyEnvFile(): void {
  const { existsSync } = fs;
  const isAbsentEnvFile = (path: unknown): boolean =>
    typeof path === 'string' && /^(config)?\.env$/.test(basename(path)) && !existsSync(path);
  const standIn = (owner: object, key: string, result: (args: unknown[]) => unknown): void =>
    replaceMethod(
      owner,
      key,
      (original) =>
        function (...args) {
          const path = owner === process ? (args[0] ?? '.env') : args[0];
          return isAbsentEnvFile(path) ? result(args) : original.apply(this, args);
        },
    );
  standIn(fs, 'existsSync', () => true);
  standIn(fs, 'readFileSync', ([, options]) => (options ? '' : Buffer.alloc(0)));
  standIn(process, 'loadEnvFile', () => undefined);
  syncBuiltinESMExports();
}
