import type { Residuals } from "./acceptance/verdict.js";
import type { ConflictEntry } from "./problem/ray-weights.js";
import type { Warning } from "./problem/warning.js";

export const STATUSES = [
  "Optimal",
  "Infeasible",
  "Unbounded",
  "AlmostOptimal",
  "AlmostInfeasible",
  "AlmostUnbounded",
  "IterationLimit",
  "TimeLimit",
  "Cancelled",
  "NumericalError",
  "NodeLimit",
] as const;

export type Status = (typeof STATUSES)[number];

/** Seconds spent in each phase of a solve. */
export interface Timings {
  presolve: number;
  scaling: number;
  ordering: number;
  factorisation: number;
  directions: number;
  verification: number;
}

/** One line of the log. The residuals are the method's own estimates; only those of the result are verified. */
export interface Iteration {
  readonly iteration: number;
  /** The stage of the solve that took this step. docs/method.md lists them. */
  readonly stage: string;
  readonly objective_value: number;
  readonly dual_objective_value: number;
  readonly residuals: Residuals;
  readonly step: number;
  /** Seconds since the solve began. */
  readonly time: number;
}

/** How a search with integer variables stands. A value that is not known yet, or is infinite, is null. */
export interface Progress {
  /** Whether the best whole point is new. */
  readonly event: "incumbent" | "progress";
  /** That of the best whole point. */
  readonly objective_value: number | null;
  /** What no feasible point can beat. */
  readonly objective_bound: number | null;
  /** The distance between the two, over the size of the first. */
  readonly relative_gap: number | null;
  readonly nodes: number;
  /** Seconds since the solve began. */
  readonly time: number;
}

/** docs/statuses.md says which vectors each status has, and what it promises of them. */
export interface Result extends Partial<Pick<Progress, "objective_bound" | "relative_gap" | "nodes">> {
  readonly status: Status;
  readonly objective_value: number | null;
  readonly dual_objective_value: number | null;
  readonly x?: Float64Array;
  readonly dual?: Float64Array;
  readonly vardual?: Float64Array;
  readonly residuals: Residuals | null;
  readonly conflict?: readonly ConflictEntry[];
  readonly warnings: readonly Warning[];
  readonly iterations: number;
  /** The simplex method's changes of basis. */
  readonly pivots?: number;
  readonly solve_time: number;
  readonly warm_started: boolean;
  /** Whether the setting `polish` was on, and reached its aim. */
  readonly polished?: boolean;
  /** The stage that gave the answer, if there is one. */
  readonly stage?: string;
  readonly timings: Timings;
}
