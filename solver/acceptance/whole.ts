// The rule for a problem with integer variables. docs/statuses.md, "With integer variables", has the same lines.
import { type ConeList, isLinear, Kind, kindsByIndex } from "../cones/kinds.js";
import type { Accuracy } from "../form/form.js";
import { constantsAt, FAR } from "../form/origin.js";
import { Statement } from "../form/statement.js";
import { ints, largest, reals } from "../linalg/arrays.js";
import { ExactSum } from "../linalg/exact-sum.js";
import { multiplyColumns, type Sparse, transpose } from "../linalg/sparse.js";
import { largestBound, objectiveAt, type Problem, zeroPoint } from "../problem/problem.js";
import { evaluate } from "./evaluation.js";
import { DATA_ROUNDING, LEFTOVER_SHARE, MOST_WITH_ROUNDING, OBJECTIVE_ALLOWANCE, ROUNDING } from "./limits.js";
import { judge } from "./rule.js";
import { findNorms } from "./scales.js";
import type { Residuals } from "./verdict.js";
import { findViolations } from "./violation.js";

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

/** The number with the fewest digits within a distance: 9.79, for what is left of 9999999990.21 and 1e10. */
function shortestDecimal(value: number, distance: number): number {
  for (let digits = 1; ; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (!(Math.abs(decimal - value) > distance)) return decimal;
  }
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
  /** A by rows, with the whole variables alone, in their order. */
  private readonly wholeRows: Sparse;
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
    this.wholeRows = transpose(selectColumns(A, whole), b.length);
    [this.rowKinds, this.variableKinds] = [kindsByIndex(constraintCones), kindsByIndex(variableCones)];
    const least = reals(b.length).fill(Infinity);
    A.indices.forEach((i, at) => (least[i] = Math.min(least[i], Math.abs(A.values[at]))));
    for (const i of this.rest.A.indices) least[i] = 0;
    this.steps = least.map((step, i) => (step < Infinity && isLinear(this.rowKinds[i]) ? Math.min(1, step) : 0));
  }

  /** What is left when they have these values. Or, if those alone break a row or a sign, the multipliers that show it. */
  problemAt(values: Float64Array, tolerance: number): Problem | { readonly ray: Float64Array | undefined } {
    const { P, c } = this.problem;
    if (!this.whole.every((j, k) => isInside(this.variableKinds[j], values[k]))) return { ray: undefined };
    const [x, b] = [this.join(values, reals(this.continuous.length)), this.problem.b.slice()];
    const [{ starts, indices, values: entries }, sum] = [this.wholeRows, new ExactSum()];
    for (let i = 0; i < b.length; i++) {
      let rounded = roundedSize(b[i]);
      sum.from(b[i]);
      for (let at = starts[i]; at < starts[i + 1]; at++) {
        if (values[indices[at]] === 0) continue;
        sum.add(-entries[at], values[indices[at]]);
        rounded += roundedSize(entries[at]) * Math.abs(values[indices[at]]);
      }
      const [{ value }, error] = [sum, DATA_ROUNDING * rounded];
      const isBlurred = error > LEFTOVER_SHARE * tolerance * Math.abs(value);
      b[i] =
        Math.abs(value) <= error + tolerance * this.steps[i]
          ? 0
          : isBlurred
            ? shortestDecimal(value, error / 2)
            : value;
      if (this.steps[i] > 0 && !isInside(this.rowKinds[i], b[i]))
        return { ray: reals(b.length).fill(-Math.sign(b[i]), i, i + 1) };
    }
    const costs = Float64Array.from(this.continuous, (j) => sum.from(c[j]).addLine(P, j, x).value);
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

/**
 * The end of line 2. Large whole values leave a large b, whose rounding would excuse a miss of any size. So the rows must
 * also hold beside the numbers of the problem as it was given. Below `FAR`, that follows from the rest.
 */
export function holdsAsGiven(problem: Problem, x: Float64Array, accuracy: Accuracy): boolean {
  if (largest(x) <= FAR) return true;
  const { given, parts } = new Statement(problem);
  const u = reals(given.size);
  u.set(x);
  const w = constantsAt(given, u);
  const norms = findNorms(parts, { ...evaluate(given, u, false), w });
  const { starts, values } = given.skew;
  const scaleAt = (i: number): number =>
    MOST_WITH_ROUNDING * Math.max(norms[parts.halves[i]], largest(values, starts[i], starts[i + 1]));
  const [, ofRows] = findViolations(given, true, w, scaleAt, accuracy);
  return ofRows.error <= accuracy.tolerance;
}

/** What the rounding of these continuous variables does to the objective, with each counted up to a size. */
export function roundingOf({ P, c }: Problem, continuous: Int32Array, x: Float64Array, most = Infinity): number {
  const curvature = multiplyColumns(P, c.length, 1, x);
  return (
    ROUNDING * continuous.reduce((sum, j) => sum + Math.abs(c[j] + curvature[j]) * Math.min(most, Math.abs(x[j])), 0)
  );
}

/** What a continuous solve can leave in an objective. Its unit is the least cost, up to 1. */
function floorOf({ P, c }: Problem, objective: number, tolerance: number): number {
  const costs = [c, P.values.filter((_, at) => isDiagonal(P, at))];
  const unit = Math.min(...costs.map((list) => list.reduce((least, cost) => Math.min(least, Math.abs(cost) || 1), 1)));
  return OBJECTIVE_ALLOWANCE * tolerance * (Math.abs(objective) + unit);
}

/** Line 3: how far the bound may be from the objective at x, however small a gap is asked for. */
export function leastGap({ problem, continuous }: Fixing, x: Float64Array, tolerance: number): number {
  const floor = floorOf(problem, objectiveAt(problem, x), tolerance);
  return floor + roundingOf(problem, continuous, x, largestBound(problem.b));
}

function isDiagonal({ starts, indices }: Sparse, at: number): boolean {
  return starts[indices[at]] <= at && at < starts[indices[at] + 1];
}
