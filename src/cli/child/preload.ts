// Runs before the app's own preloads, so that what they do is seen too.
import { isMainThread } from 'node:worker_threads';
import { JOB_VARIABLE } from '../protocol';

// Threads and processes that the app starts inherit this preload, and are left alone.
if (isMainThread && process.env[JOB_VARIABLE] !== undefined)
  (require('./session') as typeof import('./session')).intercept();
