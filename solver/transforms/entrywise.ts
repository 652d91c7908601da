// Checks entry by entry, against the terms that each is summed from (Oettli and Prager, 1964). A norm excuses any
// error among small entries, and inside a cone they can decide the answer. These run on the last form before scaling,
// where known values have been put in and p and q of a rotated cone stand apart.
import type { Member } from "../cones/cone.js";
import type { ConeGeometry } from "../cones/geometry.js";
import { Kind } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import { type Block, type Form, gather, termSizes } from "../form/form.js";
import { absoluteDot, dot, largest, reals } from "../linalg/arrays.js";
import { emptyMatrix, multiplyLines } from "../linalg/sparse.js";
import type { Candidate } from "../problem/problem.js";
import { findKnownValues } from "./known.js";

/** A ray's entries below these powers of its residual may be what the iterations have left of zeros. */
const ZERO_POWERS = [0.5, 0.75, 0.25, Infinity];
/** Where a ray gains little beside its terms, the data may move by only this share of that. */
const GAIN_SHARE = 1e-4;
/** In tolerances: how far an entry may move, relative to its own terms. */
const ENTRY_ALLOWANCE = 100;

/** Whether u (or v), on one side, is in its cones (or their duals) to within a slack for each entry. */
function isInside(form: Form, isDual: boolean, x: Float64Array, slack: Float64Array, checkpoint: () => void): boolean {
  const geometryOf = (kind: number): ConeGeometry => CONES[isDual ? CONES[kind].dual : kind].geometry;
  for (let i = 0; i < form.size; i++) {
    if (form.kinds[i] === Kind.NonNeg && x[i] < -slack[i]) return false;
    if (form.kinds[i] === Kind.Free && isDual && Math.abs(x[i]) > slack[i]) return false;
  }
  return form.blocks.every(({ kind, indices, alpha }) =>
    geometryOf(kind).contains(gather(x, indices), gather(slack, indices), alpha, checkpoint),
  );
}

/**
 * Whether a ray is exact for data within a relative distance `within` of these, once its negligible entries are zero. A false
 * ray, which only shows that any solution is large, leaves some entry with a residual as large as its terms.
 * @param scaled The ray's u in the scaled units, in which `residual` is its error.
 */
export function isExactRay(
  form: Form,
  ray: Float64Array,
  scaled: Float64Array,
  residual: number,
  within: number,
  checkpoint: () => void,
): boolean {
  const size = largest(scaled);
  return ZERO_POWERS.some((power) => {
    const floor = size * Math.min(0.1, Math.max(residual, Number.EPSILON)) ** power;
    const u = ray.map((entry, i) => (Math.abs(scaled[i]) > floor ? entry : 0));
    const gain = -dot(form.constants.q, u);
    const error = Math.min(within, (GAIN_SHARE * gain) / absoluteDot(form.constants.q, u));
    if (!(error > 0)) return false;
    const v = multiplyLines(form.skew, u);
    const slack = termSizes({ ...form, quadratic: emptyMatrix(0) }, u, 0).map((terms) => error * terms);
    const curvature = termSizes({ ...form, skew: emptyMatrix(0) }, u, 0);
    return (
      multiplyLines(form.quadratic, u).every((entry, j) => Math.abs(entry) <= error * curvature[j]) &&
      isInside(form, true, v, slack, checkpoint) &&
      isInside(
        form,
        false,
        u,
        u.map((entry) => error * Math.abs(entry)),
        checkpoint,
      )
    );
  });
}

/** Whether each cone with an axis that the data keep tiny, such as a prior of 1e-25, holds with that axis exactly so. */
export function holdsAtKnownValues(form: Form, point: Candidate, tolerance: number, checkpoint: () => void): boolean {
  if (form.blocks.length === 0) return true;
  const { split, size } = form;
  const { u, v } = point;
  const share = ENTRY_ALLOWANCE * tolerance;
  const { exact, caps } = findKnownValues(form);
  const sizes = [
    Math.max(largest(u, 0, split), largest(v, split, size)),
    Math.max(largest(v, 0, split), largest(u, split, size)),
  ];
  const holds = ({ kind, indices, alpha }: Block, member: Member): boolean => {
    const scale = 1 + sizes[Number(indices[0] >= split !== (member === "v"))];
    const isSmall = (index: number): boolean => ENTRY_ALLOWANCE * Math.abs(caps[member][index]) < scale;
    if (!indices.some(isSmall)) return true;
    const ownKind = member === "v" ? CONES[kind].dual : kind;
    const axes = CONES[CONES[ownKind].dual].geometry.axes(indices.length).filter((axis) => isSmall(indices[axis]));
    if (axes.length === 0) return true;
    const x = gather(point[member], indices);
    const slack = reals(x.length).fill(share * scale);
    const hold = (at: number, value: number): void => {
      x[at] = value;
      slack[at] = share * Math.abs(value);
    };
    for (const axis of axes) if (x[axis] > caps[member][indices[axis]]) hold(axis, caps[member][indices[axis]]);
    indices.forEach((index, at) => !Number.isNaN(exact[member][index]) && hold(at, exact[member][index]));
    return CONES[ownKind].geometry.contains(x, slack, alpha, checkpoint);
  };
  return form.blocks.every((block) => holds(block, "u") && holds(block, "v"));
}
