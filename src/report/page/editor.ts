// A link that opens a location in the developer's editor.
import { pathToFileURL } from 'node:url';
import type { Location } from '../../base/text/location';

const SHARE_A_FORM = /\b(code-insiders|codium|cursor|windsurf|zed)\b/;
const JETBRAINS = /\b(webstorm|idea|phpstorm)/;
const SCHEMES: Record<string, string> = { 'code-insiders': 'vscode-insiders', codium: 'vscodium' };

/** The editor is the one that `VISUAL` or `EDITOR` names, if it has such links; else VS Code. */
export function editorLink({ file, line, column }: Location): string {
  const editor = (process.env.VISUAL || process.env.EDITOR || '').toLowerCase();
  const [jetbrains] = JETBRAINS.exec(editor) ?? [];
  if (jetbrains) return `${jetbrains}://open?file=${encodeURIComponent(file)}&line=${line}`;
  const [name = 'vscode'] = SHARE_A_FORM.exec(editor) ?? [];
  return `${SCHEMES[name] ?? name}://file${pathToFileURL(file).pathname}:${line}:${column}`;
}
