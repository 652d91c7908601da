import { type ConeCuts, leastSize, nonnegative, type Normal } from "./cuts.js";

/** A tangent is at most this many times as steep as the one at the nearest point of the cone. */
const STEEPEST = 30;

function lengthFrom(x: Float64Array, first: number): number {
  let squares = 0;
  for (let i = first; i < x.length; i++) squares += x[i] * x[i];
  return Math.sqrt(squares);
}

function scaled(x: Float64Array, factor: number): number[] {
  const y = [];
  for (let i = 0; i < x.length; i++) y.push(factor * x[i]);
  return y;
}

/** (1, w / ‖w‖), where w is `sign` times the rest of x. */
function touchLorentz(x: Float64Array, sign: number): Normal[] {
  const length = lengthFrom(x, 1);
  return length > 0 ? [scaled(x, sign / length).fill(1, 0, 1)] : [];
}

export const LORENTZ_CUTS: ConeCuts = {
  signs: nonnegative(0),
  recession: [1, 0, 0],
  boundary: (x) => Math.sqrt(x[1] * x[1] + x[2] * x[2]),
  narrow: (least, most) => [
    [0, -1, Math.hypot(leastSize(least[1], most[1]), leastSize(least[2], most[2]))],
    ...[1, 2].flatMap((at) => [-1, 1].map((direction) => [at, direction, direction * most[0]] as const)),
  ],
  separate: (x) => (x[0] < lengthFrom(x, 1) ? touchLorentz(x, -1) : []),
  decompose: (y) => touchLorentz(y, 1),
};

/** (1, ‖w‖² / 2, w), where w is `factor` times the rest of x. */
function touchRotated(x: Float64Array, factor: number): Normal[] {
  const y = scaled(x, factor);
  y[0] = 1;
  y[1] = (factor * lengthFrom(x, 2)) ** 2 / 2;
  return y[1] > 0 && y[1] < Infinity ? [y] : [];
}

/** 2pq ≥ ‖x‖² is taken as p ≥ ‖x‖² / 2q, whose tangent at x has the slope ‖x‖ / q. */
export const ROTATED_CUTS: ConeCuts = {
  signs: nonnegative(0, 1),
  recession: [1, 1, 0],
  boundary: (x, entry) => x[2] && (x[2] * x[2]) / (2 * Math.max(0, x[1 - entry])),
  narrow(least, most) {
    const [square, size] = [leastSize(least[2], most[2]) ** 2, most[0] && most[1] && Math.sqrt(2 * most[0] * most[1])];
    return [
      [0, -1, square / (2 * most[1])],
      [1, -1, square / (2 * most[0])],
      [2, -1, -size],
      [2, 1, size],
    ];
  },
  separate(x) {
    const [p, q, length] = [Math.max(0, x[0]), Math.max(0, x[1]), lengthFrom(x, 2)];
    if (2 * p * q >= length * length) return [];
    const root = Math.sqrt((p - q) ** 2 + 2 * length * length);
    const nearest = p > q ? (root + p - q) / length : (2 * length) / (root + q - p);
    return touchRotated(x, -Math.min(1 / q, (STEEPEST * nearest) / length));
  },
  decompose: (y) => (y[0] > 0 ? touchRotated(y, 1 / y[0]) : []),
};
