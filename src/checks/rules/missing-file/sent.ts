// Which files do handlers send that are not there?
import { basename, dirname, join, relative, sep } from 'node:path';
import { isInPackage, keyOfSite } from '../../../analysis/sites';
import { fileOfFunction } from '../../../inspector/source-maps';
import { sourceOf } from '../../../inspector/peek';
import { isMadeLater, kindOf } from '../../../pages/disk';
import { nearest } from '../../../base/text/nearest';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { type SentFile, sentFilesOf } from '../../queries/links/sent-files';
import { diskOf } from '../../queries/views/views';

export type MissingSentFile = SentFile & { meant: string | undefined; evidence: Evidence };

const TOUCHES_FILES =
  /\b(write|create|copy|rename|exists|access|stat(?!us)|exec|spawn|pipe|save|generate|toFile)\w*\s*\(/i;

/** A file of that name from the handler's own folder, or one with a near name beside it. */
function meantBy(app: AuditedApp, { file, at }: SentFile): string | undefined {
  const own = dirname(fileOfFunction(at.fn) ?? '.');
  const moved = [
    join(own, relative(process.cwd(), file)),
    join(process.cwd(), relative(own, file)),
  ];
  const near = nearest(basename(file), diskOf(app).namesIn(dirname(file)));
  return moved.find((one) => kindOf(one) === 'file') ?? (near && join(dirname(file), near));
}

export function missingSentFiles(app: AuditedApp): MissingSentFile[] {
  const missing = sentFilesOf(app).filter(
    ({ file, sure, at }) => sure && !kindOf(file) && !isInPackage(at.fn),
  );
  return [...new Map(missing.map((sent) => [keyOfSite(sent.at) + sent.file, sent])).values()].map(
    (sent) => {
      const { file, at, hasCallback } = sent;
      const meant = meantBy(app, sent);
      const isBuilt =
        diskOf(app).isIgnored(file) ||
        relative(process.cwd(), dirname(file)).split(sep).some(isMadeLater) ||
        (!meant && (!kindOf(dirname(file)) || basename(file) === 'index.html'));
      const evidence = weakest(
        doubtfulIf(isBuilt, 'a build may make that file'),
        doubtfulIf(
          TOUCHES_FILES.test(sourceOf(at.fn)),
          'the handler may write that file first, or ask for it',
        ),
        doubtfulIf(hasCallback && !meant, 'its callback may expect the failure'),
      );
      return { ...sent, meant, evidence };
    },
  );
}
