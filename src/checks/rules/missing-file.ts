import { relative } from 'node:path';
import {
  type Absence,
  missingInHandlers,
  missingInViews,
  type MissingView,
} from './missing-file/missing';
import { type MissingFolder, missingStaticFolders } from './missing-file/near-folders';
import { type MissingSentFile, missingSentFiles } from './missing-file/sent';
import { didYouMean } from '../../base/text/nearest';
import type { Problem, Rule } from '../rule';

type Missing =
  MissingView | ({ is: 'sent-file' } & MissingSentFile) | ({ is: 'static-folder' } & MissingFolder);

function shown(path: string): string {
  const short = relative(process.cwd(), path);
  return short.startsWith('..') ? path : short;
}

function explainAbsence(
  what: string,
  name: string,
  symptom: string,
  { file, meant, isByCase }: Absence,
): string {
  if (isByCase)
    return `The ${what} '${name}' differs from its file in letter case, so on Linux it fails with "${symptom}". Write '${meant}'.`;
  const fact = file
    ? `There is no ${shown(file)} for the ${what} '${name}'`
    : `No ${what} '${name}' is registered`;
  const fix =
    didYouMean(meant && `'${meant}'`) ||
    ` ${file ? 'Add the file' : 'Register it'}, or correct the name.`;
  return `${fact}, so rendering fails with "${symptom}".${fix}`;
}

export const rule: Rule<Problem & Missing> = {
  name: 'missing-file',
  level: 'warning',
  description: 'A view, an include, a layout, a partial or a static folder is not there.',
  yieldsTo: [],
  absent: () => 'part',

  *check(app) {
    yield* missingInHandlers(app);
    yield* missingInViews(app);
    for (const file of missingSentFiles(app)) yield { is: 'sent-file', ...file };
    for (const folder of missingStaticFolders(app)) yield { is: 'static-folder', ...folder };
  },

  explain(problem) {
    switch (problem.is) {
      case 'static-folder':
        return `The static folder ${shown(problem.folder)} is not there, so each of its files is a 404.${didYouMean(shown(problem.meant))}`;
      case 'view-folder': {
        const fix =
          didYouMean(problem.meant && shown(problem.meant)) ||
          ' Correct its path, or have the build copy it.';
        return `The view folder ${shown(problem.folder)} is not there, so each page fails with "${problem.symptom}".${fix}`;
      }
      case 'no-engine':
        return `The view '${problem.name}' has no extension, and the app has no view engine, so rendering fails with "No default engine was specified". Set 'view engine', or add the extension.`;
      case 'no-basedir':
        return `Pug cannot find '${problem.name}', as it starts with a slash and the app has no basedir, so rendering fails. Set app.locals.basedir, or make the path relative.`;
      case 'bare-include':
        return `EJS 3 has no include without brackets, so this view fails with a SyntaxError. Write <%- include('${problem.name}') %>.`;
      case 'sent-file':
        return `There is no ${shown(problem.file)} to send, so this fails with "ENOENT: no such file or directory".${didYouMean(problem.meant && shown(problem.meant)) || ' Add the file, or correct its path.'}`;
      default:
        return explainAbsence(problem.is, problem.name, problem.symptom, problem);
    }
  },
};
