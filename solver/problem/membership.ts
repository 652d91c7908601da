// How far a vector lies outside a product of cones.
import { reals } from "../linalg/arrays.js";
import { type ConeList, DUAL_KINDS, isLinear, isPower, Kind } from "./cones.js";
import { semidefiniteViolation } from "./semidefinite-check.js";

function isInsideTriple(kind: number, alpha: number, x: number, y: number, z: number): boolean {
  if (kind === Kind.ExpPrimal) return y > 0 && z > 0 && x <= y * Math.log(z / y);
  if (kind === Kind.ExpDual) return x < 0 && z > 0 && x - x * Math.log(-x / z) <= y;
  const [first, second] = kind === Kind.PowDual ? [x / alpha, y / (1 - alpha)] : [x, y];
  return first >= 0 && second >= 0 && first ** alpha * second ** (1 - alpha) >= Math.abs(z);
}

/** The least step along an interior direction that brings a triple inside, to 10%, or `known` if that is enough. */
function tripleViolation(kind: number, alpha: number, x: number, y: number, z: number, known: number): number {
  const [dx, dz] = isPower(kind) ? [1, 0] : [-1, 1];
  if (isInsideTriple(kind, alpha, x + known * dx, y + known, z + known * dz)) return known;
  let high = 4 * Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  for (let low = Math.max(known, 1e-20 * high); high > 1.1 * low;) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (isInsideTriple(kind, alpha, x + middle * dx, y + middle, z + middle * dz)) high = middle;
    else low = middle;
  }
  return high;
}

function linearViolation(kind: number, vector: Float64Array, indices: Int32Array, first: number, end: number): number {
  let worst = 0;
  for (let at = first; kind !== Kind.Free && at < end; at++) {
    const entry = vector[indices[at]];
    const outside = kind === Kind.Zero ? Math.abs(entry) : kind === Kind.NonNeg ? -entry : entry;
    if (outside > worst) worst = outside;
  }
  return worst;
}

function lorentzViolation(
  rotated: boolean,
  vector: Float64Array,
  indices: Int32Array,
  first: number,
  end: number,
): number {
  const p = vector[indices[first]];
  const q = rotated ? vector[indices[first + 1]] : 0;
  let squares = rotated ? (p - q) ** 2 / 2 : 0;
  for (let at = first + (rotated ? 2 : 1); at < end; at++) squares += vector[indices[at]] ** 2;
  return Math.sqrt(squares) - (rotated ? (p + q) * Math.SQRT1_2 : p);
}

/** The worst violation by a finite vector of the cones, or of their duals. It may be overstated up to `resolution`. */
export function violation(
  cones: ConeList,
  dual: boolean,
  vector: Float64Array,
  resolution: number,
  checkpoint: () => void,
): number {
  const { kinds, starts, indices, alphas } = cones;
  let worst = 0;
  for (let k = 0; k < kinds.length; k++) {
    const kind = dual ? DUAL_KINDS[kinds[k]] : kinds[k];
    const first = starts[k];
    const end = starts[k + 1];
    let outside: number;
    if (isLinear(kind)) {
      outside = linearViolation(kind, vector, indices, first, end);
    } else if (kind === Kind.SOC || kind === Kind.SOCRotated) {
      outside = lorentzViolation(kind === Kind.SOCRotated, vector, indices, first, end);
    } else if (kind === Kind.SDP) {
      const packed = reals(end - first);
      for (let at = first; at < end; at++) packed[at - first] = vector[indices[at]];
      outside = semidefiniteViolation(packed, resolution, checkpoint);
    } else {
      outside = tripleViolation(
        kind,
        alphas[k],
        vector[indices[first]],
        vector[indices[first + 1]],
        vector[indices[first + 2]],
        worst,
      );
    }
    worst = Math.max(worst, outside);
  }
  return worst;
}
