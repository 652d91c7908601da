// Membership of the cones, by their definitions. It shares no code with the solver.
import { CholeskyDecomposition } from "ml-matrix";
import { fromPacked, range } from "./algebra.js";

const DUALS = {
  Free: "Zero",
  Zero: "Free",
  ExpPrimal: "ExpDual",
  ExpDual: "ExpPrimal",
  PowPrimal: "PowDual",
  PowDual: "PowPrimal",
};

export const dualCone = (cone) => ({ ...cone, cone: DUALS[cone.cone] ?? cone.cone });
export const dualCones = (cones) => cones.map(dualCone);
export const isLinear = ({ cone }) => ["Free", "Zero", "NonNeg", "NonPos"].includes(cone);

const shrunk = (value, slack) => Math.max(0, Math.abs(value) - slack);
const tailLength = (x, slack, first) =>
  Math.hypot(...x.slice(first).map((value, k) => shrunk(value, slack[first + k] / Math.sqrt(x.length - first))));

/** Whether x ≤ y log(z / y) for some y from `low` to `high`. */
function hasExponential(x, low, high, z) {
  const inside = (y) => (y === 0 ? x <= 0 : x <= y * Math.log(z / y));
  return z >= 0 && [Math.max(low, 0), z / Math.E, high].some((y) => y >= Math.max(low, 0) && y <= high && inside(y));
}

function hasMatrix(x, slack) {
  const [matrix, moves] = [fromPacked(x), fromPacked(slack)];
  const all = range(matrix.rows);
  for (const i of all) matrix.set(i, i, (matrix.get(i, i) + moves.get(i, i)) * (1 + 1e-13));
  const kept = all.filter((i) => matrix.get(i, i) !== 0);
  const isEmpty = (i) => all.every((j) => j === i || Math.abs(matrix.get(i, j)) <= moves.get(i, j));
  if (!all.every((i) => kept.includes(i) || isEmpty(i))) return false;
  return kept.length === 0 || new CholeskyDecomposition(matrix.selection(kept, kept)).isPositiveDefinite();
}

/** Whether a point comes into the cone when each entry may move by its own slack, or all of them by one. */
export function isInside({ cone, alpha }, point, slacks) {
  const x = Array.from(point);
  const d = typeof slacks === "number" ? x.map(() => slacks) : slacks;
  const up = (k) => x[k] + d[k];
  const power = (a, b) => a >= 0 && b >= 0 && a ** alpha * b ** (1 - alpha) >= shrunk(x[2], d[2]);
  return {
    Free: () => true,
    Zero: () => x.every((value, k) => Math.abs(value) <= d[k]),
    NonNeg: () => x.every((value, k) => value >= -d[k]),
    NonPos: () => x.every((value, k) => value <= d[k]),
    SOC: () => up(0) >= tailLength(x, d, 1),
    SOCRotated: () => Math.min(up(0), up(1)) >= 0 && 2 * up(0) * up(1) >= tailLength(x, d, 2) ** 2,
    SDP: () => hasMatrix(x, d),
    ExpPrimal: () => hasExponential(x[0] - d[0], x[1] - d[1], up(1), up(2)),
    ExpDual: () => hasExponential(-up(1), -up(0), d[0] - x[0], Math.E * up(2)),
    PowPrimal: () => power(up(0), up(1)),
    PowDual: () => power(up(0) / alpha, up(1) / (1 - alpha)),
  }[cone]();
}

/** The entries along which a cone goes on for ever. */
export function axesOf({ cone, indices }) {
  if (cone !== "SDP") return { SOC: [0], ExpPrimal: [0, 2], ExpDual: [1, 2] }[cone] ?? [0, 1];
  const order = fromPacked(indices).rows;
  return range(order).map((i) => i * order - (i * (i - 1)) / 2);
}
