/** A fault in what the user supplied. Trying again cannot help, and the message says what would. */
export class InputError extends Error {
  override readonly name = "InputError";
  /** Stable and kebab-case, such as `truncated-file`. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** A numerical method failed on input that looked valid. It is deterministic, so trying again cannot help. */
export class SolverError extends Error {
  override readonly name = "SolverError";
}
