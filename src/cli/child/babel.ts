// A preload that does what babel-node does. The project's @babel/register skips TypeScript unasked.
import { createRequire } from 'node:module';
import { join } from 'node:path';

type Register = (options: object) => void;

const register = createRequire(join(process.cwd(), 'package.json'))('@babel/register') as Register;
register({ extensions: ['.js', '.jsx', '.cjs', '.mjs', '.es6', '.ts', '.tsx'], cache: false });
