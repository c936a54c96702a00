import { join } from 'node:path';
import { HOME } from '../base/home';

export const VERSION = (require(join(HOME, '../package.json')) as { version: string }).version;
