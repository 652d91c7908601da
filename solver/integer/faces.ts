// Whole values often leave a cone no interior. Where signs do not show that, as for x ≤ 5 + z beside log(x - 5), a linear
// program does: it tries to lift the cone's axes off 0.
import { evaluate } from "../acceptance/evaluation.js";
import { withFaceEquations } from "../acceptance/faces.js";
import { looseTolerance, MOST_WITH_ROUNDING, ROUNDING } from "../acceptance/limits.js";
import { judgeFeasible } from "../acceptance/whole.js";
import { isLinear, Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import { changeForm, type Form } from "../form/form.js";
import { Statement } from "../form/statement.js";
import { reals } from "../linalg/arrays.js";
import { addLine, emptyMatrix } from "../linalg/sparse.js";
import { isLinearProgram, type Problem, zeroPoint } from "../problem/problem.js";
import type { Result } from "../result.js";
import type { Run } from "../run.js";
import type { Settings } from "../settings.js";

/** Solves a continuous problem within what is left of the run. */
export type ContinuousSolver = (problem: Problem, settings: Settings) => Result;

/** An entry of x or of b - Ax, by its index in the form, and the sign that its cone gives it. */
interface Axis {
  readonly index: number;
  readonly sign: number;
}

/** Each round drops the axes that it has lifted. */
const MOST_ROUNDS = 4;

function axesOf({ blocks, split }: Form): Axis[] {
  return blocks.flatMap(({ kind, indices }) => {
    // A cone's entries have a sign along the axes of its multiplier's cone.
    const { geometry } = CONES[indices[0] < split ? CONES[kind].dual : kind];
    return geometry.axes(indices.length).map((axis) => ({ index: indices[axis], sign: geometry.signAlong(axis) }));
  });
}

/** The axes that are at most a share of their terms, plus a floor, at the form's x. */
function smallAt(form: Form, axes: readonly Axis[], x: Float64Array, share: number, floor: number): Axis[] {
  const u = reals(form.size);
  u.set(x);
  const { w, terms } = evaluate(form, u, false);
  return axes.filter(({ index, sign }) =>
    index < form.split ? sign * u[index] <= floor : sign * w[index] <= share * terms[index] + floor,
  );
}

/** The linear constraints and the signs of the axes, with the sum of some of those to be maximised. */
function liftingProblem(form: Form, lifted: readonly Axis[]): Problem {
  const { size, split, skew, constants } = form;
  const kinds = form.kinds.map((kind, i) => (!isLinear(kind) ? Kind.Free : i < split ? kind : CONES[kind].dual));
  for (const { index, sign } of axesOf(form)) kinds[index] = sign > 0 ? Kind.NonNeg : Kind.NonPos;
  const c = reals(split);
  for (const { index, sign } of lifted) {
    if (index < split) c[index] += sign;
    else addLine(skew, index, sign, c);
  }
  const conesOf = (own: Int32Array): Problem["variableCones"] => ({
    ...{ kinds: own, indices: own.map((_, k) => k), alphas: reals(own.length) },
    starts: Int32Array.from({ length: own.length + 1 }, (_, k) => k),
  });
  const [starts, end] = [skew.starts.slice(0, split + 1), skew.starts[split]];
  const A = { starts, indices: skew.indices.slice(0, end).map((i) => i - split), values: skew.values.slice(0, end) };
  return {
    ...{ c, A, b: constants.q.slice(split), P: emptyMatrix(split), offset: 0, sense: -1 },
    ...{ variableCones: conesOf(kinds.slice(0, split)), constraintCones: conesOf(kinds.slice(split, size)) },
  };
}

/** Of some axes, those that the linear constraints hold at 0. */
function heldAtZero(solve: ContinuousSolver, form: Form, given: readonly Axis[]): readonly Axis[] {
  const homogeneous = changeForm(form, { constants: { ...form.constants, q: reals(form.size) } });
  for (let [round, axes] = [0, given]; round < MOST_ROUNDS && axes.length > 0; round++) {
    const { status, x } = solve(liftingProblem(form, axes), { polish: true });
    if (!x || (status !== "Optimal" && status !== "Unbounded")) break;
    const left = smallAt(status === "Optimal" ? form : homogeneous, axes, x, ROUNDING, 0);
    if (left.length === axes.length) return status === "Optimal" ? axes : [];
    axes = left;
  }
  return [];
}

/**
 * The result, unless it is in doubt on the faces of its cones. Then that with their equations, whose duals are not the
 * problem's.
 */
export function solveOnFaces(solve: ContinuousSolver, problem: Problem, settings: Settings, run: Run): Result {
  const result = solve(problem, settings);
  const { status, x } = result;
  if (status === "Infeasible" || isLinearProgram(problem)) return result;
  const statement = new Statement(problem);
  const [{ form }, point] = [statement, zeroPoint(statement.form.size)];
  const loose = status === "Optimal" ? MOST_WITH_ROUNDING * run.tolerance : looseTolerance(run.tolerance);
  point.u.set(x ?? []);
  const hasPoint = x && result.objective_value !== null;
  const suspects = hasPoint ? smallAt(form, axesOf(form), statement.carry(point).u, loose, loose) : axesOf(form);
  const onFaces = (axes: readonly Axis[]): Problem =>
    withFaceEquations(
      problem,
      run.checkpoint,
      axes.map(({ index }) => index),
    );
  const holdsOn = (strict: Problem): boolean =>
    strict === problem || (status === "Optimal" && x !== undefined && judgeFeasible(strict, x, run) !== undefined);
  if (status === "Optimal" && (suspects.length === 0 || holdsOn(onFaces(suspects)))) return result;
  const strict = onFaces(heldAtZero(solve, form, suspects));
  if (holdsOn(strict)) return result;
  return { ...solve(strict, settings), dual: undefined, vardual: undefined, conflict: undefined };
}
