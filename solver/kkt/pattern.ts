import type { EntrySink } from "../cones/cone.js";
import { ints } from "../linalg/arrays.js";
import type { Reduced } from "../transforms/reduced.js";
import type { ConeProduct } from "./product.js";

/** In place of a node, for the entries of an eliminated block. */
const ELIMINATED = -1;

/** The nodes of a spectral block and its copies are numbered down from -2. This maps each way between those and 0, 1, … */
export function flipInner(node: number): number {
  return -2 - node;
}

/** Numbers the nodes, and gathers the places of the entries. Extra nodes are known by numbers from `size` up. */
export class PatternBuilder implements EntrySink {
  readonly nodes: Int32Array;
  /** The index of each node, or -1 for an extra one. */
  readonly sources: number[] = [];
  readonly signs: number[] = [];
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  count = 0;
  /** The sign of the cone that is being described. */
  sign = 1;

  constructor({ size, split, copied }: Reduced, cones: ConeProduct, capacity: number) {
    this.nodes = ints(size);
    this.rows = ints(capacity);
    this.columns = ints(capacity);
    for (const block of cones.eliminated) this.nodes.fill(ELIMINATED, block.start, block.start + block.size);
    if (copied && cones.spectral) {
      const { start, size: entries } = cones.spectral;
      for (let k = 0; k < entries; k++) this.nodes[start + k] = flipInner(k);
      copied.copies.forEach((index, k) => (this.nodes[index] = flipInner(entries + k)));
    }
    for (let index = 0; index < size; index++) {
      if (this.nodes[index] < 0) continue;
      this.nodes[index] = this.sources.push(index) - 1;
      this.signs.push(index < split ? 1 : -1);
    }
  }

  entry(row: number, column: number): void {
    const size = this.nodes.length;
    this.rows[this.count] = row < size ? this.nodes[row] : row - size;
    this.columns[this.count++] = column < size ? this.nodes[column] : column - size;
  }

  node(sign: number): number {
    this.signs.push(sign * this.sign);
    return this.nodes.length + this.sources.push(-1) - 1;
  }

  /** Adds A and P. Returns the place of each entry among the values of `skew`, followed by those of `quadratic`. */
  addConstants({ split, skew, quadratic }: Reduced, places: Int32Array): Int32Array {
    for (let row = 0; row < split; row++) {
      if (this.nodes[row] === ELIMINATED) continue;
      for (let at = skew.starts[row]; at < skew.starts[row + 1]; at++) {
        if (this.nodes[skew.columns[at]] === ELIMINATED) continue;
        places[this.count] = at;
        this.entry(row, skew.columns[at]);
      }
      for (let at = quadratic.starts[row]; at < quadratic.starts[row + 1]; at++) {
        if (quadratic.columns[at] > row) continue;
        places[this.count] = skew.values.length + at;
        this.entry(row, quadratic.columns[at]);
      }
    }
    return places.subarray(0, this.count);
  }
}
