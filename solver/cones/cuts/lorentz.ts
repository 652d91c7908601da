import { type ConeCuts, nonnegative, type Normal } from "./cuts.js";

/** A tangent is at most this many times as steep as the one at the nearest point of the cone. */
const STEEPEST = 30;

function lengthFrom(x: Float64Array, first: number): number {
  let squares = 0;
  for (let i = first; i < x.length; i++) squares += x[i] * x[i];
  return Math.sqrt(squares);
}

/** (1, w / ‖w‖), where w is `sign` times the rest of x. */
function touchLorentz(x: Float64Array, sign: number): Normal[] {
  const length = lengthFrom(x, 1);
  return length > 0 ? [x.map((entry, i) => (i === 0 ? 1 : (sign * entry) / length))] : [];
}

export const LORENTZ_CUTS: ConeCuts = {
  signs: nonnegative(0),
  separate: (x) => (x[0] < lengthFrom(x, 1) ? touchLorentz(x, -1) : []),
  decompose: (y) => touchLorentz(y, 1),
};

/** (1, ‖w‖² / 2, w), where w is `factor` times the rest of x. */
function touchRotated(x: Float64Array, factor: number): Normal[] {
  const y = x.map((entry) => factor * entry);
  [y[0], y[1]] = [1, lengthFrom(y, 2) ** 2 / 2];
  return y[1] > 0 && y[1] < Infinity ? [y] : [];
}

/** 2pq ≥ ‖x‖² is taken as p ≥ ‖x‖² / 2q, whose tangent at x has the slope ‖x‖ / q. */
export const ROTATED_CUTS: ConeCuts = {
  signs: nonnegative(0, 1),
  separate(x) {
    const [p, q, length] = [Math.max(0, x[0]), Math.max(0, x[1]), lengthFrom(x, 2)];
    if (2 * p * q >= length * length) return [];
    const root = Math.hypot(p - q, Math.SQRT2 * length);
    const nearest = p > q ? (root + p - q) / length : (2 * length) / (root + q - p);
    return touchRotated(x, -Math.min(1 / q, (STEEPEST * nearest) / length));
  },
  decompose: (y) => (y[0] > 0 ? touchRotated(y, 1 / y[0]) : []),
};
