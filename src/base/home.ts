import { dirname } from 'node:path';

/** The folder of this package's code. The bundle, like this file, is one folder below it. */
export const HOME = dirname(__dirname);
