// One solver's go at one problem, and the check that every answer must pass.
import type { Result, Timings } from "../solver/result.js";
import { findViolations } from "../solver/acceptance/violation.js";
import { toForm, UNCHECKED } from "../solver/form/form.js";
import { dot, largest } from "../solver/linalg/arrays.js";
import { multiplyLines } from "../solver/linalg/sparse.js";
import { unboundedRows } from "../solver/problem/free-rows.js";
import type { Problem } from "../solver/problem/problem.js";

/** An answer counts if its residuals and gap, or its ray, hold to this. */
const ACCEPTED = 1e-6;
/** A solve quicker than this many seconds is repeated so many times, and its best time is taken. */
export const [QUICK, REPEATS] = [0.3, 2];

export interface Measure {
  readonly solved: boolean;
  /** Solved, and with a status that claims the full tolerance. */
  readonly firm: boolean;
  readonly seconds: number;
  readonly iterations: number;
  readonly bytes?: number;
  readonly timings?: Timings;
}

/** By the norms of the whole model, which is all that the peers promise. Our own rule would refuse more of their answers. */
export function holds(problem: Problem, claim: string, x: ArrayLike<number> = [], y: ArrayLike<number> = []): boolean {
  if (!["Optimal", "Infeasible", "Unbounded"].includes(claim)) return false;
  const form = toForm(problem, unboundedRows(problem));
  const { size, split } = form;
  const { q } = form.constants;
  const u = new Float64Array(size);
  if (claim !== "Infeasible") u.set(x);
  if (claim !== "Unbounded") u.set(y, split);
  if (!Number.isFinite(largest(u))) return false;
  const [Px, products] = [multiplyLines(form.quadratic, u), multiplyLines(form.skew, u)];
  const halves = (ofX: number, ofY: number): Float64Array => new Float64Array(size).fill(ofX).fill(ofY, split);
  const errors = (isDual: boolean, vector: Float64Array, scales: Float64Array): number[] =>
    findViolations(form, isDual, vector, (index) => scales[index], { ...UNCHECKED, tolerance: ACCEPTED }).map(
      ({ error }) => error,
    );
  if (claim !== "Optimal") {
    // Large costs make any ray short, and so its residual small.
    const [gain, length] = [-dot(q, u), largest(u)];
    const scales = halves(length, length);
    const own = errors(true, products, scales)[Number(claim === "Unbounded")];
    return gain > 0 && Math.max(own, largest(Px) / length, ...errors(false, u, scales)) <= ACCEPTED;
  }
  const [p, d] = [dot(u.subarray(0, split), q) + dot(Px, u) / 2, -dot(u.subarray(split), problem.b) - dot(Px, u) / 2];
  const w = products.map((entry, i) => entry + q[i] + (Px[i] ?? 0));
  const norm = (first: number, end: number): number => Math.max(largest(q, first, end), largest(products, first, end));
  return [
    Math.abs(p - d) / (1 + Math.abs(p) + Math.abs(d)),
    ...errors(false, u, halves(1 + largest(u, 0, split), 1 + largest(u, split))),
    ...errors(true, w, halves(1 + Math.max(norm(0, split), largest(Px)), 1 + norm(split, size))),
  ].every((error) => error <= ACCEPTED);
}

export function measureOurs(problem: Problem, solve: () => Result): Measure {
  let best = solve();
  for (let repeat = 0, quick = best.solve_time < QUICK; quick && repeat < REPEATS; repeat++) {
    const again = solve();
    if (again.solve_time < best.solve_time) best = again;
  }
  const solved = holds(problem, best.status.replace("Almost", ""), best.x, best.dual);
  return {
    solved,
    firm: solved && !best.status.startsWith("Almost"),
    seconds: best.solve_time,
    iterations: best.iterations,
    timings: best.timings,
  };
}
