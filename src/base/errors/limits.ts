/** Every limit in one place. `docs/limits.md` states them, and a test keeps the two in step. */
export const LIMITS = {
  routes: 100_000,
  layers: 300_000,
  routerDepth: 200,
  groupDepth: 100,
  forms: 1024,
  repeats: 2048,
  urlAttempts: 256,
  sourceLength: 200_000,
  callDepth: 24,
  syntaxDepth: 400,
  steps: 10_000,
  codePaths: 64,
  pathSteps: 20_000,
  viewBytes: 1_000_000,
  siteBytes: 5_000_000,
  viewFiles: 10_000,
  pageSteps: 200_000,
  siteSteps: 2_000_000,
  loopRounds: 64,
  linkLength: 1000,
  linkProofs: 2000,
  linkSuggestions: 200,
  clientFiles: 20_000,
  clientBytes: 50_000_000,
  scriptBytes: 500_000,
  servedScriptBytes: 100_000,
  documentBytes: 20_000_000,
  explained: 100,
  probeMilliseconds: 50,
  proofStates: 5000,
} as const;

export class LimitError extends RangeError {
  override readonly name = 'LimitError';

  constructor(limit: number, what: string, advice: string) {
    super(`routeproof: past the limit of ${limit.toLocaleString('en-US')} ${what}. ${advice}`);
  }
}
