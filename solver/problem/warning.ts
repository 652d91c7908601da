/** Something that the user should know, though it stopped nothing. docs/statuses.md lists the codes. */
export interface Warning {
  /** Stable: programs may rely on it. */
  readonly code: string;
  readonly detail: string;
}

/** A figure in a message, to two digits. */
export function roughly(value: number): string {
  return value.toExponential(1).replace("e+", "e");
}

/** For a result that holds the best point of a solve which could not go on. */
export function stoppedBy(cause: string): Warning {
  return { code: "stopped", detail: `The solve could not go on, and this is the best that it had found. ${cause}` };
}
