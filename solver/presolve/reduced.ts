import { ints, reals } from "../linalg/arrays.js";
import { createRowMatrix, type RowMatrix } from "../linalg/kernels.generated.js";
import type { Sparse } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { Kind } from "../problem/cones.js";
import { type Block, Role, type State } from "./state.js";

/** Consecutive cones of u, of one kind and on one side. Cone k covers start + bounds[k] to start + bounds[k + 1]. */
export interface Batch {
  readonly kind: number;
  readonly start: number;
  readonly size: number;
  readonly bounds: readonly number[];
  readonly alphas: readonly number[];
}

/** What presolve leaves, renumbered so that the entries of x come first and each batch of cones is contiguous. */
export interface Reduced {
  readonly size: number;
  readonly split: number;
  readonly skew: RowMatrix;
  /** P, with a row for each entry of x. */
  readonly quadratic: RowMatrix;
  readonly batches: readonly Batch[];
  /** The index that each entry had in the whole problem. */
  readonly origins: Int32Array;
}

const BLOCK_KINDS = [Kind.SOC, Kind.SOCRotated, Kind.ExpPrimal, Kind.ExpDual, Kind.PowPrimal, Kind.PowDual, Kind.SDP];

class Layout {
  readonly batches: Batch[] = [];
  readonly origins: Int32Array;
  size = 0;

  constructor(private readonly state: State) {
    this.origins = ints(state.size);
  }

  addSide(first: number, end: number): void {
    this.addLinear(Kind.Free, Role.Free, first, end);
    this.addLinear(Kind.NonNeg, Role.NonNeg, first, end);
    const blocks = this.state.blocks.filter(({ indices }) => indices[0] >= first && indices[0] < end);
    for (const kind of blocks.length > 0 ? BLOCK_KINDS : []) {
      const ofKind = blocks.filter((block) => block.kind === kind);
      if (kind === Kind.SDP) for (const block of ofKind) this.addBlocks(kind, [block]);
      else if (ofKind.length > 0) this.addBlocks(kind, ofKind);
    }
  }

  private addLinear(kind: number, role: number, first: number, end: number): void {
    const start = this.size;
    for (let index = first; index < end; index++)
      if (this.state.roles[index] === role) this.origins[this.size++] = index;
    if (this.size > start) this.batches.push({ kind, start, size: this.size - start, bounds: [], alphas: [] });
  }

  private addBlocks(kind: number, blocks: readonly Block[]): void {
    const start = this.size;
    const bounds = [0];
    for (const { indices } of blocks) {
      for (let at = 0; at < indices.length; at++) this.origins[this.size++] = indices[at];
      bounds.push(this.size - start);
    }
    this.batches.push({ kind, start, size: this.size - start, bounds, alphas: blocks.map((block) => block.alpha) });
  }
}

function extract(
  space: Workspace,
  matrix: Sparse,
  weight: number,
  rows: Int32Array,
  places: Int32Array,
  factors: Float64Array,
): RowMatrix {
  let count = 0;
  for (let row = 0; row < rows.length; row++) count += matrix.starts[rows[row] + 1] - matrix.starts[rows[row]];
  const starts = space.ints(rows.length + 1);
  const columns = space.ints(count);
  const values = space.reals(count);
  for (let row = 0, end = 0; row < rows.length; row++) {
    const origin = rows[row];
    for (let at = matrix.starts[origin]; at < matrix.starts[origin + 1]; at++) {
      const column = places[matrix.indices[at]];
      if (column < 0) continue;
      columns[end] = column;
      values[end++] = weight * matrix.values[at] * (factors[row] * factors[column]);
    }
    starts[row + 1] = end;
  }
  return createRowMatrix(space, { starts, columns, values });
}

/** Returns the reduced problem, in which u is the user's divided by `factors`. */
export function buildReduced(space: Workspace, state: State): { reduced: Reduced; factors: Float64Array } {
  const layout = new Layout(state);
  layout.addSide(0, state.split);
  const split = layout.size;
  layout.addSide(state.split, state.size);
  const { size, batches } = layout;
  const origins = layout.origins.subarray(0, size);
  const places = ints(state.size).fill(-1);
  const factors = reals(size);
  for (let i = 0; i < size; i++) {
    places[origins[i]] = i;
    factors[i] = state.factors[origins[i]];
  }
  const skew = extract(space, state.skew, 1, origins, places, factors);
  const quadratic = extract(space, state.problem.P, state.problem.sense, origins.subarray(0, split), places, factors);
  return { reduced: { size, split, skew, quadratic, batches, origins }, factors };
}
