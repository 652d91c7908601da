// The bounds of the columns at a node, and what the rows imply from them.
import { ROUNDING } from "../acceptance/limits.js";
import { type Sparse, transpose } from "../linalg/sparse.js";
import { DISAGREEMENT, type Model, type Row, toSparse } from "./model.js";

/** A bound this near a whole number is not rounded past it, and a value this near one is taken for it. */
export const WHOLE_TOLERANCE = 1e-6;
/** In its least coefficient, or 1: what a row may be missed by, beyond rounding, before the bounds count as empty. */
const LEAST_MISS = 1e-7;
/** An implied bound of a continuous column must cut off this share of its range, or the rows would creep for ever. */
const LEAST_GAIN = 0.1;
/** The simplex method may put a column at any of its bounds, and so large a one costs the others their digits. */
const LARGEST_IMPLIED = 1e8;
/** The rows that one propagation visits, in times their number. */
const MOST_VISITS = 5;

export class Domain {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly isWhole: Uint8Array;
  private readonly rows: readonly Row[];
  private readonly byRows: Sparse;
  private readonly byColumns: Sparse;
  /** For each change: its column, and the bounds before it. */
  private readonly trail: number[] = [];
  private readonly queue: number[];
  private readonly isQueued: Uint8Array;

  constructor({ columns, rows }: Model) {
    this.lower = Float64Array.from(columns, ({ lower }) => lower);
    this.upper = Float64Array.from(columns, ({ upper }) => upper);
    this.isWhole = Uint8Array.from(columns, ({ isWhole }) => Number(isWhole));
    this.rows = rows;
    this.byRows = toSparse(rows);
    this.byColumns = transpose(this.byRows, columns.length);
    this.queue = [...rows.keys()];
    this.isQueued = new Uint8Array(rows.length).fill(1);
  }

  /** A state to come back to. */
  get mark(): number {
    return this.trail.length;
  }

  undo(mark: number): void {
    const { trail } = this;
    for (let at = trail.length - 3; at >= mark; at -= 3) {
      this.lower[trail[at]] = trail[at + 1];
      this.upper[trail[at]] = trail[at + 2];
    }
    trail.length = mark;
    this.clearQueue();
  }

  /** Narrows a column's bounds. Returns false, and leaves them, if nothing would be left. */
  restrict(j: number, lower: number, upper: number): boolean {
    if (lower > this.upper[j] || upper < this.lower[j]) return false;
    if (lower <= this.lower[j] && upper >= this.upper[j]) return true;
    this.trail.push(j, this.lower[j], this.upper[j]);
    this.lower[j] = Math.max(this.lower[j], lower);
    this.upper[j] = Math.min(this.upper[j], upper);
    const { starts, indices } = this.byColumns;
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      if (!this.isQueued[indices[at]]) this.queue.push(indices[at]);
      this.isQueued[indices[at]] = 1;
    }
    return true;
  }

  /** Returns false if the rows leave no point within the bounds. */
  propagate(): boolean {
    const { queue, rows } = this;
    let isFeasible = true;
    for (let next = 0; isFeasible && next < Math.min(queue.length, MOST_VISITS * rows.length); next++) {
      const i = queue[next];
      isFeasible = this.propagateSide(i, 1, rows[i].upper) && this.propagateSide(i, -1, -rows[i].lower);
      this.isQueued[i] = 0;
    }
    this.clearQueue();
    return isFeasible;
  }

  private clearQueue(): void {
    for (const i of this.queue) this.isQueued[i] = 0;
    this.queue.length = 0;
  }

  /** `sign` times the row is at most `side`. Its least activity is summed anew, since an updated one drifts. */
  private propagateSide(i: number, sign: number, side: number): boolean {
    if (side === Infinity) return true;
    const [{ starts, indices, values }, { lower, upper, isWhole }] = [this.byRows, this];
    let [room, slack, least, widest, open] = [side, ROUNDING * Math.abs(side), 1, 0, -1];
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const j = indices[at];
      const size = Math.abs(values[at]);
      const term = sign * values[at] * (sign * values[at] > 0 ? lower[j] : upper[j]);
      if (size < least) least = size;
      if (size * (upper[j] - lower[j]) > widest) widest = size * (upper[j] - lower[j]);
      if (term === -Infinity && open >= 0) return true;
      if (term === -Infinity) open = at;
      else {
        room -= term;
        slack += (isWhole[j] ? ROUNDING : DISAGREEMENT) * Math.abs(term);
      }
    }
    const isBound = starts[i + 1] - starts[i] === 1;
    if (open < 0 && room < -(slack + LEAST_MISS * least)) return false;
    if (room >= widest) return true;
    if (!isBound) room += slack;
    for (let at = open < 0 ? starts[i] : open; at < (open < 0 ? starts[i + 1] : open + 1); at++) {
      const j = indices[at];
      const value = sign * values[at];
      if (room >= Math.abs(value) * (upper[j] - lower[j])) continue;
      const from = open >= 0 ? 0 : value > 0 ? lower[j] : upper[j];
      this.imply(j, Math.sign(value), isBound ? side / value : from + room / value, isBound);
    }
    return true;
  }

  /** An upper bound for a positive direction, and else a lower one. It stops at the column's other bound. */
  private imply(j: number, direction: number, bound: number, isExact: boolean): void {
    const [near, far] = direction > 0 ? [this.upper[j], this.lower[j]] : [-this.lower[j], -this.upper[j]];
    const given = direction * bound;
    const end = Math.max(
      far,
      this.isWhole[j] ? Math.floor(given + WHOLE_TOLERANCE + ROUNDING * Math.abs(given)) : given,
    );
    if (!isExact && Math.abs(end) > LARGEST_IMPLIED && near === Infinity) return;
    const span = far > -Infinity ? near - far : Math.abs(near);
    if (!isExact && !this.isWhole[j] && near - end < LEAST_GAIN * span) return;
    if (direction > 0) this.restrict(j, -Infinity, end + 0);
    else this.restrict(j, 0 - end, Infinity);
  }
}
