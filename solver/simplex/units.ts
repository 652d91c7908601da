// Units for a linear program, in powers of two so that they add no rounding.
import { powerOfTwoNear, reals } from "../linalg/arrays.js";
import type { Sparse } from "../linalg/sparse.js";

const PASSES = 3;
/** An entry below this share of the largest in its line may be noise, and does not pull the units its way. */
const WIDEST_RANGE = 1e-8;

/** Gives each line the unit that centres its entries on 1, or with `byLargest` that makes the largest 1. */
function balance(
  { starts, indices, values }: Sparse,
  lines: ArrayLike<number>,
  byLargest: boolean,
  units: Float64Array,
): void {
  for (let k = 0; k < lines.length; k++) {
    let least = Infinity;
    let most = 0;
    for (let at = starts[lines[k]], end = starts[lines[k] + 1]; at < end; at++) {
      const size = Math.abs(values[at]) * units[indices[at]];
      if (size > most) most = size;
      if (size < least && size > 0) least = size;
    }
    units[lines[k]] =
      most === 0 ? 1 : byLargest ? 1 / most : 1 / Math.sqrt(most * Math.max(least, WIDEST_RANGE * most));
  }
}

/** A unit for each of these columns and rows of a form's M, by geometric means. Other columns have 1, and other rows 0. */
export function chooseUnits(
  skew: Sparse,
  split: number,
  columns: ArrayLike<number>,
  rows: ArrayLike<number>,
): Float64Array {
  const units = reals(skew.starts.length - 1).fill(1, 0, split);
  for (let pass = 0; pass < PASSES; pass++) {
    balance(skew, rows, pass === PASSES - 1, units);
    balance(skew, columns, pass === PASSES - 1, units);
  }
  return units.map((unit) => unit && powerOfTwoNear(unit));
}

/** The power of two near the median size of the finite numbers that are not 0. */
export function typicalUnit(...lists: readonly Float64Array[]): number {
  const sizes = reals(lists.reduce((sum, list) => sum + list.length, 0));
  let count = 0;
  for (const list of lists)
    for (let i = 0; i < list.length; i++)
      if (list[i] !== 0 && Math.abs(list[i]) < Infinity) sizes[count++] = Math.abs(list[i]);
  return count > 0 ? powerOfTwoNear(sizes.subarray(0, count).sort()[count >> 1]) : 1;
}
