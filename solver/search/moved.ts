// The problem that is left once the origin has moved to an answer that is far from it.
import { isLinear, Kind, withKind } from "../cones/kinds.js";
import type { Form } from "../form/form.js";
import { constantsAt, FAR } from "../form/origin.js";
import type { Statement } from "../form/statement.js";
import { largest, reals } from "../linalg/arrays.js";
import type { Problem } from "../problem/problem.js";

/** An entry with a sign loses it in the move. So it must be this share of the largest, and plainly not a poor 0. */
const CLEAR_OF_ZERO = 1e-4;

/** The entries of u that are large and may move, and 0 for the rest. Undefined if there are none. */
export function farOrigin({ given, parts }: Statement, u: Float64Array): Float64Array | undefined {
  const { starts, values } = given.skew;
  const sizes = u.map((entry, j) => Math.abs(entry) * Math.max(1, largest(values, starts[j], starts[j + 1])));
  const most = reals(2 * parts.count);
  sizes.forEach((size, j) => (most[parts.halves[j]] = Math.max(most[parts.halves[j]], size)));
  const origin = u.map((entry, j) => {
    const [kind, beside] = [given.kinds[j], most[parts.halves[j]]];
    const isInside = kind === (entry > 0 ? Kind.NonNeg : Kind.NonPos) && sizes[j] >= CLEAR_OF_ZERO * beside;
    return beside > FAR && (kind === Kind.Free || isInside) ? entry : 0;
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
