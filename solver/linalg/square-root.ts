// F with F'F = Q for a sparse semidefinite Q: Cholesky's method by columns, with the diagonal scaled to 1.
import { ints, invertPermutation, reals } from "./arrays.js";
import { orderPattern } from "./ordering.js";
import type { Sparse } from "./sparse.js";

/** A pivot and its column below this are what rounding has left of zeros. */
const NEGLIGIBLE = 1e-13;
/** Added to the diagonal in turn, where rounding in Q has left it short of semidefinite. */
const SHIFTS = [0, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3];

export interface RootRow {
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

function factorInOrder(
  Q: Sparse,
  scales: Float64Array,
  order: Int32Array,
  shift: number,
  checkpoint: () => void,
): RootRow[] | undefined {
  const places = invertPermutation(order);
  const rows: RootRow[] = [];
  /** For each step, the earlier rows whose next entry is there, each with that entry's place. */
  const due = Array.from(order, (): [RootRow, number][] => []);
  const [sums, seenAt] = [reals(order.length), ints(order.length).fill(-1)];
  for (let step = 0; step < order.length; step++) {
    if (step % 64 === 0) checkpoint();
    const touched: number[] = [];
    const add = (place: number, value: number): void => {
      if (seenAt[place] !== step) touched.push(place);
      sums[place] = seenAt[place] === step ? sums[place] + value : value;
      seenAt[place] = step;
    };
    const j = order[step];
    add(step, shift);
    for (let at = Q.starts[j]; at < Q.starts[j + 1]; at++)
      if (places[Q.indices[at]] >= step) add(places[Q.indices[at]], Q.values[at] / (scales[j] * scales[Q.indices[at]]));
    for (const [row, first] of due[step].splice(0)) {
      for (let at = first; at < row.indices.length; at++) add(row.indices[at], -row.values[first] * row.values[at]);
      if (first + 1 < row.indices.length) due[row.indices[first + 1]].push([row, first + 1]);
    }
    if (touched.every((place) => Math.abs(sums[place]) <= NEGLIGIBLE)) continue;
    if (!(sums[step] > Math.max(NEGLIGIBLE, shift) / 2)) return undefined;
    const indices = Int32Array.from(touched).sort();
    const row = { indices, values: Float64Array.from(indices, (place) => sums[place] / Math.sqrt(sums[step])) };
    rows.push(row);
    if (indices.length > 1) due[indices[1]].push([row, 1]);
  }
  return rows.map(({ indices, values }) => ({
    indices: indices.map((place) => order[place]),
    values: values.map((value, at) => value * scales[order[indices[at]]]),
  }));
}

/**
 * Undefined if Q, which has both triangles, is not semidefinite. `shift` is the share of its diagonal that was added.
 * @param reserve Is told how many entries F will have, and may throw.
 */
export function squareRoot(
  Q: Sparse,
  checkpoint: () => void,
  reserve?: (entries: number) => void,
): { rows: RootRow[]; shift: number } | undefined {
  const size = Q.starts.length - 1;
  const [columns, scales] = [ints(Q.indices.length), reals(size)];
  for (let j = 0; j < size; j++) {
    columns.fill(j, Q.starts[j], Q.starts[j + 1]);
    for (let at = Q.starts[j]; at < Q.starts[j + 1]; at++) if (Q.indices[at] === j) scales[j] = Math.sqrt(Q.values[at]);
  }
  const { order, counts } = orderPattern({ size, rows: Q.indices, columns, cliques: [] }, checkpoint).tree;
  reserve?.(counts.reduce((sum, count) => sum + count, 0));
  for (const shift of SHIFTS) {
    const rows = factorInOrder(Q, scales, order, shift, checkpoint);
    if (rows) return { rows, shift };
  }
  return undefined;
}
