import { Kind } from "../cones/kinds.js";
import { type Block, type Constants, copyConstants, type Form, rowProduct } from "../form/form.js";
import { ints, reals } from "../linalg/arrays.js";
import type { Sparse } from "../linalg/sparse.js";
import type { Candidate } from "../problem/problem.js";

/** What is known of an index's entry of u. `Gone` is 0, so that a fresh array holds no one. */
export const Role = { Gone: 0, Free: 1, NonNeg: 2, InBlock: 3 } as const;

/** One reduction. Points are in the units of the given form, and hold zeros at indices that earlier reductions removed. */
export interface Step {
  /** Applies the reduction to the constants. False if it does not hold for them. */
  apply(state: State, constants: Constants): boolean;
  /** Restores the removed entries. `weight` is 1 for a solution, and 0 for a ray, which ignores the constants. */
  undo(state: State, point: Candidate, weight: number): void;
  /** Turns a point of the problem before the reduction into one of the problem after it, where that takes work. */
  carry?(state: State, point: Candidate): void;
}

/** Weights, by index, for a sum of rows. */
export type Combination = ReadonlyMap<number, number>;

/** Differences below this share of their terms are rounding. */
export const ROUNDING = 1e-13;

/** The combination's constant over the terms that it is summed from, or 0 if that is rounding. */
export function marginOf(combination: Combination, { q, magnitudes }: Constants): number {
  let [sum, terms] = [0, 0];
  for (const [index, weight] of combination) {
    sum += weight * q[index];
    terms += Math.abs(weight) * magnitudes[index];
  }
  return Math.abs(sum) <= ROUNDING * terms ? 0 : sum / terms;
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

/** The problem during presolve. The pattern never changes: indices leave it, and change their role or their factor. */
export class State {
  /** The number of variables: indices below it are entries of x. */
  readonly split: number;
  readonly size: number;
  /** M without P, by rows. */
  skew: Sparse;
  readonly roles: Int32Array;
  /** The cone holds u / factor, and its dual holds v times factor. */
  readonly factors: Float64Array;
  /** The entries of each row of `skew` at indices that are not gone. */
  readonly degrees: Int32Array;
  readonly blocks: Block[] = [];
  readonly steps: Step[] = [];
  /** The rows of `skew` whose values the steps rest on. */
  readonly premises: number[] = [];
  /** Indices whose u is 0 from the start, and whose v is free. */
  readonly idle: number[] = [];
  readonly constants: Constants;
  /** Sums of equations whose entries cancel, and whose constants do not. */
  readonly inconsistent: Combination[] = [];
  /** Indices whose neighbours have changed since they were last looked at. */
  readonly pending: number[] = [];

  constructor(public form: Form) {
    const { kinds } = form;
    this.split = form.split;
    this.size = form.size;
    this.skew = form.skew;
    this.roles = ints(this.size);
    this.factors = reals(this.size).fill(1);
    this.degrees = ints(this.size);
    for (let i = 0; i < this.size; i++) {
      this.degrees[i] = this.skew.starts[i + 1] - this.skew.starts[i];
      this.roles[i] = kinds[i] === Kind.Free ? Role.Free : Role.NonNeg;
      if (kinds[i] === Kind.Zero) this.idle.push(i);
      if (kinds[i] === Kind.NonPos) this.factors[i] = -1;
    }
    for (const { kind, indices, alpha } of form.blocks) this.addBlock(kind, indices, alpha);
    for (const index of this.idle) this.remove(index);
    this.constants = copyConstants(form.constants);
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

  /** Records a step if it holds. @param rows Those of `skew` whose values it rests on. */
  take(step: Step, rows: Iterable<number>): boolean {
    if (!step.apply(this, this.constants)) return false;
    this.steps.push(step);
    for (const row of rows) this.premises.push(row);
    return true;
  }

  isQuadratic(index: number): boolean {
    return index < this.split && this.form.quadratic.starts[index] < this.form.quadratic.starts[index + 1];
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
    return rowProduct(this.form, index, u);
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
    addToConstants(this.form.quadratic, index, amount, constants);
    constants.offset += (amount * (before + q[index])) / 2;
  }
}
