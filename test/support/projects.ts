// Scratch projects that use the built package, for what only a process of its own can show.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const ROOT = path.join(__dirname, '../..');
const made = [];

afterAll(() => made.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

export function project(files) {
  const outer = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'routeproof-')));
  const folder = path.join(outer, 'a project');
  made.push(outer);
  fs.mkdirSync(path.join(folder, 'node_modules'), { recursive: true });
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(outer, 'node_modules'), 'junction');
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/routeproof'), 'junction');
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

const environment = (extra) => ({
  ...process.env,
  NODE_ENV: 'development',
  NO_COLOR: '',
  FORCE_COLOR: undefined,
  ...extra,
});

export function node(folder, args, env = {}) {
  const result = spawnSync(process.execPath, args, {
    cwd: folder,
    env: environment(env),
    encoding: 'utf8',
    timeout: 50_000,
  });
  if (result.error) throw result.error;
  return {
    status: result.status,
    stdout: result.stdout,
    stderr: result.stderr,
    output: result.stdout + result.stderr,
  };
}

export const cli = (folder, ...args) =>
  node(folder, [path.join(ROOT, 'dist/cli/main.js'), ...args]);

/** Starts a process that stays up. `until` waits for its output to match. */
export function start(folder, args, env = {}) {
  const child = spawn(process.execPath, args, { cwd: folder, env: environment(env) });
  const running = {
    output: '',
    stop: () =>
      new Promise((resolve) =>
        child.exitCode === null ? child.once('exit', resolve).kill() : resolve(),
      ),
    async until(pattern) {
      for (let tries = 0; !pattern.test(running.output); tries++) {
        if (child.exitCode !== null || tries > 1000)
          throw new Error(`never printed ${pattern}:\n${running.output}`);
        await new Promise((resolve) => setTimeout(resolve, 25));
      }
      return pattern.exec(running.output);
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (running.output += chunk));
  return running;
}
