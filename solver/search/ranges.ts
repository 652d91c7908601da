// The ranges of b and c over which a linear program's optimal basis stays so.
import { looseTolerance } from "../acceptance/limits.js";
import { kindsByIndex } from "../cones/kinds.js";
import type { Problem } from "../problem/problem.js";
import type { Vectors } from "../problem/start.js";
import { type Hooks, Interruption, Run } from "../run.js";
import { completeSettings, type Settings } from "../settings.js";
import { type Interval, Ranging } from "../simplex/ranging.js";
import type { Outcome } from "./outcome.js";
import { Pivoting } from "./pivoting.js";

/** For each entry alone. No end is an infinite one. */
export type Ranges = Record<"b" | "c", { readonly lower: Float64Array; readonly upper: Float64Array }>;

export interface RangeQuery {
  readonly solution: Vectors;
  /** The flags of a basis that is optimal, or near it. Without them a crossover finds one. */
  readonly basis?: Uint8Array;
  /** The rows and the variables that are wanted, if not all. */
  readonly only?: Record<"b" | "c", readonly number[]>;
}

function collect(wanted: ArrayLike<number>, rangeOf: (index: number) => Interval): Ranges["b"] {
  const [lower, upper] = [new Float64Array(wanted.length), new Float64Array(wanted.length)];
  for (let k = 0; k < wanted.length; k++) [lower[k], upper[k]] = rangeOf(wanted[k]).map((end) => end + 0);
  return { lower, upper };
}

/** Where several vertices are optimal, the ranges must be those of the one that the user was given. */
function isAt({ best }: Outcome, point: Float64Array, tolerance: number): boolean {
  const isNear = (entry: number, i: number): boolean =>
    Math.abs(entry - point[i]) <= looseTolerance(tolerance) * (1 + Math.abs(entry));
  return best?.verdict.u.every(isNear) ?? false;
}

/** For a linear program with an optimal solution. Undefined if the rule accepts no vertex. */
export function findRanges(
  problem: Problem,
  query: RangeQuery,
  given: Settings = {},
  hooks: Hooks = {},
): Ranges | undefined {
  const { solution, basis, only } = query;
  const { b, c, sense, constraintCones } = problem;
  const settings = completeSettings({ ...given, polish: true, max_iterations: Number.MAX_SAFE_INTEGER });
  const run = new Run(problem, settings, { ...hooks, onIteration: undefined });
  const pivoting = new Pivoting(true);
  try {
    const point = Float64Array.from([...(solution.x ?? []), ...(solution.dual ?? [])]);
    const fromBasis = (): Outcome | undefined =>
      basis?.length === point.length ? pivoting.resolve(problem, { basis }, run) : undefined;
    const stored = fromBasis();
    const isOwn = stored && (stored.status !== "Optimal" || isAt(stored, point, settings.tolerance));
    const { status } = (isOwn ? stored : (pivoting.crossOver(problem, point, Infinity, run) ?? fromBasis())) ?? {};
    if (status === "TimeLimit" || status === "Cancelled") throw new Interruption(status);
    if (status !== "Optimal" || !pivoting.program) return undefined;
    const ranging = new Ranging(pivoting.program);
    const cones = kindsByIndex(constraintCones);
    return {
      b: collect(only?.b ?? [...b.keys()], (row) => ranging.ofBound(row, cones[row], b[row])),
      c: collect(only?.c ?? [...c.keys()], (j) => {
        const [lower, upper] = ranging.ofCost(j);
        return sense > 0 ? [lower, upper] : [-upper, -lower];
      }),
    };
  } finally {
    pivoting.free();
  }
}
