// `explain`: a rule's section of the manual, which ships with the package, as text for a terminal.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HOME } from '../base/home';
import { didYouMean, nearest } from '../base/text/nearest';
import { quoted } from '../base/text/printable';
import { wrapped } from '../report/wrap';
import { RULE_NAMES } from '../settings/rule-names';
import { CliError } from './error';

const MANUAL = join(HOME, '../docs/rules.md');
const WIDEST = 100;

function sectionsOfManual(): Map<string, string> {
  const [, ...sections] = readFileSync(MANUAL, 'utf8').split(/^## /m);
  return new Map(sections.map((text) => [/\S+/.exec(text)?.[0] ?? '', text.replace(/^.*\s+/, '')]));
}

const withoutLinks = (markdown: string): string =>
  markdown.replace(/\[([^\]]+)\]\([\w./#-]+\)/g, '$1');

/** The later lines of a list's item are indented under its first. */
function proseLines(line: string, width: number): string[] {
  const indent = line.startsWith('- ') ? '  ' : '';
  const lines = wrapped(withoutLinks(line).split(' '), width - indent.length);
  return lines.map((text, index) => (index > 0 ? indent + text : text));
}

/** Between its fences, a section is by turns prose and code. */
function asText(markdown: string, width: number): string {
  const parts = markdown.split(/^```.*\r?\n?/m).map((part, index) =>
    part
      .trim()
      .split(/\r?\n/)
      .flatMap((line) => (index % 2 ? `    ${line}`.trimEnd() : proseLines(line, width)))
      .join('\n'),
  );
  return parts.filter(Boolean).join('\n\n');
}

/** With no name, it lists the rules. */
export function explainRule(name: string | undefined, columns = WIDEST): string {
  const [sections, width] = [sectionsOfManual(), Math.min(columns, WIDEST)];
  if (name === undefined)
    return RULE_NAMES.map((rule) => {
      const [lead = ''] = /.*?\.\s.*?\.(?=\s)/.exec(sections.get(rule) ?? '') ?? [];
      return [rule, ...wrapped(withoutLinks(lead).split(' '), width - 2)].join('\n  ');
    }).join('\n');
  const section = RULE_NAMES.some((rule) => rule === name) ? sections.get(name) : undefined;
  if (section !== undefined) return `${name}\n\n${asText(section, width)}\n\nSee also ${MANUAL}`;
  const advice = didYouMean(nearest(name, RULE_NAMES)) || ' routeproof explain lists them.';
  throw new CliError(`there is no rule ${quoted(name)}.${advice}`);
}
