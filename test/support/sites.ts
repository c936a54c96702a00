// Small server-rendered sites, for the rules about views.
import path from 'node:path';
import { audit } from '../../src';
import { project } from './projects';
import { echo, hello } from './rule-cases';
import { EXPRESS_5 } from './stacks';

/** It has GET /books/:book, /books/:book/edit and /logo.svg, and POST /basket. */
export function site(files, fill = () => {}) {
  const kit = EXPRESS_5[1].make();
  const { app, express } = kit;
  const folder = project({ 'public/logo.svg': '', ...files });
  const at = (name) => path.join(folder, name);
  app.set('views', at('views')).use(express.static(at('public')));
  app.get('/books/:book', echo).get('/books/:book/edit', echo).post('/basket', hello);
  fill({ ...kit, at });
  return { app, findings: audit(app) };
}

/** 'warning /gone' for each broken link, hints too, without those that were skipped. */
export const linksIn = (files, fill) =>
  site(files, fill)
    .findings.filter(({ rule, link }) => rule === 'broken-link' && link)
    .map(({ severity, link }) => `${severity} ${link}`);

export const shows = (view, values) => (req, res) => res.render(view, values);
