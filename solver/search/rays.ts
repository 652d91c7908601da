import { Kind } from "../cones/kinds.js";
import { type Form, rowProduct, termSizes } from "../form/form.js";
import type { InteriorPoint } from "../ipm/interior-point.js";
import { indexOfLargest, largest, reals } from "../linalg/arrays.js";
import { multiplyLines } from "../linalg/sparse.js";
import type { Candidate } from "../problem/problem.js";

/** A ray's entries below these powers of its residual may be what the iterations have left of zeros. */
const ZERO_POWERS = [0.5, 0.75, 0.25, Infinity];
/** A sum below this share of its terms is taken for 0. */
const CANCELLED = 1e-11;

/**
 * Guesses at the exact ray that an iterate is near, in the last form of the chain. An entry that should be 0 would spoil
 * it, by leaving some constraint with a residual as large as its terms. So would a part that loses what another gains.
 * @param scaled The ray in the scaled units, in which `residual` is its error.
 */
export function* exactRaysNear(
  { chain: { form }, parts, scaling }: InteriorPoint,
  scaled: Candidate,
  residual: number,
): Generator<Candidate> {
  const { count, halves } = parts;
  const gains = reals(count);
  halves.forEach((half, i) => (gains[half >> 1] -= scaling.q[i] * scaled.u[i]));
  const part = indexOfLargest(gains);
  const [ray, size] = [scaling.undo(scaled).u, largest(scaled.u)];
  for (const power of ZERO_POWERS) {
    const floor = size * Math.min(0.1, Math.max(residual, Number.EPSILON)) ** power;
    const u = ray.map((entry, i) => (halves[i] >> 1 === part && Math.abs(scaled.u[i]) > floor ? entry : 0));
    const terms = termSizes(form, u, 0);
    // Presolve may turn an entry of v into a multiplier, which must have its sign exactly.
    const inside = (sum: number, i: number): number =>
      form.kinds[i] === Kind.Free || (form.kinds[i] === Kind.NonNeg ? sum : Math.abs(sum)) <= CANCELLED * terms[i]
        ? 0
        : sum;
    yield { u, v: multiplyLines(form.skew, u).map(inside) };
  }
}

/**
 * u less as much of a ray of linear constraints as its signs allow. Constraints that have been reconciled leave no
 * interior, so multipliers drift along their ray, and would magnify what the data disagree by.
 */
export function withoutRay(form: Form, u: Float64Array, ray: Float64Array): Float64Array {
  const [slopes, terms] = [multiplyLines(form.skew, ray), termSizes(form, ray, 0)];
  let step = Infinity;
  form.kinds.forEach((kind, i) => {
    if (kind !== Kind.NonNeg && kind !== Kind.NonPos) return;
    if (ray[i] !== 0) step = Math.min(step, u[i] / ray[i]);
    if (Math.abs(slopes[i]) > CANCELLED * terms[i])
      step = Math.min(step, (rowProduct(form, i, u) + form.constants.q[i]) / slopes[i]);
  });
  return step > 0 && step < Infinity ? u.map((entry, i) => entry - step * ray[i]) : u;
}
