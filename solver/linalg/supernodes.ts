// The layout of a supernodal factor, as kernels/supernodal.ts describes it.
import { accumulate, copyInts, ints } from "./arrays.js";
import type { EliminationTree } from "./elimination-tree.js";
import { createSupernodalFactor, type SupernodalFactor } from "./kernels.generated.js";
import type { Pattern } from "./sparse.js";
import type { Ints, Workspace } from "./workspace.js";

/** Wide enough for a matrix product to run at full speed, and narrow enough to waste little above the diagonal. */
const WIDEST_PANEL = 128;
const WIDEST_BATCH = 64;

/** Whether a panel is worth its explicit zeros, which every solve must also read. */
function isWorthMerging(width: number, stored: number, zeros: number): boolean {
  return width <= WIDEST_PANEL && zeros <= (width <= 16 ? 0.15 : 0.06) * stored + (width <= 4 ? 1 : 0);
}

/** Cuts the columns into runs that are connected in the tree and nearly equal in pattern. Returns their bounds. */
function partition({ parents, counts }: EliminationTree): Int32Array {
  const size = parents.length;
  const firsts = ints(size + 1);
  const entries = ints(size);
  let count = 0;
  for (let column = 0; column < size; column++) {
    let first = column;
    let nonzeros = counts[column];
    while (count > 0 && parents[first - 1] >= first && parents[first - 1] <= column) {
      const width = column + 1 - firsts[count - 1];
      const stored = (width * (width + 1)) / 2 + width * (counts[column] - 1);
      if (!isWorthMerging(width, stored, stored - nonzeros - entries[count - 1])) break;
      first = firsts[--count];
      nonzeros += entries[count];
    }
    firsts[count] = first;
    entries[count++] = nonzeros;
  }
  firsts[count] = size;
  return firsts.subarray(0, count + 1);
}

/** Row i lies in every supernode on the paths from its entries up to its own. */
function fillRows(
  earlier: Pattern,
  tree: EliminationTree,
  firsts: Int32Array,
  owners: Int32Array,
  starts: Ints,
  rows: Ints,
): void {
  const count = firsts.length - 1;
  const next = copyInts(starts);
  const lastRows = ints(count).fill(-1);
  const above = ints(count);
  for (let s = 0; s < count; s++) above[s] = owners[Math.max(0, tree.parents[firsts[s + 1] - 1])];
  for (let row = 0; row < owners.length; row++) {
    rows[next[owners[row]]++] = row;
    lastRows[owners[row]] = row;
    for (let at = earlier.starts[row]; at < earlier.starts[row + 1]; at++) {
      for (let s = owners[earlier.indices[at]]; lastRows[s] !== row; s = above[s]) {
        lastRows[s] = row;
        rows[next[s]++] = row;
      }
    }
  }
}

function listUpdates(
  space: Workspace,
  firsts: Int32Array,
  owners: Int32Array,
  starts: Ints,
  rows: Ints,
): { updateStarts: Ints; updates: Ints } {
  const count = firsts.length - 1;
  const updateStarts = space.ints(count + 1);
  for (let s = 0; s < count; s++) {
    for (let at = starts[s] + firsts[s + 1] - firsts[s]; at < starts[s + 1]; at++) {
      if (owners[rows[at]] !== owners[rows[at - 1]]) updateStarts[owners[rows[at]] + 1]++;
    }
  }
  const next = copyInts(accumulate(updateStarts));
  const updates = space.ints(3 * updateStarts[count]);
  for (let s = 0, update = 0; s < count; s++) {
    for (let at = starts[s] + firsts[s + 1] - firsts[s]; at < starts[s + 1]; at++) {
      if (owners[rows[at]] !== owners[rows[at - 1]]) {
        update = 3 * next[owners[rows[at]]]++;
        updates[update] = s;
        updates[update + 1] = at - starts[s];
      }
      updates[update + 2]++;
    }
  }
  return { updateStarts, updates };
}

/** Allocates the factor, and returns it with the supernode of each column. */
export function layOutFactor(
  space: Workspace,
  tree: EliminationTree,
  earlier: Pattern,
): { factor: SupernodalFactor; owners: Int32Array } {
  const size = tree.order.length;
  const firstColumns = space.intsOf(partition(tree));
  const supernodes = firstColumns.length - 1;
  const rowStarts = space.ints(supernodes + 1);
  const panelStarts = space.ints(supernodes + 1);
  const owners = ints(size);
  let stored = 0;
  let tallest = 0;
  for (let s = 0; s < supernodes; s++) {
    const width = firstColumns[s + 1] - firstColumns[s];
    const height = width + tree.counts[firstColumns[s + 1] - 1] - 1;
    for (let column = firstColumns[s]; column < firstColumns[s + 1]; column++) owners[column] = s;
    rowStarts[s + 1] = rowStarts[s] + height;
    panelStarts[s + 1] = stored += width * height;
    tallest = Math.max(tallest, height);
  }
  const values = space.reals(stored);
  const rows = space.ints(rowStarts[supernodes]);
  fillRows(earlier, tree, firstColumns, owners, rowStarts, rows);
  const { updateStarts, updates } = listUpdates(space, firstColumns, owners, rowStarts, rows);
  const batchWidth = Math.min(WIDEST_BATCH, size);
  const factor = createSupernodalFactor(space, {
    size,
    supernodes,
    firstColumns,
    rowStarts,
    rows,
    panelStarts,
    values,
    batchWidth,
    updateStarts,
    updates,
    pivots: space.reals(size),
    signs: space.reals(size),
    magnitudes: space.reals(size),
    positions: space.ints(size),
    places: space.ints(tallest),
    batch: space.reals(batchWidth * (tallest + 1)),
  });
  return { factor, owners };
}
