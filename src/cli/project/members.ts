// The packages inside a repository: its workspaces, or a `backend` beside a `frontend`.
import { basename, dirname, resolve } from 'node:path';
import { filesNear } from '../files';
import { fieldsOf, isFolder, settingsIn } from './manifest';

const SERVERS = ['express', 'koa', '@nestjs/platform-express'];
const FRONT_ENDS = ['react', 'vue', 'svelte', '@angular/core'];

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

/** The folders of those that depend on a framework. A front end may do so only to serve its files. */
export function serversIn(folder: string): string[] {
  const dependsOn = (names: string[], { dependencies }: Record<string, unknown>): boolean =>
    names.some((name) => name in fieldsOf(dependencies));
  const all = membersOf(folder).filter(({ manifest }) => dependsOn(SERVERS, manifest));
  const backEnds = all.filter(({ manifest }) => !dependsOn(FRONT_ENDS, manifest));
  return (backEnds.length > 0 ? backEnds : all).map((member) => member.folder);
}
