import { type ConeCuts, cutsThrough, deepest, leastSize, nonnegative } from "./cuts.js";

/** Of the logarithm that names a tangent. Beyond it, a tangent is one of the signs to all its digits. */
const WIDEST = 40;

/** What the logarithm of a number near 1 may have lost. */
const DIGITS = 1e-12;

function clamp(logarithm: number): number {
  return Math.max(-WIDEST, Math.min(WIDEST, logarithm));
}

/** z ≥ exp(r) (x + (1 - r) y), which touches where x / y = r. */
function touchExponential(ratio: number): number[] {
  const r = clamp(ratio);
  return [-1, r - 1, Math.exp(-r)];
}

export const EXPONENTIAL_CUTS: ConeCuts = {
  signs: nonnegative(1, 2),
  recession: [-1, 0, 1],
  boundary: (x, entry) => x[1] * (entry === 0 ? Math.log(x[2] / x[1]) : Math.exp(x[0] / x[1])),
  // y log(z / y) is largest at y = z / e, and y exp(x / y) least at y = x.
  narrow([x, least], [, most, z]) {
    const [top, bottom] = [z / Math.E, x].map((y) => Math.min(most, Math.max(0, least, y)));
    return [
      [0, 1, top && top * Math.log(z / top) + DIGITS * top],
      [2, -1, bottom * Math.exp(x / bottom)],
    ];
  },
  // The tangents that are met by raising z, by lowering x, and two for a point with y = 0.
  separate(point) {
    const [x, y, z] = [point[0], point[1], point[2]];
    if (y > 0 && y * Math.exp(x / y) <= z) return [];
    return deepest(point, [x / y, Math.log(z / y), 1 + Math.log(z / x), 0].map(touchExponential));
  },
  decompose: ([u, , w]) => (u < 0 && w > 0 ? [touchExponential(Math.log(-u / w))] : []),
};

/** (u, v, w) is in the dual when (-v, -u, e w) is in the exponential cone. */
export const DUAL_EXPONENTIAL_CUTS = cutsThrough(
  EXPONENTIAL_CUTS,
  () => [
    [0, -1],
    [2, 1],
  ],
  (x, _alpha, isInverse) => Float64Array.of(-x[1], -x[0], isInverse ? x[2] / Math.E : x[2] * Math.E),
);

/** α t^(1-α) x + (1 - α) t^(-α) y ≥ ±z, which touches where y / x = t. */
function touchPower(logarithm: number, alpha: number, sign: number): number[] {
  const r = clamp(logarithm);
  return [alpha * Math.exp((1 - alpha) * r), (1 - alpha) * Math.exp(-alpha * r), sign];
}

export const POWER_CUTS: ConeCuts = {
  signs: nonnegative(0, 1),
  recession: [1, 1, 0],
  boundary(x, entry, alpha) {
    const power = entry === 0 ? alpha : 1 - alpha;
    return x[2] && (Math.abs(x[2]) / x[1 - entry] ** (1 - power)) ** (1 / power);
  },
  narrow(least, most, alpha) {
    const [z, size] = [leastSize(least[2], most[2]), most[0] && most[1] && most[0] ** alpha * most[1] ** (1 - alpha)];
    return [
      [0, -1, (z / most[1] ** (1 - alpha)) ** (1 / alpha)],
      [1, -1, (z / most[0] ** alpha) ** (1 / (1 - alpha))],
      [2, -1, -size],
      [2, 1, size],
    ];
  },
  separate(point, alpha) {
    const [x, y, z] = [point[0], point[1], Math.abs(point[2])].map((entry) => Math.log(Math.max(0, entry)));
    // The tangents that are met by lowering |z|, by raising x, by raising y, and one for x = y = 0.
    const tangents = [y - x, (y - z) / alpha, (z - x) / (1 - alpha), 0];
    return deepest(
      point,
      tangents.map((r) => touchPower(r, alpha, -Math.sign(point[2]))),
    );
  },
  decompose: ([u, v, w], alpha) =>
    u > 0 && v > 0 ? [touchPower(Math.log((u * (1 - alpha)) / (v * alpha)), alpha, Math.sign(w))] : [],
};

/** (u, v, w) is in the dual when (u / α, v / (1 - α), w) is in the power cone. */
export const DUAL_POWER_CUTS = cutsThrough(POWER_CUTS, nonnegative(0, 1), (x, alpha, isInverse) =>
  isInverse
    ? Float64Array.of(x[0] * alpha, x[1] * (1 - alpha), x[2])
    : Float64Array.of(x[0] / alpha, x[1] / (1 - alpha), x[2]),
);
