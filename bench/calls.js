// A generated front end. Run by itself, it parses that once, cold, and prints the milliseconds.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const THINGS = 50;
const PER_FOLDER = 100;

const APP = `const app = require(${JSON.stringify(require.resolve('express'))})();
const list = (req, res) => res.json([]), show = (req, res) => res.json(req.params.id);
for (let n = 0; n < ${THINGS}; n++)
  app.get('/api/things' + n, list).post('/api/things' + n, list).put('/api/things' + n + '/:id', show);
module.exports = app;`;

const HTTP = `import axios from 'axios';
export const http = axios.create({ baseURL: '/api' });
export const ask = <T>(method: string, path: string): Promise<T> => fetch(\`/api\${path}\`, { method }).then((reply) => reply.json());`;

/** Three calls: by an instance, by a constant and by a wrapper. Of a hundred files, one has a broken one. */
const service = (n) => `import { ask, http } from '../http';

export interface Thing { id: string; name: string; rank: number; tags: string[] }
const ROOT = '/things${(n / 10) % THINGS}';

export const list = async (page: number): Promise<Thing[]> => (await http.get(\`\${ROOT}?page=\${page}\`)).data;
export const add = (thing: Thing) => http.post(${n % 100 === 0 ? `'/gone${n}'` : 'ROOT'}, thing);
export const save = (thing: Thing) => ask<Thing>('PUT', \`\${ROOT}/\${thing.id}\`);
`;

const component = (
  n,
  isDense,
) => `import { useCallback, useEffect, useMemo, useState } from 'react';
import { Button, Card, Field, Spinner, useToast } from 'some-kit';
import { http } from '../http';
import { add, list, save, type Thing } from './part${n - (n % 10)}';

interface Props { title: string; limit?: number; onPick(thing: Thing): void }

export function Part${n}({ title, limit = 20, onPick }: Props) {
  const [things, setThings] = useState<Thing[]>([]);
  const [page, setPage] = useState(${n});
  const [draft, setDraft] = useState({ name: '', rank: 0 });
  const toast = useToast();
  useEffect(() => {
    ${isDense ? `http.get('/things${n % THINGS}', { params: { page } })` : 'list(page)'}.then(setThings).catch((error: Error) => toast.show(error.message));
  }, [page]);
  const shown = useMemo(() => things.filter(({ rank }) => rank > 0).slice(0, limit), [things, limit]);
  const submit = useCallback(async (event: SubmitEvent) => {
    event.preventDefault();
    if (draft.name.trim() === '') return toast.show('A name is needed');
    const known = things.find(({ name }) => name === draft.name);
    await (known ? save({ ...known, ...draft }) : add({ ...draft, id: '', tags: [] }));
    setDraft({ name: '', rank: 0 });
  }, [draft, things]);
  if (things.length === 0) return <Spinner label={\`Loading \${title}\`} />;
  return (
    <Card title={title} className="flex flex-col gap-2 rounded border p-4">
      <ul className="divide-y">
        {shown.map((thing) => (
          <li key={thing.id} className={thing.rank > 5 ? 'font-bold' : 'text-gray-500'} onClick={() => onPick(thing)}>
            <span>{thing.name}</span> <small>{thing.tags.join(', ')}</small>
          </li>
        ))}
      </ul>
      <form onSubmit={submit} className="flex items-center gap-2">
        <Field label="Name" value={draft.name} onChange={(name: string) => setDraft({ ...draft, name })} />
        <Button type="submit" disabled={!draft.name}>Save</Button>
        <Button variant="plain" onClick={() => setPage(page + 1)}>More</Button>
      </form>
    </Card>
  );
}
`;

/** A tenth of the files are services, and the rest are components that use them. If it `isDense`, each also makes a call itself. */
function writeProject(folder, count, isDense = false) {
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  };
  write('package.json', '{ "main": "app.js" }');
  write('app.js', APP);
  write('none.json', '{ "clients": false }');
  write('client/package.json', '{ "proxy": "http://localhost:3000" }');
  write('client/src/http.ts', HTTP);
  for (let n = 0; n < count; n++) {
    const stem = `client/src/area${Math.floor(n / PER_FOLDER)}/part${n}`;
    if (n % 10 === 0) write(`${stem}.ts`, service(n));
    else write(`${stem}.tsx`, component(n, isDense));
  }
}

/** The audit's own time, as the command prints it. */
function audited(folder, broken, ...flags) {
  const command = [path.join(__dirname, '../dist/cli/main.js'), 'check', 'app.js', ...flags];
  const output = execFileSync(process.execPath, command, { cwd: folder, encoding: 'utf8' });
  assert.match(output, new RegExp(` ${broken} warnings`));
  return Number(/\((\d+) ms\)/.exec(output)[1]);
}

/** Reads each file and parses it, with the parser and the options that the audit uses. */
function parsed(folder) {
  const source = path.join(folder, 'client/src');
  const names = fs.readdirSync(source, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const started = performance.now();
  const { parse } = require('@babel/parser');
  for (const name of names)
    parse(fs.readFileSync(path.join(source, name), 'utf8'), {
      sourceType: 'module',
      attachComment: false,
      plugins: ['estree', 'typescript', ...(name.endsWith('x') ? ['jsx'] : [])],
    });
  return performance.now() - started;
}

if (require.main === module) console.log(parsed(process.argv[2]));

module.exports = { audited, writeProject };
