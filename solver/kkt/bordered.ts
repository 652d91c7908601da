// Eliminates a spectral block and its copies, the inner nodes, ahead of the sparse factor of the outer ones:
//
//   [ B  C' ]      B is H on the block, with a tree of copies at each entry. Its inverse is applied, never formed.
//   [ C  K  ]      The outer nodes that C touches are the border, on which K - C inverse(B) C' is dense.
import type { Pair } from "../cones/cone.js";
import { ints, reals } from "../linalg/arrays.js";
import { createSparseMatrices, type SparseMatrices } from "../linalg/kernels.generated.js";
import type { CliqueSlots } from "../linalg/ldl.js";
import { addLine, compress, lineProduct, type Sparse } from "../linalg/sparse.js";
import { forEachEntry } from "../linalg/triangle.js";
import type { Reals, Workspace } from "../linalg/workspace.js";
import { flipInner, type PatternBuilder } from "./pattern.js";
import type { SpectralBlock } from "./spectral.js";

/** A row of C with more entries than this many times the block's order is quicker to solve for than to rotate. */
const DENSE_ROW = 2;

export class BorderedBlock {
  /** The border's nodes. The first `sparse.count` touch a few entries of the block, and no copies. */
  readonly border: Int32Array;
  /** The matrix's entries, in the order of the pattern. */
  readonly entries: Reals;
  /** For each inner node: its index, its parent, and the place among the entries of its link to that. */
  private readonly indices: Int32Array;
  private readonly parents: Int32Array;
  private readonly linkPlaces: Int32Array;
  private readonly diagonalPlaces: [place: number, inner: number][] = [];
  private readonly pivots: Float64Array;
  private readonly multipliers: Float64Array;
  /** C by rows, with the place of each value among the entries. */
  private readonly coupling: Sparse;
  private readonly couplingPlaces: Int32Array;
  private readonly sparse: SparseMatrices;
  private readonly rotated: Reals;
  private readonly complement: Reals;
  private readonly inner: Reals;
  private readonly outer: Reals;

  /** Takes the entries of inner nodes out of the pattern: each is left as a zero on the first node's diagonal. */
  constructor(
    private readonly space: Workspace,
    private readonly block: SpectralBlock,
    private readonly pattern: PatternBuilder,
    private readonly split: number,
  ) {
    const { nodes, rows, columns } = pattern;
    const size = nodes.reduce((most, node) => Math.max(most, flipInner(node) + 1), 0);
    [this.indices, this.parents, this.linkPlaces] = [ints(size), ints(size), ints(size)];
    nodes.forEach((node, index) => flipInner(node) >= 0 && (this.indices[flipInner(node)] = index));
    const [touching, touched, places]: number[][] = [[], [], []];
    for (let at = 0; at < pattern.count; at++) {
      const [later, earlier] = [flipInner(Math.min(rows[at], columns[at])), flipInner(Math.max(rows[at], columns[at]))];
      if (later < 0) continue;
      if (earlier < 0) {
        touching.push(flipInner(earlier));
        touched.push(later);
        places.push(at);
      } else if (later === earlier) {
        this.diagonalPlaces.push([at, later]);
      } else {
        const [child, parent] = earlier < block.size ? [later, earlier] : [earlier, later];
        [this.parents[child], this.linkPlaces[child]] = [parent, at];
      }
      rows[at] = columns[at] = 0;
    }
    const costs = new Map<number, number>();
    touching.forEach((node, k) => costs.set(node, (costs.get(node) ?? 0) + (touched[k] < block.size ? 1 : size)));
    const sorted = [...costs].sort((a, b) => a[1] - b[1]);
    const ranks = new Map(sorted.map(([node], rank) => [node, rank]));
    this.border = Int32Array.from(ranks.keys());
    this.coupling = compress(
      ranks.size,
      touching.map((node) => ranks.get(node) ?? 0),
      touched,
      places,
    );
    this.couplingPlaces = Int32Array.from(this.coupling.values);
    this.sparse = this.describeSparse(sorted.filter(([, cost]) => cost <= DENSE_ROW * block.degree).length);
    this.rotated = space.reals(this.sparse.count * block.degree);
    this.complement = space.reals(this.sparse.count ** 2);
    this.entries = space.reals(pattern.count);
    [this.pivots, this.multipliers] = [reals(size), reals(size)];
    [this.inner, this.outer] = [space.reals(size), space.reals(pattern.sources.length)];
  }

  private describeSparse(count: number): SparseMatrices {
    const { space, block, coupling } = this;
    const [rows, columns] = [ints(block.size), ints(block.size)];
    forEachEntry(block.degree, (i, j, at) => ([rows[at], columns[at]] = [i, j]));
    const used = coupling.indices.subarray(0, coupling.starts[count]);
    return createSparseMatrices(space, {
      count,
      starts: space.intsOf(coupling.starts),
      rows: space.intsOf(used.map((at) => rows[at])),
      columns: space.intsOf(used.map((at) => columns[at])),
      values: space.reals(used.length),
    });
  }

  private signOf(inner: number): number {
    return this.indices[inner] < this.split ? 1 : -1;
  }

  /** Takes B and C out of `entries`, and factors B. */
  factor(point: Pair): void {
    const { entries, pivots, multipliers, parents, block, coupling, sparse } = this;
    const take = (place: number): number => {
      const value = entries[place];
      entries[place] = 0;
      return value;
    };
    pivots.fill(0);
    for (const [place, inner] of this.diagonalPlaces) pivots[inner] += take(place);
    for (let copy = block.size; copy < pivots.length; copy++) {
      const link = take(this.linkPlaces[copy]);
      multipliers[copy] = link / pivots[copy];
      pivots[parents[copy]] -= link * multipliers[copy];
    }
    this.couplingPlaces.forEach((place, at) => (coupling.values[at] = take(place)));
    for (let at = 0; at < sparse.values.length; at++)
      sparse.values[at] = coupling.values[at] * (sparse.rows[at] === sparse.columns[at] ? 0.5 : Math.SQRT1_2);
    block.completeScaling(point);
    block.setShift(Math.abs(pivots[0]));
  }

  /** Subtracts C inverse(B) C' from the values of the outer factor. */
  subtractComplement({ columnSlots, offsetStarts, rowOffsets }: CliqueSlots, values: Reals): void {
    const { block, sparse, complement, coupling, inner } = this;
    const subtract = (i: number, j: number, value: number): void => {
      const [first, second] = columnSlots[i] <= columnSlots[j] ? [i, j] : [j, i];
      values[columnSlots[first] + rowOffsets[offsetStarts[first] + second]] -= value;
    };
    this.space.kernels.weighRotatedProducts(
      sparse,
      block.degree,
      block.vectors,
      block.weights,
      this.rotated,
      complement,
    );
    for (let j = 0; j < sparse.count; j++)
      for (let i = j; i < sparse.count; i++) subtract(i, j, this.signOf(0) * complement[i + j * sparse.count]);
    for (let i = sparse.count; i < this.border.length; i++) {
      addLine(coupling, i, 1, inner.fill(0));
      this.solveInner();
      for (let j = 0; j <= i; j++) subtract(i, j, lineProduct(coupling, j, inner));
    }
  }

  /** Multiplies `inner` by the inverse of B. */
  private solveInner(): void {
    const { inner, parents, multipliers, pivots, block } = this;
    for (let copy = block.size; copy < inner.length; copy++) inner[parents[copy]] -= multipliers[copy] * inner[copy];
    block.solveShifted(this.signOf(0), inner);
    for (let copy = inner.length - 1; copy >= block.size; copy--)
      inner[copy] = inner[copy] / pivots[copy] - multipliers[copy] * inner[parents[copy]];
  }

  /** Multiplies x by the inverse of M + H. `solveOuter` does that for a vector with an entry for each outer node. */
  solve(x: Reals, solveOuter: (outer: Reals) => void): void {
    const { inner, outer, indices, border, coupling } = this;
    const { sources, signs } = this.pattern;
    const loadInner = (): void => indices.forEach((index, k) => (inner[k] = this.signOf(k) * x[index]));
    loadInner();
    this.solveInner();
    sources.forEach((index, node) => (outer[node] = index < 0 ? 0 : x[index]));
    border.forEach((node, k) => (outer[node] -= signs[node] * lineProduct(coupling, k, inner)));
    solveOuter(outer);
    loadInner();
    border.forEach((node, k) => addLine(coupling, k, -outer[node], inner));
    this.solveInner();
    indices.forEach((index, k) => (x[index] = inner[k]));
    sources.forEach((index, node) => index >= 0 && (x[index] = outer[node]));
  }
}
