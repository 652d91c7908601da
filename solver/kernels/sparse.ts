import { Ints, Pick, Reals } from "./arrays";

/** Compressed rows: row i holds entries starts[i] to starts[i + 1]. */
@unmanaged
export class RowMatrix {
  starts: Ints;
  columns: Ints;
  values: Reals;
}

/** out_i += weight (M x)_i for the rows first <= i < end. */
export function addRowProducts(matrix: RowMatrix, first: i32, end: i32, weight: f64, x: Reals, out: Reals): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  let at = starts[first];
  for (let row = first; row < end; row++) {
    const stop = starts[row + 1];
    if (at == stop) continue;
    let even = 0.0;
    let odd = 0.0;
    for (; at + 2 <= stop; at += 2) {
      even += values[at] * x[columns[at]];
      odd += values[at + 1] * x[columns[at + 1]];
    }
    if (at < stop) {
      even += values[at] * x[columns[at]];
      at++;
    }
    out[row] += weight * (even + odd);
  }
}

/** out += weight M' x, taking only the rows first <= i < end of M and of x. */
export function addColumnProducts(matrix: RowMatrix, first: i32, end: i32, weight: f64, x: Reals, out: Reals): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  let at = starts[first];
  for (let row = first; row < end; row++) {
    for (const stop = starts[row + 1]; at < stop; at++) out[columns[at]] += weight * x[row] * values[at];
  }
}

/**
 * The largest of `least` and (|errors_i| - |slacks_i|) / (floors_i + |constants_i| + (|M||x|)_i), for the rows first <= i < end.
 * A row that cannot be the largest is passed over unread.
 */
export function largestRowError(
  matrix: RowMatrix,
  first: i32,
  end: i32,
  x: Reals,
  constants: Reals,
  errors: Reals,
  slacks: Reals,
  floors: Reals,
  least: f64,
): f64 {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  let most = least;
  for (let row = first; row < end; row++) {
    const excess = abs(errors[row]) - abs(slacks[row]);
    let terms = floors[row] + abs(constants[row]);
    for (let at = starts[row], stop = starts[row + 1]; at < stop && excess > most * terms; at++)
      terms += abs(values[at] * x[columns[at]]);
    if (excess > most * terms) most = excess / terms;
  }
  return most;
}

/** out_i = values[places_i] */
export function gather(size: i32, values: Reals, places: Ints, out: Reals): void {
  for (let i = 0; i < size; i++) out[i] = values[places[i]];
}

/** out[slots_i] += weight values_i */
export function scatterAdd(size: i32, weight: f64, values: Reals, slots: Ints, out: Reals): void {
  for (let i = 0; i < size; i++) out[slots[i]] += weight * values[i];
}

/** out_i = max(out_i, weight max_j |M_ij| units_j) */
export function raiseToRowMaxima(matrix: RowMatrix, rows: i32, weight: f64, units: Reals, out: Reals): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = 0, at = 0; row < rows; row++) {
    let most = 0.0;
    for (const stop = starts[row + 1]; at < stop; at++) most = Pick.larger(most, abs(values[at]) * units[columns[at]]);
    out[row] = Pick.larger(out[row], weight * most);
  }
}

/** out_i = the sum over row i of log2 |M_ij|, to within 0.05 a term: read off the bits of each number. */
export function sumRowLogarithms(matrix: RowMatrix, rows: i32, out: Reals): void {
  const starts = matrix.starts;
  const values = matrix.values;
  for (let row = 0, at = 0; row < rows; row++) {
    let sum = 0.0;
    for (const stop = starts[row + 1]; at < stop; at++) {
      sum += ((reinterpret<i64>(abs(values[at])) >> 32) as i32 as f64) / 1048576.0 - 1023;
    }
    out[row] = sum;
  }
}

/** out_i = base_i + the sum of x_j over the entries (i, j), for the rows first <= i < end. */
export function sumNeighbours(matrix: RowMatrix, first: i32, end: i32, base: Reals, x: Reals, out: Reals): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  for (let row = first, at = starts[first]; row < end; row++) {
    let sum = base[row];
    for (const stop = starts[row + 1]; at < stop; at++) sum += x[columns[at]];
    out[row] = sum;
  }
}

/** M_ij *= left_i right_j */
export function scaleMatrix(matrix: RowMatrix, rows: i32, left: Reals, right: Reals): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = 0, at = 0; row < rows; row++) {
    for (const stop = starts[row + 1]; at < stop; at++) values[at] *= left[row] * right[columns[at]];
  }
}
