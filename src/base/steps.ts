/** Work that can be put aside wherever it yields, so that a server can answer meanwhile. */
export type Steps<Result = void> = Generator<undefined, Result, void>;

/** Does all that is left of it at once. */
export function completed<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
