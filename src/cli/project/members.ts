// The packages inside a repository: its workspaces, or a `backend` beside a `frontend`.
import { basename, dirname, resolve } from 'node:path';
import { filesNear } from '../files';
import { fieldsOf, isFolder, settingsIn } from './manifest';

const SERVERS = ['express', 'koa', '@nestjs/platform-express'];

const membersOf = (folder: string): { folder: string; manifest: Record<string, unknown> }[] =>
  filesNear(folder, 2)
    .filter((file) => basename(file) === 'package.json' && dirname(file) !== folder)
    .map((file) => ({ folder: dirname(file), manifest: settingsIn(file) }));

/** A package manager takes a workspace by its folder or by its name. */
export function memberNamed(name: string, folder: string): string {
  const path = resolve(folder, name);
  if (isFolder(path)) return path;
  return membersOf(folder).find(({ manifest }) => manifest.name === name)?.folder ?? path;
}

/** The folders of those that depend on a framework. */
export const serversIn = (folder: string): string[] =>
  membersOf(folder)
    .filter(({ manifest }) => SERVERS.some((name) => name in fieldsOf(manifest.dependencies)))
    .map((member) => member.folder);
