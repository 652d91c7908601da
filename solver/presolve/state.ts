// Presolve sees both problems as one: find u = (x, y) in the cones and v = Mu + q in their duals, with
// M = [P A'; -A 0] and q = (c, b). Each reduction is then written once, and serves rows and variables alike.
import { accumulate, copyInts, ints, reals } from "../linalg/arrays.js";
import { lineProduct, type Sparse } from "../linalg/sparse.js";
import { type ConeList, DUAL_KINDS, isLinear, Kind } from "../problem/cones.js";
import { type Candidate, type Problem, unboundedRows } from "../problem/problem.js";

/** What is known of an index's entry of u. `Gone` is 0, so that a fresh array holds no one. */
export const Role = { Gone: 0, Free: 1, NonNeg: 2, InBlock: 3 } as const;

/** A cone of u that ties several indices together. */
export interface Block {
  kind: number;
  indices: Int32Array;
  readonly alpha: number;
}

/** q as the reductions have changed it. */
export interface Constants {
  readonly q: Float64Array;
  /** The sizes of the terms that each entry of q was summed from, which bound its rounding error. */
  readonly magnitudes: Float64Array;
  /** What the reductions have moved out of the objective. */
  offset: number;
}

/** One reduction. Points are in the user's units, and hold zeros at indices that earlier reductions removed. */
export interface Step {
  /** Applies the reduction to the constants. False if it does not hold for them. */
  apply(state: State, constants: Constants): boolean;
  /** Restores the removed entries. `weight` is 1 for a solution, and 0 for a ray, which ignores the constants. */
  undo(state: State, point: Candidate, weight: number): void;
  /** Turns a point of the problem before the reduction into one of the problem after it, where that takes work. */
  carry?(state: State, point: Candidate): void;
}

/** Differences below this share of their terms are rounding. */
export const ROUNDING = 1e-13;

function skewMatrix({ A, b, c }: Problem): Sparse {
  const n = c.length;
  const count = A.values.length;
  const skew = { starts: ints(n + b.length + 1), indices: ints(2 * count), values: reals(2 * count) };
  for (let j = 0; j < n; j++) skew.starts[j + 1] = A.starts[j + 1] - A.starts[j];
  for (let at = 0; at < count; at++) skew.starts[n + A.indices[at] + 1]++;
  const next = copyInts(accumulate(skew.starts));
  skew.values.set(A.values);
  for (let j = 0; j < n; j++) {
    for (let at = A.starts[j]; at < A.starts[j + 1]; at++) {
      const place = next[(skew.indices[at] = n + A.indices[at])]++;
      skew.indices[place] = j;
      skew.values[place] = -A.values[at];
    }
  }
  return skew;
}

function addToConstants(
  { starts, indices, values }: Sparse,
  line: number,
  weight: number,
  { q, magnitudes }: Constants,
): void {
  for (let at = starts[line]; at < starts[line + 1]; at++) {
    q[indices[at]] += weight * values[at];
    magnitudes[indices[at]] += Math.abs(weight * values[at]);
  }
}

export function readConstants({ b, c, sense }: Problem, looseRows: readonly number[]): Constants {
  const q = reals(c.length + b.length);
  const magnitudes = reals(q.length);
  for (let j = 0; j < c.length; j++) q[j] = sense * c[j];
  q.set(b, c.length);
  for (const row of looseRows) q[c.length + row] = 0;
  for (let i = 0; i < q.length; i++) magnitudes[i] = Math.abs(q[i]);
  return { q, magnitudes, offset: 0 };
}

/** The problem during presolve. The matrix never changes: indices leave it, and change their role or their factor. */
export class State {
  /** The number of variables: indices below it are entries of x. */
  readonly split: number;
  readonly size: number;
  /** M without P, by rows. */
  readonly skew: Sparse;
  readonly roles: Int32Array;
  /** The cone holds u / factor, and its dual holds v times factor. */
  readonly factors: Float64Array;
  /** The entries of each row of `skew` at indices that are not gone. */
  readonly degrees: Int32Array;
  readonly blocks: Block[] = [];
  readonly steps: Step[] = [];
  readonly looseRows: number[];
  /** Indices whose u is 0 from the start, and whose v is free. */
  readonly idle: number[] = [];
  readonly constants: Constants;
  /** Indices whose neighbours have changed since they were last looked at. */
  readonly pending: number[] = [];

  constructor(readonly problem: Problem) {
    this.split = problem.c.length;
    this.size = this.split + problem.b.length;
    this.skew = skewMatrix(problem);
    this.roles = ints(this.size);
    this.factors = reals(this.size).fill(1);
    this.degrees = ints(this.size);
    for (let i = 0; i < this.size; i++) this.degrees[i] = this.skew.starts[i + 1] - this.skew.starts[i];
    this.addCones(problem.variableCones, false);
    this.addCones(problem.constraintCones, true);
    this.looseRows = unboundedRows(problem);
    for (const row of this.looseRows) this.idle.push(this.split + row);
    for (const index of this.idle) this.remove(index);
    this.constants = readConstants(problem, this.looseRows);
  }

  private addCones({ kinds, starts, indices, alphas }: ConeList, dual: boolean): void {
    const all = copyInts(indices);
    if (dual) for (let at = 0; at < all.length; at++) all[at] += this.split;
    for (let k = 0; k < kinds.length; k++) {
      const kind = dual ? DUAL_KINDS[kinds[k]] : kinds[k];
      if (!isLinear(kind)) {
        this.addBlock(kind, all.subarray(starts[k], starts[k + 1]), alphas[k]);
        continue;
      }
      for (let at = starts[k]; at < starts[k + 1]; at++) {
        if (kind === Kind.Zero) this.idle.push(all[at]);
        else this.roles[all[at]] = kind === Kind.Free ? Role.Free : Role.NonNeg;
        if (kind === Kind.NonPos) this.factors[all[at]] = -1;
      }
    }
  }

  /** Adds a cone, as a simpler one if it is that. */
  addBlock(kind: number, indices: Int32Array, alpha: number): void {
    const isOrthant = indices.length === (kind === Kind.SOCRotated ? 2 : 1);
    for (let at = 0; at < indices.length; at++) this.roles[indices[at]] = isOrthant ? Role.NonNeg : Role.InBlock;
    if (isOrthant) return;
    if (kind === Kind.SDP && indices.length === 3) {
      this.blocks.push({ kind: Kind.SOCRotated, indices: Int32Array.of(indices[0], indices[2], indices[1]), alpha });
    } else {
      this.blocks.push({ kind, indices, alpha });
    }
  }

  remove(index: number): void {
    const { starts, indices } = this.skew;
    this.roles[index] = Role.Gone;
    for (let at = starts[index]; at < starts[index + 1]; at++) {
      if (--this.degrees[indices[at]] <= 1) this.pending.push(indices[at]);
    }
  }

  /** Records a step if it holds. */
  take(step: Step): boolean {
    if (!step.apply(this, this.constants)) return false;
    this.steps.push(step);
    return true;
  }

  isQuadratic(index: number): boolean {
    return index < this.split && this.problem.P.starts[index] < this.problem.P.starts[index + 1];
  }

  /** Whether an index is free or nonnegative, and untouched by P. */
  isPlain(index: number): boolean {
    return (this.roles[index] === Role.Free || this.roles[index] === Role.NonNeg) && !this.isQuadratic(index);
  }

  /** The place in `skew` of the first entry of a row that is not gone. */
  firstEntry(index: number): number {
    let at = this.skew.starts[index];
    while (this.roles[this.skew.indices[at]] === Role.Gone) at++;
    return at;
  }

  /** One entry of Mu. */
  rowProduct(index: number, u: Float64Array): number {
    const { P, sense } = this.problem;
    return lineProduct(this.skew, index, u) + (index < this.split ? sense * lineProduct(P, index, u) : 0);
  }

  /** Moves the origin of one entry of u by `amount`. */
  shift(index: number, amount: number, constants: Constants): void {
    if (amount === 0) return;
    const { q } = constants;
    addToConstants(this.skew, index, -amount, constants);
    if (index >= this.split) {
      constants.offset -= amount * q[index];
      return;
    }
    const before = q[index];
    addToConstants(this.problem.P, index, this.problem.sense * amount, constants);
    constants.offset += (amount * (before + q[index])) / 2;
  }
}
