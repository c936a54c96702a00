// A preload that does what babel-node does. The project's @babel/register skips TypeScript unasked.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { COMPILER_VARIABLE } from '../protocol';

type Register = (options: object) => void;

const { register: name, ...options } = JSON.parse(process.env[COMPILER_VARIABLE] ?? '') as {
  register: string;
};
const register = createRequire(join(process.cwd(), 'package.json'))(name) as Register;
const extensions = ['.js', '.jsx', '.cjs', '.mjs', '.es6', '.ts', '.tsx'];
register({ ...options, extensions, cache: false });
