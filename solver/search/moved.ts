// The problem that is left once the origin has moved to an answer that is far from it.
import { isLinear, Kind, withKind } from "../cones/kinds.js";
import { type Form, isQuadratic } from "../form/form.js";
import { constantsAt, FAR } from "../form/origin.js";
import type { Statement } from "../form/statement.js";
import { largest, reals } from "../linalg/arrays.js";
import type { Problem } from "../problem/problem.js";

/** An entry with a sign loses it in the move. So it must be this share of the largest, and plainly not a poor 0. */
const CLEAR_OF_ZERO = 1e-4;

/**
 * The entries of u that are far because the data are, and may move: those of x where b is large or P has a large c,
 * and those of y where the rest of c is large. It has 0 for the rest, and is undefined if there are none.
 */
export function farOrigin({ given, parts: { count, halves } }: Statement, u: Float64Array): Float64Array | undefined {
  const { starts, values } = given.skew;
  const sizes = u.map((entry, j) => Math.abs(entry) * Math.max(1, largest(values, starts[j], starts[j + 1])));
  const [most, constants] = [reals(2 * count), reals(2 * count)];
  halves.forEach((half, j) => {
    most[half] = Math.max(most[half], sizes[j]);
    const moved = isQuadratic(given, j) ? half : half ^ 1;
    constants[moved] = Math.max(constants[moved], Math.abs(given.constants.q[j]));
  });
  const origin = u.map((entry, j) => {
    const [kind, half] = [given.kinds[j], halves[j]];
    const isInside = kind === (entry > 0 ? Kind.NonNeg : Kind.NonPos) && sizes[j] >= CLEAR_OF_ZERO * most[half];
    return Math.min(most[half], constants[half]) > FAR && (kind === Kind.Free || isInside) ? entry : 0;
  });
  return largest(origin) > 0 ? origin : undefined;
}

/** A constant that is not whole may have been rounded, so an inequality gives way by its last digit. */
function loosened(form: Form, moved: Float64Array): Float64Array {
  return moved.map((constant, i) => {
    const [kind, given] = [form.kinds[i], form.constants.q[i]];
    const sign = kind === Kind.NonNeg ? 1 : kind === Kind.NonPos ? -1 : 0;
    return Number.isInteger(given) ? constant : constant + (sign * Number.EPSILON * Math.abs(given)) / 2;
  });
}

/** In u - origin. A variable that has moved is free, and a row whose multiplier has moved is an equation. */
export function movedProblem({ problem, given }: Statement, origin: Float64Array): Problem {
  const { split, kinds } = given;
  const q = loosened(given, constantsAt(given, origin));
  const hasMoved = (i: number): boolean => origin[i] !== 0 && isLinear(kinds[i]);
  const rows = withKind(problem.constraintCones, Kind.Zero, (row) => hasMoved(split + row));
  return {
    ...problem,
    c: q.slice(0, split).map((cost) => problem.sense * cost),
    b: q.slice(split),
    offset: 0,
    variableCones: withKind(problem.variableCones, Kind.Free, hasMoved),
    constraintCones: withKind(rows, Kind.Free, (row) => kinds[split + row] === Kind.Zero),
  };
}
