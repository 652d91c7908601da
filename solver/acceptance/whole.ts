// The rule for a problem with integer variables. docs/statuses.md, "With integer variables", has the same lines.
import { type ConeList, isLinear, Kind, kindsByIndex } from "../cones/kinds.js";
import type { Accuracy } from "../form/form.js";
import { Statement } from "../form/statement.js";
import { absoluteDot, ints, reals } from "../linalg/arrays.js";
import { multiplyColumns, type Sparse } from "../linalg/sparse.js";
import { objectiveAt, type Problem, zeroPoint } from "../problem/problem.js";
import type { Settings } from "../settings.js";
import { DATA_ROUNDING, OBJECTIVE_ALLOWANCE, ROUNDING } from "./limits.js";
import { judge } from "./rule.js";
import type { Residuals } from "./verdict.js";

function selectColumns({ starts, indices, values }: Sparse, columns: Int32Array, places?: Int32Array): Sparse {
  const out = { starts: ints(columns.length + 1), indices: ints(indices.length), values: reals(indices.length) };
  let end = 0;
  columns.forEach((j, k) => {
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      out.indices[end] = places ? places[indices[at]] : indices[at];
      if (out.indices[end] >= 0) out.values[end++] = values[at];
    }
    out.starts[k + 1] = end;
  });
  return { starts: out.starts, indices: out.indices.subarray(0, end), values: out.values.subarray(0, end) };
}

function selectMembers(cones: ConeList, places: Int32Array): ConeList {
  const indices = cones.indices.map((j) => places[j]);
  const starts = ints(cones.starts.length);
  for (let k = 0; k < cones.kinds.length; k++)
    starts[k + 1] = indices
      .subarray(cones.starts[k], cones.starts[k + 1])
      .reduce((sum, j) => sum + +(j >= 0), starts[k]);
  return { ...cones, starts, indices: indices.filter((j) => j >= 0) };
}

/** A whole number is taken to be exact. */
function roundedSize(value: number): number {
  return Number.isInteger(value) ? 0 : Math.abs(value);
}

function isInside(kind: number, value: number): boolean {
  return value === 0 || kind === Kind.Free || kind === (value > 0 ? Kind.NonNeg : Kind.NonPos);
}

/**
 * Line 1: the whole variables are moved into b, c and the offset. So a large coefficient on one of them is no term of
 * its row, and excuses nothing. None of them may lie in a cone that is not linear.
 */
export class Fixing {
  /** The variables that are left. */
  readonly continuous: Int32Array;
  private readonly rest: Problem;
  private readonly rowKinds: Uint8Array;
  private readonly variableKinds: Uint8Array;
  /** For each row, its least coefficient up to 1 if it is linear and has only whole variables, and else 0. */
  private readonly steps: Float64Array;

  constructor(
    readonly problem: Problem,
    readonly whole: Int32Array,
  ) {
    const { A, P, b, c, constraintCones, variableCones } = problem;
    const places = ints(c.length);
    for (const j of whole) places[j] = -1;
    this.continuous = places.map((_, j) => j).filter((j) => places[j] === 0);
    this.continuous.forEach((j, k) => (places[j] = k));
    this.rest = {
      ...problem,
      A: selectColumns(A, this.continuous),
      P: selectColumns(P, this.continuous, places),
      variableCones: selectMembers(variableCones, places),
    };
    [this.rowKinds, this.variableKinds] = [kindsByIndex(constraintCones), kindsByIndex(variableCones)];
    const least = reals(b.length).fill(Infinity);
    A.indices.forEach((i, at) => (least[i] = Math.min(least[i], Math.abs(A.values[at]))));
    for (const i of this.rest.A.indices) least[i] = 0;
    this.steps = least.map((step, i) => (step < Infinity && isLinear(this.rowKinds[i]) ? Math.min(1, step) : 0));
  }

  /** What is left when they have these values. Undefined if those alone break a row or a sign. */
  problemAt(values: Float64Array, tolerance: number): Problem | undefined {
    const { A, P, c } = this.problem;
    if (!this.whole.every((j, k) => isInside(this.variableKinds[j], values[k]))) return undefined;
    const [b, terms] = [this.problem.b.slice(), this.problem.b.map(roundedSize)];
    this.whole.forEach((j, k) => {
      for (let at = A.starts[j]; at < A.starts[j + 1] && values[k] !== 0; at++) {
        b[A.indices[at]] -= A.values[at] * values[k];
        terms[A.indices[at]] += roundedSize(A.values[at]) * Math.abs(values[k]);
      }
    });
    for (let i = 0; i < b.length; i++) {
      if (Math.abs(b[i]) <= DATA_ROUNDING * terms[i] + tolerance * this.steps[i]) b[i] = 0;
      if (this.steps[i] > 0 && !isInside(this.rowKinds[i], b[i])) return undefined;
    }
    const x = this.join(values, reals(this.continuous.length));
    const slopes = multiplyColumns(P, c.length, 1, x);
    const costs = Float64Array.from(this.continuous, (j) => c[j] + slopes[j]);
    return { ...this.rest, b, c: costs, offset: objectiveAt(this.problem, x) };
  }

  join(values: Float64Array, others: Float64Array): Float64Array {
    const x = reals(this.problem.c.length);
    this.whole.forEach((j, k) => (x[j] = values[k]));
    this.continuous.forEach((j, k) => (x[j] = others[k]));
    return x;
  }
}

/**
 * Line 2, for the result of what is left. To be feasible to the tolerance is not enough, since 1e-9 in place of 0 gives
 * log x a value. It takes multipliers that are nearly right to show that the residuals do not decide the objective.
 */
export function isAccepted(status: string, residuals: Residuals | null, tolerance: number): boolean {
  return status === "Optimal" || (status === "AlmostOptimal" && residuals !== null && residuals.primal <= tolerance);
}

/** The residuals of a point without multipliers, in a problem with its face equations. Undefined if it is not feasible. */
export function judgeFeasible(problem: Problem, x: Float64Array, accuracy: Accuracy): Residuals | undefined {
  const [statement, point] = [new Statement(problem), zeroPoint(problem.c.length + problem.b.length)];
  point.u.set(x);
  const { residuals } = judge(statement, "Optimal", statement.carry(point).u, accuracy);
  return residuals.primal <= accuracy.tolerance ? residuals : undefined;
}

function roundingOf({ P, c, offset }: Problem, x: Float64Array): number {
  const curvature = multiplyColumns({ ...P, values: P.values.map(Math.abs) }, c.length, 1, x.map(Math.abs));
  return ROUNDING * (absoluteDot(c, x) + absoluteDot(x, curvature) / 2 + Math.abs(offset));
}

/** What a continuous solve can leave in an objective. Its unit is the least cost, up to 1. */
function floorOf({ P, c }: Problem, objective: number, tolerance: number): number {
  const costs = [c, P.values.filter((_, at) => isDiagonal(P, at))];
  const unit = Math.min(...costs.map((list) => list.reduce((least, cost) => Math.min(least, Math.abs(cost) || 1), 1)));
  return OBJECTIVE_ALLOWANCE * tolerance * (Math.abs(objective) + unit);
}

/** Line 3: how far the bound may be from the objective at x. */
export function allowedGap(problem: Problem, x: Float64Array, settings: Required<Settings>): number {
  const objective = objectiveAt(problem, x);
  const floor = floorOf(problem, objective, settings.tolerance) + roundingOf(problem, x);
  return Math.max(settings.relative_gap * Math.abs(objective), settings.absolute_gap, floor);
}

function isDiagonal({ starts, indices }: Sparse, at: number): boolean {
  return starts[indices[at]] <= at && at < starts[indices[at] + 1];
}
