// Indices whose condition on v follows from the others': empty rows and variables, and those that signs decide.
import type { Constants } from "../form/form.js";
import type { Candidate } from "../problem/problem.js";
import { Role, ROUNDING, type State, type Step } from "./state.js";

/** Drops an index whose row is `ratio` times the row of `other`, or only adds to v, and sets its u to 0. */
export class Implied implements Step {
  private constant = 0;

  /** @param sign The sign that v must have, or 0 if v must vanish. */
  constructor(
    private readonly index: number,
    private readonly sign: number,
    private readonly other = index,
    private readonly ratio = 0,
  ) {}

  apply(_state: State, { q, magnitudes }: Constants): boolean {
    this.constant = q[this.index];
    const slack = this.constant - this.ratio * q[this.other];
    const noise = ROUNDING * (magnitudes[this.index] + Math.abs(this.ratio) * magnitudes[this.other]);
    return Math.abs(slack) <= noise || this.sign * slack > 0;
  }

  undo(state: State, { u, v }: Candidate, weight: number): void {
    v[this.index] = this.sign === 0 ? 0 : weight * this.constant + state.rowProduct(this.index, u);
  }
}

/** A sum of nonnegative terms that may not exceed 0: all of them vanish. */
class Forcing implements Step {
  private constants: number[] = [];

  /** @param entries The places in the skew matrix of the row's entries, which all have one sign. */
  constructor(
    private readonly index: number,
    private readonly entries: readonly number[],
  ) {}

  apply({ skew }: State, { q, magnitudes }: Constants): boolean {
    this.constants = this.entries.map((at) => q[skew.indices[at]]);
    return Math.abs(q[this.index]) <= ROUNDING * magnitudes[this.index];
  }

  /** The multiplier is the least that gives every forced index a v of the right sign. */
  undo(state: State, { u, v }: Candidate, weight: number): void {
    const { indices, values } = state.skew;
    let multiplier = 0;
    this.entries.forEach((at, k) => {
      const forced = indices[at];
      v[forced] = weight * this.constants[k] + state.rowProduct(forced, u);
      const needed = v[forced] / values[at];
      if (v[forced] * state.factors[forced] < 0 && Math.abs(needed) > Math.abs(multiplier)) multiplier = needed;
    });
    u[this.index] = multiplier;
    for (const at of this.entries) v[indices[at]] -= values[at] * multiplier;
  }
}

/** The sign that all the terms of a row have, 0 if it has none, or NaN. */
export function commonSign({ skew, roles, factors }: State, index: number): number {
  let common = 0;
  for (let at = skew.starts[index]; at < skew.starts[index + 1]; at++) {
    const neighbour = skew.indices[at];
    if (roles[neighbour] === Role.Gone) continue;
    const sign = Math.sign(skew.values[at] * factors[neighbour]);
    if (roles[neighbour] !== Role.NonNeg || sign === -common) return NaN;
    common = sign;
  }
  return common;
}

/** The sign that an index's v must have, or 0 if it must vanish. */
export function requiredSign(state: State, index: number): number {
  return state.roles[index] === Role.Free ? 0 : Math.sign(state.factors[index]);
}

/** @param exact Whether a reduction may rely on the present value of q at this index. */
export function removeBySigns(state: State, index: number, exact: boolean): void {
  const common = commonSign(state, index);
  const required = requiredSign(state, index);
  if (Number.isNaN(common)) return;
  if (common === 0 || common === required) {
    if ((exact || common === 0) && state.take(new Implied(index, required), [index])) state.remove(index);
    return;
  }
  if (!exact || Math.abs(state.constants.q[index]) > ROUNDING * state.constants.magnitudes[index]) return;
  const { starts, indices } = state.skew;
  const entries: number[] = [];
  for (let at = starts[index]; at < starts[index + 1]; at++)
    if (state.roles[indices[at]] !== Role.Gone) entries.push(at);
  if (!state.take(new Forcing(index, entries), [index])) return;
  state.remove(index);
  for (const at of entries) state.remove(indices[at]);
}
