// Does something outside the app work on a request before the app gets it?
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isRouter } from '../../../routes/frameworks/read-app';
import { locate } from '../../../analysis/sites';
import type { Site } from '../../../analysis/summary';
import { manifestAbove } from '../../../models/packages/manifest';
import { inDependency } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence } from '../../evidence';

const VARIABLES = [
  'VERCEL',
  'FUNCTION_TARGET',
  'FUNCTIONS_EMULATOR',
  'AWS_LAMBDA_FUNCTION_NAME',
  'FUNCTIONS_WORKER_RUNTIME',
];
const FILES = ['vercel.json', 'now.json', '.vercel'];
const PACKAGES = [
  'firebase-functions',
  '@google-cloud/functions-framework',
  '@vercel/node',
  'vercel',
  'serverless-http',
  'aws-serverless-express',
  '@vendia/serverless-express',
  '@codegenie/serverless-express',
  'azure-function-express',
];

const runsInHost = oncePerApp((): boolean => {
  const folders = PACKAGES.map((name) => join('/node_modules', name, '/'));
  return (
    VARIABLES.some((name) => process.env[name]) ||
    Object.keys(require.cache).some((file) => folders.some((folder) => file.includes(folder)))
  );
});

/** The audit may run on a developer's machine, where only the project's files tell of the host. */
function isWrittenForHost(at: Site): boolean {
  const location = locate(at);
  const project = manifestAbove(
    location && !inDependency(location) ? dirname(location.file) : process.cwd(),
  );
  if (!project) return false;
  return (
    [...project.uses, ...project.developsWith].some((name) => PACKAGES.includes(name)) ||
    FILES.some((file) => existsSync(join(project.folder, file)))
  );
}

/** The evidence that no other app is around this one. `may` ends a clause: `give it`. */
export function standsAlone(app: AuditedApp, may: string): Evidence {
  if (app.isPartOfSite) return doubtful(`the app that this one is mounted in may ${may}`);
  return doubtfulIf(isRouter(app.tree.native), `the app that mounts this router may ${may}`);
}

/** The evidence that the app with the code at `at` is not run by a host of functions. */
export const hasNoHost = (app: AuditedApp, at: Site, may: string): Evidence =>
  doubtfulIf(runsInHost(app) || isWrittenForHost(at), `the app's serverless host may ${may}`);
