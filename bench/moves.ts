// Moves of the data that keep a problem feasible and change its active set.
import { addLine } from "../solver/linalg/sparse.js";
import { type ConeList, isLinear, isPower, Kind } from "../solver/cones/kinds.js";
import { NO_BOUND, type Problem } from "../solver/problem/problem.js";

/** A direction into each kind of cone, on its first entries. */
function inwards(kind: number, place: number): number {
  if (isLinear(kind)) return kind === Kind.NonNeg ? 1 : kind === Kind.NonPos ? -1 : 0;
  if (kind === Kind.ExpPrimal || kind === Kind.ExpDual) return place === 0 ? -1 : 1;
  return Number(place < (isPower(kind) ? 2 : 1));
}

/** Stretches each cone's part of a point by its own factor, and lifts it off the boundary by a share of the mean. */
function nudge(
  { kinds, starts, indices }: ConeList,
  point: Float64Array,
  move: number,
  random: () => number,
): Float64Array {
  const moved = new Float64Array(point.length);
  const mean = point.reduce((sum, entry) => sum + Math.abs(entry), 0) / point.length;
  kinds.forEach((kind, k) => {
    for (let at = starts[k], factor = 0, lift = 0; at < starts[k + 1] && kind !== Kind.Zero; at++) {
      if (at === starts[k] || isLinear(kind)) [factor, lift] = [1 + move * (2 * random() - 1), move * mean * random()];
      moved[indices[at]] = factor * point[indices[at]] + lift * inwards(kind, at - starts[k]);
    }
  });
  return moved;
}

/** A what-if: one nonzero entry of b in a hundred, and at least one, moves by up to this share. */
export function moveFew({ b }: Problem, move: number, random: () => number): Float64Array {
  const open = [...b.keys()].filter((i) => b[i] !== 0 && Math.abs(b[i]) < NO_BOUND);
  const moved = b.slice();
  for (let left = open.length && Math.max(1, Math.floor(open.length / 100)); left > 0; left--)
    moved[open.splice(Math.floor(random() * open.length), 1)[0]] *= 1 + move * (2 * random() - 1);
  return moved;
}

/** A b for which a nudged solution is feasible, and no longer on the bounds that held it. */
export function moveAll(
  { A, b, constraintCones, variableCones }: Problem,
  x: Float64Array,
  move: number,
  random: () => number,
): Float64Array {
  const slack = b.slice();
  x.forEach((value, j) => addLine(A, j, -value, slack));
  const moved = nudge(constraintCones, slack, move, random);
  nudge(variableCones, x, move, random).forEach((value, j) => addLine(A, j, value, moved));
  return moved;
}
