import { accumulate, copyInts, ints } from "./arrays.js";
import type { Pattern } from "./sparse.js";

/** The pattern of a symmetric matrix: single entries, each in either triangle, and dense blocks. */
export interface SymmetricPattern {
  readonly size: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly cliques: readonly Int32Array[];
}

/** Each node's neighbours through the single entries, once each. */
export function adjacency({ size, rows, columns }: SymmetricPattern): Pattern {
  const starts = ints(size + 1);
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] === columns[at]) continue;
    starts[rows[at] + 1]++;
    starts[columns[at] + 1]++;
  }
  const next = copyInts(accumulate(starts));
  const indices = ints(starts[size]);
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] === columns[at]) continue;
    indices[next[rows[at]]++] = columns[at];
    indices[next[columns[at]]++] = rows[at];
  }
  const seenBy = next.fill(-1);
  let kept = 0;
  for (let node = 0, at = 0; node < size; node++) {
    for (const end = starts[node + 1]; at < end; at++) {
      if (seenBy[indices[at]] === node) continue;
      seenBy[indices[at]] = node;
      indices[kept++] = indices[at];
    }
    starts[node + 1] = kept;
  }
  return { starts, indices: indices.subarray(0, kept) };
}
