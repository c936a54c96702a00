export type Severity = 'error' | 'warning' | 'hint';

/** Each rule and its default severity. It stands apart from the rules so that production can check options without them. */
export const DEFAULT_SEVERITIES = {
  'missing-param': 'error',
  'unused-param': 'warning',
  'handler-arity': 'error',
  'handler-signature': 'error',
  'param-type': 'warning',
  'uncalled-factory': 'error',
  'unawaited-next': 'warning',
  'shadowed-route': 'error',
  'invalid-path': 'error',
  'doubled-prefix': 'warning',
  'duplicate-param': 'warning',
  'duplicate-name': 'warning',
  'unused-param-callback': 'warning',
  'middleware-order': 'warning',
  'missing-guard': 'error',
  'broken-link': 'error',
} as const satisfies Record<string, Severity>;

export type RuleName = keyof typeof DEFAULT_SEVERITIES;

export const RULE_NAMES = Object.keys(DEFAULT_SEVERITIES) as RuleName[];
