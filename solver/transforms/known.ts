// What the data alone say of single entries.
import { isLinear, Kind } from "../cones/kinds.js";
import { type Form, isQuadratic } from "../form/form.js";
import { reals } from "../linalg/arrays.js";
import type { Candidate } from "../problem/problem.js";

export interface KnownValues {
  /** The value at which an equation of its own, or an empty row, holds each entry. NaN elsewhere. */
  readonly exact: Candidate;
  /** The most that each entry can be, by those and by simple bounds. */
  readonly caps: Candidate;
}

export function findKnownValues(form: Form): KnownValues {
  const {
    size,
    kinds,
    skew: { starts, indices, values },
    constants: { q },
  } = form;
  const filled = (value: number): Candidate => ({ u: reals(size).fill(value), v: reals(size).fill(value) });
  const [exact, caps] = [filled(NaN), filled(Infinity)];
  for (let i = 0; i < size; i++) {
    const at = starts[i];
    if (starts[i + 1] !== at + 1 || isQuadratic(form, i)) continue;
    if (kinds[i] === Kind.Free) exact.u[indices[at]] = -q[i] / values[at];
    if (kinds[i] === Kind.Free || (kinds[i] === Kind.NonNeg && values[at] < 0))
      caps.u[indices[at]] = Math.min(caps.u[indices[at]], -q[i] / values[at]);
  }
  for (let i = 0; i < size; i++) {
    if (isLinear(kinds[i]) || isQuadratic(form, i)) continue;
    let cap = q[i];
    for (let at = starts[i]; at < starts[i + 1] && cap < Infinity; at++)
      cap += values[at] > 0 ? values[at] * caps.u[indices[at]] : kinds[indices[at]] === Kind.NonNeg ? 0 : Infinity;
    caps.v[i] = cap;
    if (starts[i] === starts[i + 1]) exact.v[i] = q[i];
  }
  return { exact, caps };
}
