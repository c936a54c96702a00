// Which findings do the app's ignore comments suppress, and which of them suppress none?
import { cached, once } from '../../../base/cache';
import type { Directive } from './comments/directives';
import { decodeText } from '../../../base/text/decoding';
import { inDependency, type Location } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { viewFilesOf } from './views';
import { bytesOf, type SourceFile, sourceFiles } from './files';

type Directives = typeof import('./comments/directives');

export const MARK = 'routeproof-ignore';
/** UTF-16 of either byte order holds this. */
const WIDE_MARK = [...MARK].join('\0');

class Suppressions {
  private readonly byFile = new Map<string, Directive[]>();
  private readonly used = new Set<Directive>();
  /** By rule, where the findings are that no comment suppressed. */
  private readonly standing = new Map<string, Location[]>();
  private readonly shipped = once(() => sourceFiles(false));

  constructor(private readonly app: AuditedApp) {}

  /** A file without the mark is only searched for it: it is not decoded or lexed. */
  private in({ file, content }: SourceFile): Directive[] {
    return cached(this.byFile, file, () => {
      const inMap = (): string =>
        content ?? this.shipped().find((one) => one.file === file)?.content ?? '';
      const bytes = bytesOf(file) ?? Buffer.from(inMap());
      if (!bytes.includes(MARK) && !bytes.includes(WIDE_MARK)) return [];
      const { directivesIn } = require('./comments/directives') as Directives;
      return directivesIn(decodeText(bytes), file);
    });
  }

  /** Whether a comment suppresses a finding of this rule at this place. The answer is remembered. */
  suppresses(rule: string, location: Location | undefined): boolean {
    if (!location || inDependency(location)) return false;
    const { file, line } = location;
    const fitting = this.in({ file }).filter(
      (one) => one.rule === rule && one.firstLine <= line && line <= one.lastLine,
    );
    for (const directive of fitting) this.used.add(directive);
    if (fitting.length === 0) cached(this.standing, rule, () => []).push(location);
    return fitting.length > 0;
  }

  /** The comments that have suppressed nothing so far. */
  unused(): Directive[] {
    const { openapi } = this.app.options;
    const others = [...viewFilesOf(this.app), ...(typeof openapi === 'string' ? [openapi] : [])];
    const all = (): Directive[] => [...this.byFile.values()].flat();
    for (const source of [...this.shipped(), ...others.map((file) => ({ file }))]) this.in(source);
    // An app that is seen to use these comments is worth the search for all of them.
    if (all().length > 0) for (const source of sourceFiles(true)) this.in(source);
    return all().filter((directive) => !this.used.has(directive));
  }

  /** The finding that a misplaced comment may be meant for: its rule's nearest, or its only one. */
  meantFor({ rule, location: { file, line } }: Directive): Location | undefined {
    const places = this.standing.get(rule) ?? [];
    const [nearest] = places
      .filter((place) => place.file === file)
      .sort((a, b) => Math.abs(a.line - line) - Math.abs(b.line - line));
    return nearest ?? (places.length === 1 ? places[0] : undefined);
  }
}

export const suppressionsOf = oncePerApp((app) => new Suppressions(app));
