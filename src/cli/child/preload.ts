// Runs before the app's own preloads, so that what they do is seen too. The threads and the Node
// processes that the app starts get it as well.
import { isMainThread } from 'node:worker_threads';
import { JOB_VARIABLE } from '../protocol';

if (isMainThread && process.env[JOB_VARIABLE] !== undefined)
  (require('./session') as typeof import('./session')).intercept();
else (require('./guards/children') as typeof import('./guards/children')).guardAsChild();
