// The one rule that accepts an answer, whatever found it. Its lines are those of docs/statuses.md, in their order.
import type { Accuracy } from "../form/form.js";
import type { Statement } from "../form/statement.js";
import { absoluteDot, copyReals, dot, largest, reals } from "../linalg/arrays.js";
import { evaluate, type Evaluation } from "./evaluation.js";
import { LARGEST_ENTRY, looseTolerance, MOST_WITH_ROUNDING, OBJECTIVE_ALLOWANCE, ROUNDING } from "./limits.js";
import {
  boundsOfParts,
  complementarityOf,
  effectOfRoundedData,
  objectivesAt,
  scaleOfObjective,
  scalesOfParts,
} from "./objective.js";
import {
  findUnits,
  ownScales,
  type RayScales,
  roundingScale,
  type Scales,
  scalesOfExactRay,
  scalesOfWholeCones,
  withFreeAxes,
} from "./scales.js";
import type { Claim, Reason, Verdict } from "./verdict.js";
import { clipToDuals, findViolations, type Violation, worseOf } from "./violation.js";

/**
 * @param u x and then y, in the statement's form. For a ray, the other of the two is not read.
 * @param data The constants that count as small data: all of them, until a ray has shown some to be leftovers.
 */
export function judge(
  statement: Statement,
  claim: Claim,
  u: Float64Array,
  accuracy: Accuracy,
  data = statement.form.constants.q,
): Verdict {
  const { split } = statement.form;
  if (!(largest(u) <= LARGEST_ENTRY)) return refuse(claim, "finite", u, split);
  if (claim === "Optimal") return judgeSolution(statement, u, accuracy, data);
  const ray = claim === "Infeasible" ? u.slice().fill(0, 0, split) : u.slice().fill(0, split);
  return judgeRay(statement, claim, ray, accuracy);
}

function judgeSolution(
  { form, given, parts, rotation, problem }: Statement,
  u: Float64Array,
  accuracy: Accuracy,
  data: Float64Array,
): Verdict {
  const { tolerance } = accuracy;
  const at = evaluate(form, u, false);
  const returned = rotation ? evaluate(given, rotation.restore(u), false) : at;
  const products = absoluteDot(u, at.terms);
  if (!Number.isFinite(products)) return refuse("Optimal", "finite", u, form.split);
  const objectives = objectivesAt(returned);
  const value = scaleOfObjective(returned, objectives.primal, problem.sense * problem.offset, tolerance);
  const units = findUnits(parts, at, data);

  // 1. Each constraint, entry by entry.
  const scales = ownScales(parts, at, units, value, tolerance);
  const onFaces = withFreeAxes(at, scales);
  const own = violationsOf(at, onFaces ?? scales, accuracy);
  // 2. Each cone as a whole, on the vectors as returned. That follows from line 1 but for rotations and free axes.
  const whole =
    rotation || onFaces ? violationsOf(returned, scalesOfWholeCones(parts, returned, tolerance), accuracy) : own;
  const [primal, dual] = [worseOf(own.primal, whole.primal), worseOf(own.dual, whole.dual)];

  const relative = (error: number, allowance: number, scale: number): number =>
    error / Math.min(allowance * scale + roundingScale(products, tolerance), MOST_WITH_ROUNDING * scale);
  // 3. The gap.
  const difference = Math.abs(objectives.primal - objectives.dual);
  const sum = 1 + Math.abs(objectives.primal) + Math.abs(objectives.dual);
  // 4. The objective's error, of the whole and of each part.
  const [bounds, ofParts] = [boundsOfParts(parts, at), scalesOfParts(parts, at, units)];
  const bound = bounds.reduce((total, each) => total + each, 0);
  // Where the offset cancels p, the rounding of both is in `value`. It must not pass for an x that is still on its way.
  const shown = 1 + Math.abs(objectives.primal + problem.sense * problem.offset);
  const unsettled = shown < value ? complementarityOf(at) / (OBJECTIVE_ALLOWANCE * shown) : 0;
  // 5. The data have the digits to decide the objective. They nearly always have, even if all were rounded.
  const allowed = looseTolerance(tolerance) * value;
  const terms = rotation ? absoluteDot(returned.u, returned.terms) : products;
  const undecided = Number.EPSILON * terms > allowed ? effectOfRoundedData(returned) / allowed : 0;

  const reason = worstOf([
    { condition: "primal", ...primal },
    { condition: "dual", ...dual },
    { condition: "gap", error: relative(difference, 1, sum) },
    { condition: "objective", error: Math.max(relative(bound, OBJECTIVE_ALLOWANCE, value), unsettled) },
    { condition: "parts", error: largest(bounds.map((each, k) => relative(each, OBJECTIVE_ALLOWANCE, ofParts[k]))) },
    { condition: "data", error: undecided > 1 ? undecided * tolerance : 0 },
  ]);
  const grade = reason.error <= tolerance ? "firm" : reason.error <= looseTolerance(tolerance) ? "almost" : "rejected";
  const residuals = { primal: primal.error, dual: dual.error, gap: difference / sum };
  const vectors = { u: returned.u, s: toVardual(returned), w: at.w };
  return { claim: "Optimal", grade, reason, residuals, objectives, ...vectors };
}

function judgeRay({ form, given, rotation }: Statement, claim: Claim, ray: Float64Array, accuracy: Accuracy): Verdict {
  const { tolerance } = accuracy;
  // 1. It gains, by more than rounding could.
  const gain = -dot(ray, form.constants.q);
  const margin = gain / absoluteDot(ray, form.constants.q);
  if (!(margin > ROUNDING)) return refuse(claim, "gain", ray, form.split);
  const at = evaluate(
    form,
    ray.map((entry) => entry / gain),
    true,
  );
  const returned = rotation ? evaluate(given, rotation.restore(at.u), true) : at;
  const norm = Math.max(1, largest(returned.u));
  if (!(Math.abs(1 + dot(returned.u, given.constants.q)) < 0.5 && norm <= LARGEST_ENTRY))
    return refuse(claim, "gain", ray, form.split);

  // 2. It is a ray by its norm, as returned.
  const byNorm = { u: () => norm, w: () => norm, curvature: () => norm };
  const plain: Reason = { condition: "ray", ...violationOfRay(claim, returned, byNorm, accuracy) };
  const residuals = { primal: 0, dual: 0, gap: 0, [claim === "Infeasible" ? "dual" : "primal"]: plain.error };
  const found = { claim, residuals, margin, u: returned.u, s: returned.w.subarray(0, form.split) };
  if (!(plain.error <= looseTolerance(tolerance))) return { ...found, grade: "rejected", reason: plain };

  // 3. It is exact, entry by entry and with no floor.
  const exact = violationOfRay(claim, at, scalesOfExactRay(at, margin, tolerance), accuracy);
  const reason = worstOf([plain, { condition: "exact", ...exact }]);
  return { ...found, grade: reason.error <= tolerance ? "firm" : "almost", reason };
}

function refuse(claim: Claim, condition: Reason["condition"], u: Float64Array, split: number): Verdict {
  const residuals = { primal: Infinity, dual: Infinity, gap: Infinity };
  return { claim, grade: "rejected", reason: { condition, error: Infinity }, residuals, u, s: reals(split) };
}

/** An error that is no number is the worst. */
function worstOf(reasons: readonly Reason[]): Reason {
  return reasons.reduce((worst, reason) => (reason.error <= worst.error || Number.isNaN(worst.error) ? worst : reason));
}

/** The worst violations of the problem, x in K2 and b - Ax in K1, and of its dual. */
function violationsOf(
  { form, u, w }: Evaluation,
  scales: Scales,
  accuracy: Accuracy,
): Record<"primal" | "dual", Violation> {
  const [ofX, ofY] = findViolations(form, false, u, scales.u, accuracy);
  const [ofGradient, ofSlack] = findViolations(form, true, w, scales.w, accuracy);
  return { primal: worseOf(ofX, ofSlack), dual: worseOf(ofY, ofGradient) };
}

/** The violation of a ray's own problem and of Px = 0. */
function violationOfRay(claim: Claim, at: Evaluation, scales: RayScales, accuracy: Accuracy): Violation {
  const { primal, dual } = violationsOf(at, scales, accuracy);
  const bend = largest(at.curvature.sums.map((sum, j) => sum && sum / scales.curvature(j)));
  return claim === "Infeasible" ? dual : worseOf(primal, { error: bend });
}

/** g, or 0 where that is outside a linear cone. */
function toVardual({ form: { split, kinds }, w }: Evaluation): Float64Array {
  return clipToDuals(kinds, copyReals(w.subarray(0, split)));
}
