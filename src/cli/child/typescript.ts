// A preload for a project that has TypeScript and no loader: it compiles each file as it is required.
import { readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { peek } from '../../inspector/peek';
import { COMPILER_VARIABLE } from '../protocol';
import { fileAt } from '../project/manifest';
import { replaceMethod } from './modules';

interface Compiler {
  transpileModule(text: string, options: object): { outputText: string };
}

const load = createRequire(join(process.cwd(), 'package.json'));
const compiler = load('typescript') as Compiler;
const given = JSON.parse(process.env[COMPILER_VARIABLE] ?? '') as { module?: string };
const compilerOptions = {
  ...given,
  ...(/^node/i.test(given.module ?? '') && { esModuleInterop: true }),
  module: 'commonjs',
  inlineSourceMap: true,
  sourceMap: false,
};

const { _extensions: extensions } = Module as unknown as { _extensions: Record<string, unknown> };
for (const ending of ['.ts', '.tsx', '.cts'])
  extensions[ending] = (
    module: { _compile(text: string, file: string): void },
    fileName: string,
  ) => {
    const text = readFileSync(fileName, 'utf8');
    module._compile(
      compiler.transpileModule(text, { fileName, compilerOptions }).outputText,
      fileName,
    );
  };

// The source may name a module as it will be called once it is built.
replaceMethod(Module, '_resolveFilename', (find) => (request, parent, ...rest) => {
  const [name, from] = [String(request), peek(parent, 'filename')];
  const isBuiltName = /^\..*\.js$/.test(name) && typeof from === 'string' && /\.c?tsx?$/.test(from);
  const source = isBuiltName
    ? fileAt(resolve(dirname(from), name.replace(/js$/, 'ts')))
    : undefined;
  return source ?? find.call(Module, request, parent, ...rest);
});
