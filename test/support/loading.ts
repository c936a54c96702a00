// Small apps for the command to load, each with one broken route.
import net from 'node:net';
import { cli, project } from './projects';

export const MAKE = `const app = require('express')();`;
export const HEALTH = `app.get('/health', (req, res) => res.end());`;
export const BAD = `app.get('/m/:id', (req, res) => res.send(req.params.idd));`;
export const APP = `${MAKE} ${BAD} app.listen(0);`;
export const manifest = (fields) => ({ 'package.json': JSON.stringify(fields) });

const folderOf = (files) => (typeof files === 'string' ? files : project(files));

/** Expects the broken route to be found, and gives the report with its notes as one text. */
export function reportOf(files, ...flags) {
  const { status, stdout, stderr } = cli(folderOf(files), '--format', 'json', ...flags);
  expect(`${status} ${stderr}`).toMatch(/^1 /);
  const report = JSON.parse(stdout);
  expect(report.findings.map(({ rule }) => rule)).toContain('missing-param');
  return { ...report, ...report.summary, notes: report.notes.join('\n') };
}

export const notesOf = (files, ...flags) => reportOf(files, ...flags).notes;

export function refusalOf(files, ...flags) {
  const { status, stdout, stderr } = cli(folderOf(files), ...flags);
  expect([status, stdout]).toEqual([2, '']);
  return stderr;
}

/**
 * One port refuses. The system accepts a connection to the other while this process is busy with
 * the command, and nothing answers.
 */
export function heldPorts() {
  const ports = { closed: 0, silent: 0 };
  const listening = () =>
    new Promise<net.Server>((resolve) => {
      const server = net.createServer((socket) => socket.destroy());
      server.listen(0, '127.0.0.1', () => resolve(server));
    });
  let silent;
  beforeAll(async () => {
    silent = await listening();
    const closed = await listening();
    Object.assign(ports, { silent: silent.address().port, closed: closed.address().port });
    await new Promise((resolve) => closed.close(resolve));
  });
  afterAll(() => silent.close());
  return ports;
}

/** Its `connect()` waits for an answer. */
export const connectTo = (port, module = 'net') =>
  `const connect = () => new Promise((resolve, reject) => require('${module}').connect(${port}, '127.0.0.1').on('data', resolve).on('error', reject).write('hello'));`;
