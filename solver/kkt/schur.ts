// Prepares the constraint matrices of a semidefinite block for kernels/schur.ts.
import type { Semidefinite } from "../cones/semidefinite.js";
import { ints } from "../linalg/arrays.js";
import { createSchurPlan, type RowMatrix, type SchurPlan } from "../linalg/kernels.generated.js";
import type { CliqueSlots } from "../linalg/ldl.js";
import { triangleIndex } from "../linalg/triangle.js";
import { type Ints, perThread, type Reals, type Workspace } from "../linalg/workspace.js";

/** A matrix product does about this many multiplications in the time that a gather takes for one. */
const DENSE_SHARE = 8;
/** Fewer dense matrices do not repay packing them. */
const FEWEST_DENSE = 12;
const WIDEST_BATCH = 48;
/** What it costs to start a product, in entries read. */
const BATCH_OVERHEAD = 200;
/** The multiplications in a task for a thread, counted at the speed of a matrix product: some 100 µs. */
const TASK_WORK = 2e6;

/** The matrices of one block, each with the node of the Newton matrix that it belongs to. */
export interface BlockMatrices {
  readonly nodes: Int32Array;
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** The place of each entry among the values of M, or -1 for an entry that is 1. */
  readonly places: Int32Array;
}

export interface SchurComplement {
  readonly plan: SchurPlan;
  /** As in `BlockMatrices`, in the order of the plan. */
  readonly places: Int32Array;
  /** As in `addSchurColumns`. */
  readonly cuts: Ints;
  readonly columns: Reals;
}

/** The rows that a block would have if each of its entries were its own neighbour. */
function identityRows({ start, size }: Semidefinite): { starts: Int32Array; columns: Int32Array } {
  return { starts: ints(size + 1).map((_, i) => i), columns: ints(size).map((_, i) => start + i) };
}

/** An eliminated block has a matrix for each neighbour, and a kept one a unit matrix for each entry. Densest first. */
export function collectMatrices(block: Semidefinite, skew: RowMatrix): BlockMatrices {
  const source = block.eliminated ? { ...skew, starts: skew.starts.subarray(block.start) } : identityRows(block);
  const counts = new Map<number, number>();
  for (let at = source.starts[0]; at < source.starts[block.size]; at++) {
    counts.set(source.columns[at], (counts.get(source.columns[at]) ?? 0) + 1);
  }
  const sorted = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  const starts = ints(sorted.length + 1);
  const next = new Map<number, number>();
  sorted.forEach(([node, count], k) => {
    next.set(node, starts[k]);
    starts[k + 1] = starts[k] + count;
  });
  const total = starts[sorted.length];
  const rows = ints(total);
  const columns = ints(total);
  const places = ints(total);
  for (let j = 0, entry = 0; j < block.degree; j++) {
    for (let i = j; i < block.degree; i++, entry++) {
      for (let at = source.starts[entry]; at < source.starts[entry + 1]; at++) {
        const place = next.get(source.columns[at]) ?? 0;
        next.set(source.columns[at], place + 1);
        rows[place] = i;
        columns[place] = j;
        places[place] = block.eliminated ? at : -1;
      }
    }
  }
  return { nodes: Int32Array.from(sorted, ([node]) => node), starts, rows, columns, places };
}

/** How many of the matrices, which stand densest first, are also held in full. */
function countDense(starts: Int32Array, entries: number): number {
  let count = 0;
  while (count + 1 < starts.length && DENSE_SHARE * (starts[count + 1] - starts[count]) >= entries) count++;
  return count >= FEWEST_DENSE && entries > DENSE_SHARE ? count : 0;
}

/** While the later matrices have more entries than the block, it pays to read them once for several columns. */
function countBatched(starts: Int32Array, order: number): number {
  const total = starts[starts.length - 1];
  const count = starts.findIndex((start) => total - start < order * order + BATCH_OVERHEAD);
  return count - (count % 8);
}

export function planSchur(
  space: Workspace,
  order: number,
  matrices: BlockMatrices,
  slots: CliqueSlots,
): SchurComplement {
  const { nodes, starts, rows, columns } = matrices;
  const places = ints(rows.length);
  const entries = (order * (order + 1)) / 2;
  const denseCount = countDense(starts, entries);
  const batchedCount = Math.max(denseCount, countBatched(starts, order));
  const batchWidth = batchedCount === 0 ? 0 : Math.min(WIDEST_BATCH, 8 * Math.ceil(Math.max(1, denseCount) / 8));
  const plan = createSchurPlan(space, {
    ...slots,
    order,
    count: nodes.length,
    starts: space.intsOf(starts),
    rows: space.ints(rows.length),
    columns: space.ints(rows.length),
    values: space.reals(rows.length),
    rowCounts: space.ints(nodes.length),
    denseCount,
    dense: space.reals(denseCount * entries),
    batchedCount,
    batchWidth,
    packedPlaces: space.ints(batchedCount > 0 ? rows.length : 0),
  });
  const uses = ints(order);
  const next = ints(order);
  for (let k = 0; k < nodes.length; k++) {
    const first = starts[k];
    const end = starts[k + 1];
    for (let at = first; at < end; at++) {
      uses[rows[at]]++;
      uses[columns[at]]++;
    }
    // Each entry goes to the busier of its two lines, so that few lines cover the matrix.
    const lines: number[] = [];
    for (let at = first; at < end; at++) {
      const row = rows[at];
      if (uses[columns[at]] >= uses[row]) {
        rows[at] = columns[at];
        columns[at] = row;
      }
      if (next[rows[at]]++ === 0) lines.push(rows[at]);
    }
    let place = first;
    for (const line of lines) next[line] = (place += next[line]) - next[line];
    for (let at = first; at < end; at++) {
      place = next[rows[at]]++;
      plan.rows[place] = rows[at];
      plan.columns[place] = columns[at];
      places[place] = matrices.places[at];
      uses[rows[at]] = uses[columns[at]] = 0;
    }
    for (const line of lines) next[line] = 0;
    plan.rowCounts[k] = lines.length;
  }
  for (let at = 0; at < plan.packedPlaces.length; at++)
    plan.packedPlaces[at] = triangleIndex(order, plan.rows[at], plan.columns[at]);
  const work = space.reals(Math.max(1, batchWidth) * nodes.length + batchWidth * entries);
  return { plan, places, cuts: space.intsOf(cutColumns(plan)), columns: work };
}

/** Where the tasks begin. They take whole batches. */
function cutColumns({ order, count, starts, rowCounts, batchedCount, batchWidth }: SchurPlan): number[] {
  const cuts = [0];
  for (let i = 0, work = 0; i < count; i++) {
    const later = starts[count] - starts[i];
    work += Math.min(4 * DENSE_SHARE * rowCounts[i] * later, DENSE_SHARE * later + 2 * rowCounts[i] * order * order);
    if (i + 1 < count && (work < TASK_WORK || (i + 1 < batchedCount && (i + 1) % batchWidth > 0))) continue;
    cuts.push(i + 1);
    work = 0;
  }
  return cuts;
}

/** Adds sign times the complement, at the block's present scaling, to the values of the factor. */
export function addSchur(
  { team }: Workspace,
  { plan, cuts, columns }: SchurComplement,
  block: Semidefinite,
  sign: number,
  values: Reals,
): void {
  const tasks = cuts.length - 1;
  const scratch = { byteOffset: block.scratch.byteOffset, privateBytes: 16 * plan.order ** 2 };
  team.run("addSchurColumns", tasks, tasks * TASK_WORK, [
    plan,
    cuts,
    sign,
    block.left,
    block.inverse,
    scratch,
    perThread(columns),
    values,
  ]);
}

export function loadSchur({ plan, places }: SchurComplement, skew: Float64Array): void {
  const { order, starts, rows, columns, values, dense, denseCount } = plan;
  for (let at = 0; at < places.length; at++)
    values[at] = (places[at] < 0 ? 1 : skew[places[at]]) * (rows[at] === columns[at] ? 0.5 : Math.SQRT1_2);
  for (let k = 0; k < denseCount; k++) {
    for (let at = starts[k]; at < starts[k + 1]; at++)
      dense[k + denseCount * triangleIndex(order, rows[at], columns[at])] = values[at];
  }
}
