// Rows, or variables, that are multiples of one another.
import type { Constants } from "../form/form.js";
import { ints } from "../linalg/arrays.js";
import type { Candidate } from "../problem/problem.js";
import { Implied, requiredSign } from "./implied.js";
import { Role, ROUNDING, type State, type Step } from "./state.js";

/** Two inequalities that make an equation, or a free variable split in two: `kept` becomes free. */
class Opposite implements Step {
  private readonly consistency: Implied;

  /** @param sign The sign of u at `kept` before it became free. */
  constructor(
    private readonly dropped: number,
    private readonly kept: number,
    private readonly ratio: number,
    private readonly sign: number,
  ) {
    this.consistency = new Implied(dropped, 0, kept, ratio);
  }

  apply(state: State, constants: Constants): boolean {
    return this.consistency.apply(state, constants);
  }

  undo(_state: State, { u }: Candidate): void {
    if (this.sign * u[this.kept] >= 0) return;
    u[this.dropped] = u[this.kept] / this.ratio;
    u[this.kept] = 0;
  }

  carry(_state: State, { u, v }: Candidate): void {
    u[this.kept] += this.ratio * u[this.dropped];
    v[this.kept] = 0;
  }
}

/** Equal for rows that are multiples of each other, but for rare differences in rounding. */
function hashRow({ skew, roles }: State, index: number): number {
  let hash = 0;
  let inverse = 0;
  for (let at = skew.starts[index]; at < skew.starts[index + 1]; at++) {
    if (roles[skew.indices[at]] === Role.Gone) continue;
    inverse ||= 1021.3 / skew.values[at];
    hash = (Math.imul(hash ^ skew.indices[at], 0x9e3779b1) + ((skew.values[at] * inverse) | 0)) | 0;
  }
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

/** The number that row `second` must be multiplied by to give row `first`, or 0. */
function findRatio({ skew, roles, degrees }: State, first: number, second: number): number {
  if (degrees[first] !== degrees[second]) return 0;
  const { starts, indices, values } = skew;
  let ratio = 0;
  for (let left = degrees[first], a = starts[first], b = starts[second]; left > 0; left--, a++, b++) {
    while (roles[indices[a]] === Role.Gone) a++;
    while (roles[indices[b]] === Role.Gone) b++;
    ratio ||= values[a] / values[b];
    if (indices[a] !== indices[b] || Math.abs(values[a] - ratio * values[b]) > 0.01 * ROUNDING * Math.abs(values[a]))
      return 0;
  }
  return ratio;
}

/** Tries to drop `index`, whose row is `ratio` times that of `other`. */
function dropMultiple(state: State, index: number, other: number, ratio: number, exact: boolean): boolean {
  const sign = requiredSign(state, index);
  const otherSign = requiredSign(state, other);
  if (otherSign === 0 || sign * otherSign * ratio > 0) {
    if ((!exact && otherSign !== 0) || !state.take(new Implied(index, sign, other, ratio), [index, other]))
      return false;
  } else {
    if (sign === 0 || !exact || !state.take(new Opposite(index, other, ratio, otherSign), [index, other])) return false;
    state.roles[other] = Role.Free;
    state.pending.push(other);
  }
  state.remove(index);
  return true;
}

/** @param isExact Whether a reduction may rely on the present value of q at an index. */
export function removeDuplicates(state: State, isExact: (index: number) => boolean): void {
  const plain: number[] = [];
  for (let index = 0; index < state.size; index++)
    if (state.degrees[index] > 0 && state.isPlain(index)) plain.push(index);
  const heads = ints(2 * plain.length + 1).fill(-1);
  const next = ints(plain.length);
  const hashes = ints(plain.length);
  plain.forEach((index, k) => {
    const bucket = (hashes[k] = hashRow(state, index)) % heads.length;
    // A few earlier rows are enough to find a bound's repeat or its opposite, and keep the work linear.
    for (let earlier = heads[bucket], tries = 0; earlier >= 0 && tries < 4; earlier = next[earlier], tries++) {
      const other = plain[earlier];
      const ratio = hashes[earlier] === hashes[k] && state.isPlain(other) ? findRatio(state, index, other) : 0;
      if (ratio === 0) continue;
      if (dropMultiple(state, index, other, ratio, isExact(index))) return;
      dropMultiple(state, other, index, 1 / ratio, isExact(index));
    }
    next[k] = heads[bucket];
    heads[bucket] = k;
  });
}
