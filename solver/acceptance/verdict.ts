export type Claim = "Optimal" | "Infeasible" | "Unbounded";

export interface Residuals {
  readonly primal: number;
  readonly dual: number;
  readonly gap: number;
}

/** One line of the rule, and the least tolerance at which it holds. */
export interface Reason {
  readonly condition: "finite" | "primal" | "dual" | "gap" | "objective" | "parts" | "data" | "gain" | "ray" | "exact";
  readonly error: number;
  /** Of the constraint that misses by most, counting the variables and then the rows. */
  readonly index?: number;
}

export interface Verdict {
  readonly claim: Claim;
  readonly grade: "firm" | "almost" | "rejected";
  /** The line that decided the grade. */
  readonly reason: Reason;
  readonly residuals: Residuals;
  /** Those of the minimisation, without the offset. A ray has none. */
  readonly objectives?: { readonly primal: number; readonly dual: number };
  /** A ray's gain over the terms of that gain: the share by which the constants must move for it to gain nothing. */
  readonly margin?: number;
  /** x and y, and s, as they are returned. */
  readonly u: Float64Array;
  readonly s: Float64Array;
  /** For a solution, Mu + q in the form that was judged. */
  readonly w?: Float64Array;
}
