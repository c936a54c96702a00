// The one list of rules. A rule's file loads when it is asked for, so that production can check
// the options against these names without the rules.
export const RULE_FILES = {
  'missing-param': (): unknown => require('./missing-param'),
  'unused-param': (): unknown => require('./unused-param'),
  'handler-arity': (): unknown => require('./handler-arity'),
  'handler-signature': (): unknown => require('./handler-signature'),
  'param-type': (): unknown => require('./param-type'),
  'uncalled-factory': (): unknown => require('./uncalled-factory'),
  'unawaited-next': (): unknown => require('./unawaited-next'),
  'shadowed-route': (): unknown => require('./shadowed-route'),
  'invalid-path': (): unknown => require('./invalid-path'),
  'doubled-prefix': (): unknown => require('./doubled-prefix'),
  'duplicate-param': (): unknown => require('./duplicate-param'),
  'duplicate-name': (): unknown => require('./duplicate-name'),
  'unused-param-callback': (): unknown => require('./unused-param-callback'),
  'middleware-order': (): unknown => require('./middleware-order'),
  'missing-middleware': (): unknown => require('./missing-middleware'),
  'unused-middleware': (): unknown => require('./unused-middleware'),
  'unanswered-preflight': (): unknown => require('./unanswered-preflight'),
  'missing-guard': (): unknown => require('./missing-guard'),
  'broken-link': (): unknown => require('./broken-link'),
  'broken-form': (): unknown => require('./broken-form'),
  'missing-file': (): unknown => require('./missing-file'),
  'redirect-loop': (): unknown => require('./redirect-loop'),
  'local-clash': (): unknown => require('./local-clash'),
  'openapi-drift': (): unknown => require('./openapi-drift'),
  'unused-ignore': (): unknown => require('./unused-ignore'),
  'double-response': (): unknown => require('./double-response'),
  'no-response': (): unknown => require('./no-response'),
  'late-write': (): unknown => require('./late-write'),
  'unhandled-rejection': (): unknown => require('./unhandled-rejection'),
  'unbound-this': (): unknown => require('./unbound-this'),
  'late-registration': (): unknown => require('./late-registration'),
};

export type RuleName = keyof typeof RULE_FILES;

export const RULE_NAMES = Object.keys(RULE_FILES) as RuleName[];
