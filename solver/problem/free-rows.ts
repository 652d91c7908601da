// Rows that are no constraint, whatever their cone.
import { type ConeList, isLinear, Kind } from "../cones/kinds.js";
import { ints, largest } from "../linalg/arrays.js";
import type { Sparse } from "../linalg/sparse.js";
import { NO_BOUND, type Problem } from "./problem.js";

/** A number is rounding noise when it is below this share of the numbers beside it, and below this size too. */
export const NOISE = { share: 1e-13, size: 1e-10 };
/** A larger b beside tiny entries is more likely a row in small units. */
const LARGEST_NOISY_B = 1e-12;

function selectRows({ kinds, starts, indices }: ConeList, selects: (kind: number, row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let k = 0; k < kinds.length; k++) {
    if (!isLinear(kinds[k])) continue;
    for (let at = starts[k]; at < starts[k + 1]; at++) if (selects(kinds[k], indices[at])) rows.push(indices[at]);
  }
  return rows;
}

/** The rows that their `b` leaves without a bound. */
export function unboundedRows({ b, constraintCones }: Problem): number[] {
  if (largest(b) < NO_BOUND) return [];
  return selectRows(constraintCones, (kind, row) =>
    kind === Kind.NonNeg ? b[row] >= NO_BOUND : kind === Kind.NonPos && b[row] <= -NO_BOUND,
  );
}

export function hasTinyEntry(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (Math.abs(values[at]) <= NOISE.size && values[at] !== 0) return true;
  return false;
}

function isNoise(value: number, beside: number): boolean {
  return Math.abs(value) <= NOISE.size && Math.abs(value) <= NOISE.share * beside;
}

/** For each matrix, its rows that hold no data, and whether they hold noise. It outlives many changes of b. */
const rowsWithoutData = new WeakMap<Sparse, Map<number, boolean>>();

function findRowsWithoutData({ starts, indices, values }: Sparse, rows: number): Map<number, boolean> {
  const [hasData, hasNoise] = [ints(rows), ints(rows)];
  const mayHaveNoise = hasTinyEntry(values);
  for (let j = 0; j + 1 < starts.length; j++) {
    const most = mayHaveNoise ? largest(values, starts[j], starts[j + 1]) : 0;
    for (let at = starts[j]; at < starts[j + 1]; at++)
      (isNoise(values[at], most) ? hasNoise : hasData)[indices[at]] = 1;
  }
  const found = new Map<number, boolean>();
  for (let row = 0; row < rows; row++) if (!hasData[row]) found.set(row, hasNoise[row] === 1);
  return found;
}

/** The linear rows whose b and entries are all what rounding leaves of zeros, such as 0.1 + 0.2 - 0.3. */
export function noiseRows({ A, b, constraintCones }: Problem): number[] {
  const rows = rowsWithoutData.get(A) ?? findRowsWithoutData(A, b.length);
  rowsWithoutData.set(A, rows);
  if (rows.size === 0) return [];
  const bounds = Math.max(1, largest(b));
  const noisy = new Set<number>();
  for (const [row, hasNoise] of rows)
    if (isNoise(b[row], bounds) && (hasNoise ? Math.abs(b[row]) <= LARGEST_NOISY_B : b[row] !== 0)) noisy.add(row);
  return noisy.size === 0 ? [] : selectRows(constraintCones, (kind, row) => kind !== Kind.Free && noisy.has(row));
}
