// Measures an answer on the user's own data. docs/statuses.md states these formulas.
import { type ConeList, Kind } from "../cones/kinds.js";
import { absoluteDot, copyReals, dot, largest, reals } from "../linalg/arrays.js";
import { multiplyColumns, multiplyLines, type Sparse } from "../linalg/sparse.js";
import { violation } from "./membership.js";
import { type Candidate, type Problem, unboundedRows } from "./problem.js";

export type Claim = "Optimal" | "Infeasible" | "Unbounded";

export interface Residuals {
  readonly primal: number;
  readonly dual: number;
  readonly gap: number;
}

/** What a candidate shows in support of a claim. */
export interface Evidence {
  readonly claim: Claim;
  /** The least tolerance at which the claim holds. */
  readonly error: number;
  readonly residuals: Residuals;
  readonly objective?: number;
  readonly dualObjective?: number;
  readonly x?: Float64Array;
  readonly y?: Float64Array;
  readonly s?: Float64Array;
}

/** The bound on the objective's error, a sum of three terms, may be this many times the tolerance. */
export const OBJECTIVE_ALLOWANCE = 10;
/** A ray's gain must exceed this share of the terms that it is summed from, or rounding could have made it. */
const LEAST_GAIN = 1e-14;

/** The share of its terms that rounding leaves in an objective value: 16 units in the last place. */
const VALUE_ROUNDING = 16 * Number.EPSILON;

/** The error, beyond rounding, relative to the value that the user sees. Only an offset that cancels makes it count. */
export function errorOfShownValue(bound: number, objective: number, offset: number, terms: number): number {
  return Math.max(0, bound - VALUE_ROUNDING * (terms + Math.abs(offset))) / (1 + Math.abs(objective + offset));
}

/** The same for a residual, which rounding excuses up to this many tolerances. */
const SUM_ROUNDING = 16 * Number.EPSILON;
const MOST_FOR_ROUNDING = 50;

/** |A||x|, or |A'||y|. */
function termsOf(
  { starts, indices, values }: Sparse,
  vector: Float64Array,
  along: "rows" | "columns",
  size: number,
): Float64Array {
  const terms = reals(size);
  for (let j = 0; j + 1 < starts.length; j++) {
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      if (along === "rows") terms[indices[at]] += Math.abs(values[at] * vector[j]);
      else terms[j] += Math.abs(values[at] * vector[indices[at]]);
    }
  }
  return terms;
}

/** -cost'ray, or 0 where that is not clearly positive. */
function gainOf(cost: Float64Array, weight: number, ray: Float64Array): number {
  const gain = -weight * dot(cost, ray);
  return gain > LEAST_GAIN * absoluteDot(cost, ray) ? gain : 0;
}

/** The largest |b| outside the linear inequalities. There a far bound would excuse every other row; a near one shows in Ax. */
function largestHeld({ kinds, starts, indices }: ConeList, b: Float64Array): number {
  let most = 0;
  for (let k = 0; k < kinds.length; k++) {
    if (kinds[k] === Kind.NonNeg || kinds[k] === Kind.NonPos || kinds[k] === Kind.Free) continue;
    for (let at = starts[k]; at < starts[k + 1]; at++) most = Math.max(most, Math.abs(b[indices[at]]));
  }
  return most;
}

function refuted(claim: Claim): Evidence {
  return { claim, error: Infinity, residuals: { primal: Infinity, dual: Infinity, gap: Infinity } };
}

export class Verifier {
  private readonly looseRows: number[];

  constructor(
    private readonly problem: Problem,
    private readonly tolerance: number,
    private readonly checkpoint: () => void,
    /** Whether the objective's error is already bounded in a form where less cancels, so that rounding here need not count. */
    private readonly isBoundedElsewhere = false,
  ) {
    this.looseRows = unboundedRows(problem);
  }

  measure(claim: Claim, { u, v }: Candidate): Evidence {
    if (!Number.isFinite(largest(u))) return refuted(claim);
    const n = this.problem.c.length;
    if (claim === "Infeasible") return this.dualRay(u.subarray(n));
    if (claim === "Unbounded") return this.primalRay(u.subarray(0, n));
    return this.optimum(u.subarray(0, n), u.subarray(n), v.subarray(0, n), v.subarray(n));
  }

  /** The violation, relative to `scale`. With no tolerance to meet, the distance from the method's own point inside. */
  private outside(cones: ConeList, dual: boolean, vector: Float64Array, scale: number, inside = vector): number {
    if (!Number.isFinite(scale)) return Infinity;
    if (this.tolerance === Infinity) return largest(vector.map((entry, i) => entry - inside[i])) / scale;
    return violation(cones, dual, vector, 0.1 * this.tolerance * scale, this.checkpoint) / scale;
  }

  /** A residual less what rounding alone leaves in a sum of such terms. */
  private beyondRounding(residual: number, relativeTerms: () => number): number {
    if (residual <= this.tolerance) return residual;
    return Math.max(residual - SUM_ROUNDING * relativeTerms(), residual / MOST_FOR_ROUNDING);
  }

  private optimum(x: Float64Array, y: Float64Array, s: Float64Array, r: Float64Array): Evidence {
    const { A, P, c, sense, offset, constraintCones, variableCones } = this.problem;
    const slack = multiplyColumns(A, y.length, -1, x);
    const b = this.looseRows.length > 0 ? copyReals(this.problem.b) : this.problem.b;
    for (const row of this.looseRows) b[row] = slack[row] = 0;
    const primalScale = 1 + Math.max(largestHeld(constraintCones, b), largest(slack));
    const Px = multiplyColumns(P, x.length, sense, x);
    const gradient = multiplyLines(A, y);
    const dualScale = 1 + Math.max(largest(c), largest(gradient), largest(Px));
    let primalEffect = 0;
    let dualEffect = 0;
    let mismatch = 0;
    for (let i = 0; i < y.length; i++) {
      slack[i] += b[i];
      if (y[i] !== 0) primalEffect += y[i] * (slack[i] - r[i]);
    }
    for (let j = 0; j < x.length; j++) {
      gradient[j] += Px[j] + sense * c[j];
      dualEffect += x[j] * (gradient[j] - s[j]);
      mismatch = Math.max(mismatch, Math.abs(gradient[j] - s[j]));
    }
    const quadratic = dot(x, Px) / 2;
    const p = sense * dot(c, x) + quadratic;
    const d = -dot(b, y) - quadratic;
    const residuals = {
      primal: Math.max(
        this.outside(constraintCones, false, slack, primalScale, r),
        this.outside(variableCones, false, x, 1 + largest(x)),
      ),
      dual: Math.max(
        mismatch / dualScale,
        this.outside(variableCones, true, gradient, dualScale, s),
        this.outside(constraintCones, true, y, 1 + largest(y)),
      ),
      gap: Math.abs(p - d) / (1 + Math.abs(p) + Math.abs(d)),
    };
    const noise = this.isBoundedElsewhere ? SUM_ROUNDING * dot(termsOf(A, x, "rows", y.length), y.map(Math.abs)) : 0;
    const bound = Math.abs(p - d) + Math.max(0, Math.abs(primalEffect) + Math.abs(dualEffect) - noise);
    const terms = absoluteDot(c, x) + absoluteDot(b, y) + absoluteDot(x, Px);
    const objectiveError = Math.max(bound / (1 + Math.abs(p)), errorOfShownValue(bound, p, sense * offset, terms));
    const error = Math.max(
      this.beyondRounding(residuals.primal, () => largest(termsOf(A, x, "rows", y.length)) / primalScale),
      this.beyondRounding(
        residuals.dual,
        () =>
          Math.max(largest(termsOf(A, y, "columns", x.length)), largest(termsOf(P, x, "columns", x.length))) /
          dualScale,
      ),
      residuals.gap,
      objectiveError / OBJECTIVE_ALLOWANCE,
    );
    if (!Number.isFinite(error)) return refuted("Optimal");
    return {
      claim: "Optimal",
      error,
      residuals,
      objective: sense * p + offset,
      dualObjective: sense * d + offset,
      x,
      y,
      s,
    };
  }

  /** The ray is scaled so that -b'y = 1. */
  private dualRay(ray: Float64Array): Evidence {
    const { A, b, constraintCones, variableCones } = this.problem;
    const gain = gainOf(b, 1, ray);
    if (gain === 0) return refuted("Infeasible");
    const y = ray.map((entry) => entry / gain);
    const s = multiplyLines(A, y);
    const scale = Math.max(1, largest(y));
    const error = Math.max(this.outside(constraintCones, true, y, scale), this.outside(variableCones, true, s, scale));
    return { claim: "Infeasible", error, residuals: { primal: 0, dual: error, gap: 0 }, y, s };
  }

  /** The ray is scaled so that the minimised objective falls by 1 along it. */
  private primalRay(ray: Float64Array): Evidence {
    const { A, P, b, c, sense, constraintCones, variableCones } = this.problem;
    const gain = gainOf(c, sense, ray);
    if (gain === 0) return refuted("Unbounded");
    const x = ray.map((entry) => entry / gain);
    const slack = multiplyColumns(A, b.length, -1, x);
    for (const row of this.looseRows) slack[row] = 0;
    const scale = Math.max(1, largest(x));
    const error = Math.max(
      this.outside(constraintCones, false, slack, scale),
      this.outside(variableCones, false, x, scale),
      largest(multiplyColumns(P, x.length, 1, x)) / scale,
    );
    return { claim: "Unbounded", error, residuals: { primal: error, dual: 0, gap: 0 }, x };
  }
}
