// The paths that a presenter puts on the record which it is given, and hands back:
//
//   function present(task) { task.href = `/tasks/${task.id}`; return task; }
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { scopeInside, walk } from '../../../evaluator/evaluator';
import { isFunction } from '../../../evaluator/syntax';
import {
  callOf,
  memberOf,
  scopeOf,
  spellingsOf,
  type Text,
  UNKNOWN,
} from '../../../evaluator/values';
import { evaluate } from '../../../evaluator/expressions';
import type { AuditedApp } from '../../audited-app';
import { ownFiles } from '../own-code';

export function presentedAs(app: AuditedApp, key: string): Text[] {
  const assignment = new RegExp(`\\.${escapeRegExp(key)}\\s*=\\s*['"\`]/`);
  const found: Text[] = [];
  for (const { file, text } of ownFiles(app).filter((one) => assignment.test(one.text))) {
    const { parseScript } =
      require('../../../pages/client/parse') as typeof import('../../../pages/client/parse');
    const tree = parseScript(text, file);
    if (!tree) continue;
    walk(tree, scopeInside(tree, { ...scopeOf({}), source: file }), (node, scope) => {
      if (
        !isFunction(node) ||
        node.params.length === 0 ||
        !assignment.test(text.slice(node.start, node.end))
      )
        return;
      found.push(
        ...spellingsOf(
          memberOf(
            callOf(
              evaluate(node, scope),
              node.params.map(() => UNKNOWN),
            ),
            key,
          ),
        ),
      );
    });
  }
  return found;
}
