import { EXPRESS_4, EXPRESS_5 } from './express/meanings';
import type { Framework } from './framework';
import { KOA_2, KOA_3 } from './koa/meanings';
import type { App } from './tree';

const FRAMEWORKS: Record<App['generation'], Framework> = {
  'express-4': EXPRESS_4,
  'express-5': EXPRESS_5,
  'koa-2': KOA_2,
  'koa-3': KOA_3,
};

export const frameworkOf = ({ generation }: App): Framework => FRAMEWORKS[generation];
