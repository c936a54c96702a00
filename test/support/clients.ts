// Repositories with a front end, for the rule about its calls.
import path from 'node:path';
import { runAudit } from '../../src/checks/audit/run';
import { withFrontEnds } from '../../src/settings/options';
import { project } from './projects';
import { echo, hello } from './rule-cases';
import { EXPRESS_5 } from './stacks';

/** The command's audit of an app with routes for /api/boats, in a repository with these files. */
export function auditWith(files, { fill = (kit) => {}, clients = undefined, cwd = '.' } = {}) {
  const folder = project({ 'package.json': '{}', '.git/HEAD': '', ...files });
  const at = (name) => path.join(folder, name);
  const kit = EXPRESS_5[1].make();
  kit.app
    .use(kit.express.static(at('public')))
    .get('/api/boats', hello)
    .post('/api/boats', hello)
    .get('/api/boats/:id', echo)
    .put('/api/boats/:id/dock', echo)
    .get('/api/tides', hello);
  fill({ ...kit, at });
  const spy = jest.spyOn(process, 'cwd').mockReturnValue(at(cwd));
  try {
    return runAudit(kit.app, withFrontEnds({ clients: clients && clients.map(at) }));
  } finally {
    spy.mockRestore();
  }
}

/** 'GET /api/boat a.js:2' for each broken call, after 'hint' for a hint. */
export const brokenIn = (files, options?) =>
  auditWith(files, options)
    .findings.filter(({ rule }) => rule === 'broken-call')
    .map(({ severity, message, location }) => {
      const [, request] = /takes (.*?), so/.exec(message);
      const place = `${path.basename(location.file)}:${location.line}`;
      return `${severity === 'hint' ? 'hint ' : ''}${request} ${place}`;
    });
