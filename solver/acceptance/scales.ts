// What each constraint is measured against. docs/statuses.md, "The scale of a constraint", has the same formulas.
import { Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import type { Form } from "../form/form.js";
import type { Parts } from "../form/parts.js";
import { copyReals, ints, largest, reals } from "../linalg/arrays.js";
import type { ByIndex, Evaluation, Sided, Units } from "./evaluation.js";
import {
  CONSTRAINT_ROUNDING,
  LARGEST_SCALE,
  LARGEST_SLACK,
  LEAST_FLOOR,
  MARGIN_SHARE,
  MOST_WITH_ROUNDING,
  NEGLIGIBLE_TERM,
  OBJECTIVE_ALLOWANCE,
  RAY_STRICTNESS,
  ROUNDING,
  SMALL_TERMS,
  TERM_SHARE,
} from "./limits.js";
import { findSmallData } from "./small-terms.js";

export type Scales = Sided<ByIndex>;
export type RayScales = Scales & { readonly curvature: ByIndex };

/** Stands for an infinite scale, and still gives 0 when multiplied by 0. */
const UNLIMITED = 1e100;

/** What rounding can leave in a sum of such terms, as a scale. */
export function roundingScale(terms: number, tolerance: number): number {
  return (ROUNDING * terms) / tolerance;
}

/** A scale that is at most the norm, plus rounding, within a bound. */
function withRounding(scale: number, terms: number, norm: number, tolerance: number): number {
  return Math.min(Math.min(scale, norm) + (CONSTRAINT_ROUNDING * terms) / tolerance, MOST_WITH_ROUNDING * norm);
}

/** The most that a constraint's terms add to its scale beyond its value, wherever the origin is. */
export function reachOfTerms({ skew, constants }: Form, i: number): number {
  const coefficient = Math.min(1, largest(skew.values, skew.starts[i], skew.starts[i + 1]) || 1);
  return Math.min(2 * Math.abs(constants.q[i]) + LARGEST_SCALE.cancelling, LARGEST_SCALE.all * coefficient);
}

/**
 * For each half of each part, 1 + max(‖c‖, ‖A'y‖, ‖Px‖) or 1 + max(‖b‖, ‖Ax‖).
 * A linear inequality counts only as far as both its sides go, so neither a far bound nor a point that runs off adds much.
 */
export function findNorms({ count, halves }: Parts, { form, w, curvature }: Evaluation): Float64Array {
  const { size, split, kinds, constants } = form;
  const [{ q }, { sums }] = [constants, curvature];
  const norms = reals(2 * count);
  for (let i = 0; i < size; i++) {
    const half = halves[i];
    const Px = i < split ? sums[i] : 0;
    const product = Math.abs(w[i] - q[i] - Px);
    if (product + Math.abs(Px) + Math.abs(q[i]) <= norms[half] || kinds[i] === Kind.Zero) continue;
    const isInequality = kinds[i] === Kind.NonNeg || kinds[i] === Kind.NonPos;
    const [left, right] = [Math.max(product, Math.abs(Px)), Math.abs(q[i])];
    const size = isInequality ? Math.min(left, right + LARGEST_SLACK) : Math.max(left, right);
    norms[half] = Math.max(norms[half], size);
  }
  for (let half = 0; half < norms.length; half++) norms[half]++;
  return norms;
}

/**
 * A constraint's unit is the largest terms in its half of its part, or 1 if that half has no constant and so may vanish.
 * An entry's is the size at which it would bring that much into some constraint. Neither exceeds 1.
 */
export function findUnits({ count, halves }: Parts, { form, terms }: Evaluation, data: Float64Array): Units {
  const { size, skew } = form;
  const [most, hasConstant] = [reals(2 * count), ints(2 * count)];
  for (let i = 0; i < size; i++) {
    if (terms[i] > most[halves[i]]) most[halves[i]] = terms[i];
    if (hasConstant[halves[i]] === 0 && data[i] !== 0) hasConstant[halves[i]] = 1;
  }
  for (let half = 0; half < most.length; half++) if (!hasConstant[half] || most[half] > 1) most[half] = 1;
  return {
    data,
    w: (i) => most[halves[i]],
    u: (j) => Math.min(1, most[halves[j] ^ 1] / largest(skew.values, skew.starts[j], skew.starts[j + 1])),
  };
}

/** @param objective What the objective's error is relative to. */
export function ownScales(parts: Parts, at: Evaluation, units: Units, objective: number, tolerance: number): Scales {
  const { u, w, terms } = at;
  const [small, norms] = [findSmallData(at, units), findNorms(parts, at)];
  const leastOf = (isSmall: boolean, isPrimal: boolean): number =>
    isSmall ? LEAST_FLOOR[isPrimal ? "primal" : "dual"] : 1;
  const scaleOf = (
    size: number,
    own: number,
    unit: number,
    least: number,
    multiplier: number,
    norm: number,
  ): number => {
    const floor = Math.min(unit, own / SMALL_TERMS + least * unit);
    const effect = (OBJECTIVE_ALLOWANCE * objective) / Math.abs(multiplier);
    return withRounding(Math.min(size + floor, effect), own, norm, tolerance);
  };
  const sizeOf = (i: number): number => Math.min(terms[i], Math.abs(w[i]) + reachOfTerms(at.form, i));
  return {
    u: (j) =>
      scaleOf(
        Math.abs(u[j]),
        Math.abs(u[j]),
        units.u(j),
        leastOf(small.u[j] === 1, j < at.form.split),
        w[j],
        1 + Math.abs(u[j]),
      ),
    w: (i) =>
      scaleOf(
        sizeOf(i),
        terms[i],
        units.w(i),
        leastOf(small.w[i] === 1, i >= at.form.split),
        u[i],
        norms[parts.halves[i]],
      ),
  };
}

/**
 * Where a cone of the problem is exactly 0 on an axis, it lies on a face, and its multiplier may have to grow along that
 * axis without end. These scales let it. Undefined if there is no such axis.
 */
export function withFreeAxes({ form, u, terms }: Evaluation, scales: Scales): Scales | undefined {
  let free: Uint8Array | undefined;
  for (const { kind, indices } of form.blocks) {
    const isRow = indices[0] >= form.split;
    const primal = isRow ? terms : u;
    let hasZero = false;
    for (let at = 0; at < indices.length; at++) hasZero ||= primal[indices[at]] === 0;
    for (const axis of hasZero ? CONES[isRow ? kind : CONES[kind].dual].geometry.axes(indices.length) : [])
      if (primal[indices[axis]] === 0) (free ??= new Uint8Array(form.size))[indices[axis]] = 1;
  }
  if (!free) return undefined;
  return {
    u: (j) => (j >= form.split && free[j] ? UNLIMITED : scales.u(j)),
    w: (i) => (i < form.split && free[i] ? UNLIMITED : scales.w(i)),
  };
}

/** A copy in which the entries of each cone all have the size of its largest. */
function largestOfCones({ blocks }: Form, given: Float64Array): Float64Array {
  const vector = copyReals(given);
  for (const { indices } of blocks) {
    let most = 0;
    for (let k = 0; k < indices.length; k++) most = Math.max(most, Math.abs(vector[indices[k]]));
    for (let k = 0; k < indices.length; k++) vector[indices[k]] = most;
  }
  return vector;
}

/** One scale for all the entries of a cone: 1 plus its largest terms, or the norm of its part if that is less. */
export function scalesOfWholeCones(parts: Parts, at: Evaluation, tolerance: number): Scales {
  const norms = findNorms(parts, at);
  const [sizes, terms] = [largestOfCones(at.form, at.u), largestOfCones(at.form, at.terms)];
  const scaleOf = (own: number, norm: number): number => withRounding(1 + own, own, norm, tolerance);
  return {
    u: (j) => scaleOf(Math.abs(sizes[j]), 1 + Math.abs(sizes[j])),
    w: (i) => scaleOf(terms[i], norms[parts.halves[i]]),
  };
}

/** For a firm ray: a share of an entry's terms, and of the least of them whose coefficient is no rounding noise. */
export function scalesOfExactRay(
  { form, u, terms, curvature }: Evaluation,
  margin: number,
  tolerance: number,
): RayScales {
  const { starts, indices, values } = form.skew;
  const [noise, sizes] = [reals(form.size), largestOfCones(form, u)];
  const leastTerm = (i: number): number => {
    let least = terms[i];
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const j = indices[at];
      const term = Math.abs(values[at] * sizes[j]);
      if (term === 0 || term >= least) continue;
      noise[j] ||= NEGLIGIBLE_TERM * largest(values, starts[j], starts[j + 1]);
      if (Math.abs(values[at]) > noise[j]) least = term;
    }
    return least;
  };
  const share = Math.min(RAY_STRICTNESS, (MARGIN_SHARE * margin) / tolerance) + roundingScale(1, tolerance);
  return {
    u: (j) => share * Math.abs(u[j]),
    w: (i) => Math.min(share * terms[i], (TERM_SHARE * leastTerm(i)) / tolerance),
    curvature: (j) => share * curvature.terms[j],
  };
}
