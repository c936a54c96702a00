// Each rule's file, which loads only if the rule is on.
import type { RuleName } from '../../settings/rule-names';
import type { Rule } from '../rule';

const RULE_FILES: Record<RuleName, () => unknown> = {
  'missing-param': (): unknown => require('../rules/missing-param'),
  'unused-param': (): unknown => require('../rules/unused-param'),
  'handler-arity': (): unknown => require('../rules/handler-arity'),
  'handler-signature': (): unknown => require('../rules/handler-signature'),
  'param-type': (): unknown => require('../rules/param-type'),
  'uncalled-factory': (): unknown => require('../rules/uncalled-factory'),
  'unawaited-next': (): unknown => require('../rules/unawaited-next'),
  'shadowed-route': (): unknown => require('../rules/shadowed-route'),
  'invalid-path': (): unknown => require('../rules/invalid-path'),
  'doubled-prefix': (): unknown => require('../rules/doubled-prefix'),
  'duplicate-param': (): unknown => require('../rules/duplicate-param'),
  'duplicate-name': (): unknown => require('../rules/duplicate-name'),
  'unused-param-callback': (): unknown => require('../rules/unused-param-callback'),
  'middleware-order': (): unknown => require('../rules/middleware-order'),
  'missing-middleware': (): unknown => require('../rules/missing-middleware'),
  'unused-middleware': (): unknown => require('../rules/unused-middleware'),
  'unanswered-preflight': (): unknown => require('../rules/unanswered-preflight'),
  'missing-guard': (): unknown => require('../rules/missing-guard'),
  'broken-link': (): unknown => require('../rules/broken-link'),
  'broken-call': (): unknown => require('../rules/broken-call'),
  'broken-form': (): unknown => require('../rules/broken-form'),
  'missing-file': (): unknown => require('../rules/missing-file'),
  'missing-local': (): unknown => require('../rules/missing-local'),
  'missing-field': (): unknown => require('../rules/missing-field'),
  'redirect-loop': (): unknown => require('../rules/redirect-loop'),
  'local-clash': (): unknown => require('../rules/local-clash'),
  'openapi-drift': (): unknown => require('../rules/openapi-drift'),
  'unused-ignore': (): unknown => require('../rules/unused-ignore'),
  'double-response': (): unknown => require('../rules/double-response'),
  'no-response': (): unknown => require('../rules/no-response'),
  'late-write': (): unknown => require('../rules/late-write'),
  'unhandled-rejection': (): unknown => require('../rules/unhandled-rejection'),
  'unbound-this': (): unknown => require('../rules/unbound-this'),
  'undeclared-name': (): unknown => require('../rules/undeclared-name'),
  'late-registration': (): unknown => require('../rules/late-registration'),
};

export const ruleNamed = (name: RuleName): Rule => (RULE_FILES[name]() as { rule: Rule }).rule;
