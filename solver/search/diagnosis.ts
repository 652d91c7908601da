// Names the likely cause, and the place, of an answer that is not firm.
import { evaluate } from "../acceptance/evaluation.js";
import { ROUNDING } from "../acceptance/limits.js";
import type { Verdict } from "../acceptance/verdict.js";
import { CONE_NAMES, type ConeList, Kind } from "../cones/kinds.js";
import type { Form } from "../form/form.js";
import { absoluteDot, indexOfLargest, largest } from "../linalg/arrays.js";
import { lineMaxima, NO_BOUND, type Problem } from "../problem/problem.js";
import { roughly, type Warning } from "../problem/warning.js";

/** Terms this many times their sum's constants only cancel each other: the point is running off along a ray. */
const RUNAWAY = 1e4;
/** Rows this far apart leave each other few digits. */
const FAR_APART = 1e10;

function describeCone({ kinds, starts, indices }: ConeList, field: string, index: number): string {
  const at = indices.indexOf(index);
  const k = starts.findLastIndex((start) => start <= at);
  return `the ${CONE_NAMES[kinds[k]]} cone at /${field}/${k}`;
}

function diagnoseRows(rows: Float64Array): Warning | undefined {
  const [most, least] = [indexOfLargest(rows), indexOfLargest(rows.map((size) => (size > 0 ? 1 / size : 0)))];
  const ratio = rows[most] / rows[least];
  if (!(ratio > FAR_APART)) return undefined;
  const detail = `The entries of rows ${most} and ${least} of A (from 0) are ${roughly(ratio)} apart. Choose units that bring them closer.`;
  return { code: "badly_scaled", detail };
}

function diagnoseGrowth(problem: Problem, x: Float64Array, y: Float64Array): Warning | undefined {
  const { rows, columns } = lineMaxima(problem);
  const bounds = problem.b.map((value) => (Math.abs(value) < NO_BOUND ? value : 0));
  const [costSize, boundSize] = [largest(problem.c) || 1, largest(bounds) || 1];
  const ofDuals = rows.map((size, i) => (Math.min(1, size) * Math.abs(y[i])) / costSize);
  const ofVariables = columns.map((size, j) => (Math.min(1, size) * Math.abs(x[j])) / boundSize);
  const [row, variable] = [indexOfLargest(ofDuals), indexOfLargest(ofVariables)];
  const apart = diagnoseRows(rows);
  if (apart || !(Math.max(ofDuals[row], ofVariables[variable]) > RUNAWAY)) return apart;
  if (ofDuals[row] >= ofVariables[variable]) {
    const cone = describeCone(problem.constraintCones, "constr_cones", row);
    const detail = `The dual of row ${row} (from 0), in ${cone}, has grown to ${roughly(y[row])}. The constraints around it probably leave no interior point: loosen one, or state what they force as an equation.`;
    return { code: "no_interior", detail };
  }
  const detail = `Variable ${variable} (from 0) has grown to ${roughly(x[variable])}. The optimum is probably approached but not attained: bound it, or add a small cost on its size.`;
  return { code: "not_attained", detail };
}

/** Whether what an answer misses by is only the rounding of the terms that it is summed from. */
function isAtRounding(form: Form, { u, reason: { index, condition }, objectives }: Verdict): boolean {
  const { w, terms } = evaluate(form, u, false);
  if (index !== undefined) return form.kinds[index] === Kind.Free && Math.abs(w[index]) <= ROUNDING * terms[index];
  const gap = objectives ? Math.abs(objectives.primal - objectives.dual) : Infinity;
  return condition !== "finite" && gap > 0 && gap <= ROUNDING * absoluteDot(u, form.constants.q);
}

export function diagnose(problem: Problem, form: Form | undefined, verdict: Verdict | undefined): Warning {
  const [x, y] = [verdict?.u.subarray(0, problem.c.length), verdict?.u.subarray(problem.c.length)];
  if (verdict && x && y && verdict.claim !== "Optimal") {
    const [noun, ray] = verdict.claim === "Infeasible" ? ["row", y] : ["variable", x];
    const place = `${noun} ${indexOfLargest(ray.map(Math.abs))} (from 0)`;
    const detail = `The ray, which is largest at ${place}, is not exact entry by entry. It shows only that any solution is very large, or that the problem is on the edge of having none.`;
    return { code: "inexact_ray", detail };
  }
  if (verdict?.reason.condition === "data") {
    const detail = `The last digits of the data decide the objective, since its terms are large and cancel. Move the origin near the solution, as by subtracting a mean.`;
    return { code: "badly_scaled", detail };
  }
  const found = x && y ? diagnoseGrowth(problem, x, y) : diagnoseRows(lineMaxima(problem).rows);
  // A point that runs off also leaves its gap to rounding, and is then the cause.
  if (form && verdict && (!found || verdict.reason.index !== undefined) && isAtRounding(form, verdict)) {
    const detail = `${describeMiss(problem, verdict)}. That is the rounding of large terms that cancel, so doubles cannot hold a better answer. Move the origin near the solution, or choose units in which it is near 1.`;
    return { code: "badly_scaled", detail };
  }
  const advice =
    "The linear systems lost their digits. Look for constraints that nearly repeat each other, or ask for a looser tolerance.";
  const { code, detail } = found ?? { code: "digits_lost", detail: advice };
  return { code, detail: `${verdict ? describeMiss(problem, verdict) : "No iterate could be measured"}. ${detail}` };
}

/** The line of the rule that the answer misses by most. */
function describeMiss({ c }: Problem, { reason: { condition, error, index } }: Verdict): string {
  const place =
    index === undefined ? "" : `, at ${index < c.length ? `variable ${index}` : `row ${index - c.length}`} (from 0)`;
  const what = index === undefined ? (condition === "gap" ? "gap" : "objective's error") : `${condition} residual`;
  return `The ${what} stopped falling at ${roughly(error)}${place}`;
}
