// How far the objective may be from its optimum. docs/statuses.md, "The objective", has the same formulas.
import { isLinear, Kind } from "../cones/kinds.js";
import { forEachInRow } from "../form/form.js";
import type { Parts } from "../form/parts.js";
import { absoluteDot, dot, reals } from "../linalg/arrays.js";
import type { Evaluation, Units } from "./evaluation.js";
import { EXACT_BITS, OBJECTIVE_ALLOWANCE, ROUNDING } from "./limits.js";

export function objectivesAt({ form, u, curvature }: Evaluation): { primal: number; dual: number } {
  const { split, constants } = form;
  const half = form.quadratic.values.length > 0 ? dot(curvature.sums, u) / 2 : 0;
  const [x, y] = [u.subarray(0, split), u.subarray(split)];
  return { primal: dot(x, constants.q) + half, dual: -dot(y, constants.q.subarray(split)) - half };
}

/** 1 + |p|, or less where the offset cancels p, down to the rounding in the value that is left. */
export function scaleOfObjective(
  { form, u, curvature }: Evaluation,
  p: number,
  offset: number,
  tolerance: number,
): number {
  const terms = offset === 0 ? 0 : absoluteDot(u, form.constants.q) + absoluteDot(curvature.sums, u) + Math.abs(offset);
  return 1 + Math.min(Math.abs(p), Math.abs(p + offset) + (ROUNDING * terms) / (OBJECTIVE_ALLOWANCE * tolerance));
}

/** For each part, |p| plus what its costs come to, up to 1, when each variable moves by its size and its unit. */
export function scalesOfParts(
  { count, halves }: Parts,
  { form, u, curvature }: Evaluation,
  units: Units,
): Float64Array {
  const [values, floors] = [reals(count), reals(count)];
  const { q } = form.constants;
  for (let j = 0; j < form.split; j++) {
    const k = halves[j] >> 1;
    values[k] += u[j] * (q[j] + curvature.sums[j] / 2);
    if (floors[k] < 1 && units.data[j] !== 0) floors[k] += Math.abs(q[j]) * (Math.abs(u[j]) + units.u(j));
  }
  for (let k = 0; k < count; k++) values[k] = Math.abs(values[k]) + Math.min(1, floors[k] || 1);
  return values;
}

/**
 * For each part, a bound on its objective's error to first order: its gap, and |u'w| for each of its constraints. Those
 * that hold as equations count as one on each side, and since all of them add up to the gap, the lesser side will do.
 */
export function boundsOfParts({ count, halves }: Parts, { form, u, w, terms, curvature }: Evaluation): Float64Array {
  const { size, split, kinds, blocks, constants } = form;
  const [bounds, gaps, equations] = [reals(count), reals(count), reals(2 * count)];
  const [{ q }, { sums: Px }] = [constants, curvature];
  for (let i = 0; i < size; i++) {
    if (u[i] === 0) continue;
    gaps[halves[i] >> 1] += u[i] * (q[i] + (i < split ? Px[i] : 0));
    if (!isLinear(kinds[i])) continue;
    if (kinds[i] === Kind.Free || Math.abs(w[i]) <= ROUNDING * terms[i]) equations[halves[i]] += u[i] * w[i];
    else bounds[halves[i] >> 1] += Math.abs(u[i] * w[i]);
  }
  for (const { indices } of blocks) {
    let product = 0;
    for (let at = 0; at < indices.length; at++) product += u[indices[at]] * w[indices[at]];
    bounds[halves[indices[0]] >> 1] += Math.abs(product);
  }
  for (let k = 0; k < count; k++)
    bounds[k] += Math.abs(gaps[k]) + Math.min(Math.abs(equations[2 * k]), Math.abs(equations[2 * k + 1]));
  return bounds;
}

/** |u'w| of each constraint that is no equation, less its rounding. Unlike the gap, its sum is the same from any origin. */
export function complementarityOf({ form: { size, kinds, blocks }, u, w, terms }: Evaluation): number {
  let sum = 0;
  for (let i = 0; i < size; i++)
    if (kinds[i] === Kind.NonNeg || kinds[i] === Kind.NonPos)
      sum += Math.abs(u[i]) * Math.max(0, Math.abs(w[i]) - ROUNDING * terms[i]);
  for (const { indices } of blocks) {
    let [product, sizes] = [0, 0];
    for (const i of indices) [product, sizes] = [product + u[i] * w[i], sizes + Math.abs(u[i]) * terms[i]];
    sum += Math.max(0, Math.abs(product) - ROUNDING * sizes);
  }
  return sum;
}

/** By Veltkamp's splitting. */
function isRounded(value: number): boolean {
  const spread = value * (2 ** (53 - EXACT_BITS) + 1);
  return spread - (spread - value) !== value;
}

/** To first order, how far rounding the data can have moved the objective. Each entry of A is met twice. */
export function effectOfRoundedData({ form, u }: Evaluation): number {
  const { q } = form.constants;
  let terms = 0;
  for (let i = 0; i < form.size; i++) {
    if (isRounded(q[i])) terms += Math.abs(u[i] * q[i]);
    forEachInRow(form, i, (j, value) => (terms += isRounded(value) ? Math.abs(u[i] * value * u[j]) / 2 : 0));
  }
  return (terms * Number.EPSILON) / 2;
}
