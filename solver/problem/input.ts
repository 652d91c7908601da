// A problem as its author writes it. docs/problem.md gives the meaning of each field.

export type Numbers = ArrayLike<number>;

export type MatrixInput =
  | readonly Numbers[]
  | { readonly format: "coo"; readonly rows: Numbers; readonly cols: Numbers; readonly values: Numbers }
  | { readonly format: "csc" | "csr"; readonly indptr: Numbers; readonly indices: Numbers; readonly values: Numbers };

export type IndicesInput = Numbers | { readonly start: number; readonly length: number };

export interface ConeInput {
  readonly cone: string;
  readonly indices: IndicesInput;
  readonly alpha?: number;
}

/** Minimise x'Px/2 + c'x + objective_offset, with b - Ax in constr_cones and x in var_cones. */
export interface ProblemInput {
  readonly c: Numbers;
  readonly A: MatrixInput;
  readonly b: Numbers;
  readonly constr_cones: readonly ConeInput[];
  readonly var_cones: readonly ConeInput[];
  readonly P?: MatrixInput;
  /** The variables that must be whole, and those that must be 0 or 1. */
  readonly integers?: IndicesInput;
  readonly binaries?: IndicesInput;
  readonly index_base?: 0 | 1;
  readonly objective_offset?: number;
  readonly sense?: "min" | "max";
}

/** A fault in a problem or its settings. The message names the cause and the mend. */
export class InvalidProblemError extends Error {
  override readonly name = "InvalidProblemError";

  /** @param pointer A JSON pointer to the place. */
  constructor(
    readonly pointer: string,
    message: string,
  ) {
    super(message);
  }
}
