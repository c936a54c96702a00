// The examples that a project ships, of files that each checkout is meant to make.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const MARK = '(example|sample|template|dist|defaults?)';
/** As in `config.example.js` and `config.json.dist`. */
const SETTINGS_MARK = new RegExp(`[._-]${MARK}(?=\\.\\w+$|$)|^${MARK}[._-]`);
const SETTINGS_FILE = /\.([cm]?[jt]s|json5?|ya?ml|toml|ini|conf)$/;
/** Best first. Of the last kind is `env-example-relational`. */
const ENV_EXAMPLES = [
  `\\.env[._-]${MARK}`,
  `\\.?${MARK}[._-]?\\.env`,
  `(config\\.|\\.)?env([._-](local|dev|development))?[._-]${MARK}`,
  `\\.?env[._-]${MARK}[._-](?!prod|test)[\\w-]+`,
].map((name) => new RegExp(`^${name}$`));

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export function exampleOfFile(path: string): string | undefined {
  const [folder, name] = [dirname(path), basename(path)];
  const isExample = (other: string): boolean =>
    other !== name && other.replace(SETTINGS_MARK, '') === name;
  const example = SETTINGS_FILE.test(name) ? namesIn(folder).find(isExample) : undefined;
  return example && join(folder, example);
}

/** Of those of one kind, `.env.example` comes before `.env.defaults`. */
export function envExampleIn(folder: string): string | undefined {
  const names = namesIn(folder).sort((a, b) => Number(/ample/.test(b)) - Number(/ample/.test(a)));
  const [name] = ENV_EXAMPLES.flatMap((form) => names.filter((one) => form.test(one)));
  return name && join(folder, name);
}
