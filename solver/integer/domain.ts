// The bounds of the columns at a node, and what the rows and cones imply from them. Column j has the bounds 2j, its lower
// one, and 2j + 1.
import { ROUNDING } from "../acceptance/limits.js";
import { CONES } from "../cones/table.js";
import { ints, reals } from "../linalg/arrays.js";
import { type Sparse, transpose } from "../linalg/sparse.js";
import type { Effort } from "./effort.js";
import { DISAGREEMENT, type Model, type ModelCone, type Row } from "./model.js";

/** A bound this near a whole number is not rounded past it, and a value this near one is taken for it. */
export const WHOLE_TOLERANCE = 1e-6;
/** In its least coefficient, or 1: what a row may be missed by, beyond rounding, before the bounds count as empty. */
const LEAST_MISS = 1e-7;
/** An implied bound of a continuous column must cut off this share of its range, or the rows would creep for ever. */
export const LEAST_GAIN = 0.1;
/** The simplex method may put a column at any of its bounds, and so large a one costs the others their digits. */
export const LARGEST_IMPLIED = 1e8;
/** The constraints that one propagation visits, in times their number. */
const MOST_VISITS = 5;
const CONE_WORK = 100;

/** Each finite side of a row as Σ value bound ≤ side, over the bounds that make the sum least. Then each cone's bounds. */
function toConstraints(
  rows: readonly Row[],
  cones: readonly ModelCone[],
): { matrix: Sparse; sides: number[]; leeways: Float64Array } {
  let room = 6 * cones.length;
  for (const { columns, lower, upper } of rows) room += columns.length * (+(lower > -Infinity) + +(upper < Infinity));
  const [starts, indices, values, sides] = [[0], ints(room), reals(room), [] as number[]];
  const leeways = reals(2 * rows.length);
  let end = 0;
  const addSide = (row: Row, sign: number, side: number): void => {
    if (side === Infinity) return;
    for (let at = 0; at < row.columns.length; at++, end++) {
      values[end] = sign * row.values[at];
      indices[end] = 2 * row.columns[at] + (values[end] > 0 ? 0 : 1);
    }
    starts.push(end);
    leeways[sides.length] = row.leeway;
    sides.push(side);
  };
  for (const row of rows) {
    addSide(row, 1, row.upper);
    addSide(row, -1, -row.lower);
  }
  for (const { entries } of cones) {
    for (const { column, scale } of entries) for (const k of scale === 0 ? [] : [0, 1]) indices[end++] = 2 * column + k;
    starts.push(end);
  }
  const matrix = {
    starts: Int32Array.from(starts),
    indices: indices.subarray(0, end),
    values: values.subarray(0, end),
  };
  return { matrix, sides, leeways };
}

export class Domain {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly isWhole: Uint8Array;
  private readonly cones: readonly ModelCone[];
  private readonly sides: readonly number[];
  private readonly leeways: Float64Array;
  private readonly tolerance: number;
  private readonly byConstraints: Sparse;
  private readonly byBounds: Sparse;
  /**
   * For each constraint: its side less its finite terms, the number of the others, and the most that one can move. They
   * drift as they are updated, so they only say which constraints are worth a visit.
   */
  private readonly rooms: Float64Array;
  private readonly openTerms: Int32Array;
  private readonly widest: Float64Array;
  /** For each change: its bound, and the value before it. */
  private readonly trail: number[] = [];
  private readonly queue: number[];
  private readonly isQueued: Uint8Array;

  /** @param withCones Whether the cones of three entries imply bounds too. */
  constructor(
    { columns, rows, cones, tolerance }: Model,
    private readonly effort: Effort,
    withCones = false,
  ) {
    [this.lower, this.upper] = [reals(columns.length), reals(columns.length)];
    this.tolerance = tolerance;
    this.isWhole = new Uint8Array(columns.length);
    columns.forEach(({ lower, upper, isWhole }, j) => {
      this.lower[j] = lower;
      this.upper[j] = upper;
      this.isWhole[j] = Number(isWhole);
    });
    const narrowing = cones.filter(
      ({ kind, entries }) => withCones && entries.length === 3 && CONES[kind].cuts?.recession,
    );
    this.cones = narrowing.length > 0 && effort.uses("cone propagation") ? narrowing : [];
    ({ matrix: this.byConstraints, sides: this.sides, leeways: this.leeways } = toConstraints(rows, this.cones));
    this.byBounds = transpose(this.byConstraints, 2 * columns.length);
    const count = this.sides.length + this.cones.length;
    [this.rooms, this.openTerms, this.widest] = [reals(count), ints(count), reals(count).fill(Infinity)];
    this.settle();
    this.queue = Array.from(this.rooms, (_, i) => i);
    this.isQueued = new Uint8Array(count).fill(1);
  }

  /** For bounds that will never be undone. The narrower they are, the fewer changes make a row worth a visit. */
  settle(): void {
    for (let i = 0; i < this.sides.length; i++) this.widest[i] = this.measure(i).widest;
  }

  /** A state to come back to. */
  get mark(): number {
    return this.trail.length;
  }

  /** The columns whose bounds have changed since then, some of them more than once. */
  changedSince(mark: number): number[] {
    const changed = [];
    for (let at = mark; at < this.trail.length; at += 2) changed.push(this.trail[at] >> 1);
    return changed;
  }

  isBinary(j: number): boolean {
    return this.isWhole[j] === 1 && this.upper[j] - this.lower[j] === 1;
  }

  /** The nearest value within a column's bounds, or to 0 in place of one that is not finite. */
  clamp(j: number, value: number): number {
    return Math.min(this.upper[j], Math.max(this.lower[j], Number.isFinite(value) ? value : 0));
  }

  undo(mark: number): void {
    const { trail } = this;
    for (let at = trail.length - 2; at >= mark; at -= 2) this.setBound(trail[at], trail[at + 1], false);
    trail.length = mark;
    this.clearQueue();
  }

  /** Narrows a column's bounds. Returns false, and leaves them, if nothing would be left. */
  restrict(j: number, lower: number, upper: number): boolean {
    if (lower > this.upper[j] || upper < this.lower[j]) return false;
    if (lower > this.lower[j]) this.trail.push(2 * j, this.setBound(2 * j, lower, true));
    if (upper < this.upper[j]) this.trail.push(2 * j + 1, this.setBound(2 * j + 1, upper, true));
    return true;
  }

  /** Returns the value before. */
  private setBound(bound: number, value: number, isTighter: boolean): number {
    const { rooms, openTerms, widest, isQueued } = this;
    const { starts, indices, values } = this.byBounds;
    const bounds = bound & 1 ? this.upper : this.lower;
    const before = bounds[bound >> 1];
    bounds[bound >> 1] = value;
    const opened = Math.abs(value) === Infinity ? 1 : Math.abs(before) === Infinity ? -1 : 0;
    const change = opened > 0 ? -before : opened < 0 ? value : value - before;
    for (let at = starts[bound], end = starts[bound + 1]; at < end; at++) {
      const i = indices[at];
      rooms[i] -= values[at] * change;
      if (opened !== 0 && values[at] !== 0) openTerms[i] += opened;
      if (!isTighter || rooms[i] >= widest[i] || isQueued[i] || openTerms[i] > 1) continue;
      isQueued[i] = 1;
      this.queue.push(i);
    }
    this.effort.add(10 + starts[bound + 1] - starts[bound]);
    return before;
  }

  /** Returns false if no point is left within the bounds. */
  propagate(): boolean {
    const { queue, sides } = this;
    let isFeasible = true;
    for (let next = 0; isFeasible && next < Math.min(queue.length, MOST_VISITS * this.rooms.length); next++) {
      const i = queue[next];
      if (i < sides.length) isFeasible = this.propagateSide(i);
      else this.propagateCone(this.cones[i - sides.length]);
      this.isQueued[i] = 0;
    }
    this.clearQueue();
    return isFeasible;
  }

  private clearQueue(): void {
    for (const i of this.queue) this.isQueued[i] = 0;
    this.queue.length = 0;
  }

  /**
   * Sums a side's room anew. `rounding` is that of the sum, `continuous` the size of the terms that are not whole, and
   * `open` the place of a term that is not finite.
   */
  private measure(i: number): { rounding: number; continuous: number; least: number; widest: number; open: number } {
    const { starts, indices, values } = this.byConstraints;
    const { lower, upper, isWhole } = this;
    let room = this.sides[i];
    let terms = Math.abs(room);
    let continuous = 0;
    let [least, widest, open, openTerms] = [1, 0, -1, 0];
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) {
      const j = indices[at] >> 1;
      const size = Math.abs(values[at]);
      const term = values[at] * (values[at] > 0 ? lower[j] : upper[j]);
      if (size < least) least = size;
      if (size * (upper[j] - lower[j]) > widest) widest = size * (upper[j] - lower[j]);
      if (term === -Infinity) {
        open = at;
        openTerms++;
      } else {
        room -= term;
        terms += Math.abs(term);
        if (!isWhole[j]) continuous += Math.abs(term);
      }
    }
    this.rooms[i] = room;
    this.openTerms[i] = openTerms;
    this.effort.add(10 + 2 * (starts[i + 1] - starts[i]));
    return { rounding: ROUNDING * terms, continuous, least, widest, open };
  }

  private propagateSide(i: number): boolean {
    const { starts, indices, values } = this.byConstraints;
    const { lower, upper, isWhole } = this;
    const { rounding, continuous, least, widest, open } = this.measure(i);
    // No node is emptied, and no whole value left out, for a miss that the rule would pass.
    const tolerated = rounding + this.tolerance * continuous + this.leeways[i];
    if (open < 0 && this.rooms[i] < -(tolerated + LEAST_MISS * least)) return false;
    if (this.rooms[i] >= widest || this.openTerms[i] > 1) return true;
    const isBound = starts[i + 1] - starts[i] === 1;
    const wholeRoom = this.rooms[i] + tolerated;
    const continuousRoom = this.rooms[i] + (isBound ? 0 : rounding + DISAGREEMENT * continuous);
    for (let at = open < 0 ? starts[i] : open, end = open < 0 ? starts[i + 1] : open + 1; at < end; at++) {
      const j = indices[at] >> 1;
      const value = values[at];
      const room = isWhole[j] ? wholeRoom : continuousRoom;
      if (room >= Math.abs(value) * (upper[j] - lower[j])) continue;
      const side = this.sides[i] + (isWhole[j] ? this.leeways[i] : 0);
      const from = open >= 0 ? 0 : value > 0 ? lower[j] : upper[j];
      this.imply(j, Math.sign(value), isBound ? side / value : from + room / value, isBound);
    }
    return true;
  }

  /** It never finds the bounds empty: how near a cone a point must be is for the rule of acceptance to say. */
  private propagateCone({ kind, alpha, entries }: ModelCone): void {
    const [least, most] = [-1, 1].map((sign) =>
      entries.map(({ column, scale, shift }) => {
        const term = scale && scale * (sign * scale > 0 ? this.upper : this.lower)[column];
        return term + shift + sign * DISAGREEMENT * Math.min(Math.abs(term), Math.abs(shift));
      }),
    );
    for (const [at, direction, bound] of CONES[kind].cuts?.narrow?.(least, most, alpha) ?? []) {
      const { column, scale, shift } = entries[at];
      const loose = bound - shift + direction * DISAGREEMENT * (Math.abs(bound) + Math.abs(shift));
      if (scale !== 0 && Number.isFinite(loose)) this.imply(column, direction * Math.sign(scale), loose / scale, false);
    }
    this.effort.add(CONE_WORK);
  }

  /** An upper bound for a positive direction, and else a lower one. It stops at the column's other bound. */
  private imply(j: number, direction: number, bound: number, isExact: boolean): void {
    const near = direction > 0 ? this.upper[j] : -this.lower[j];
    const far = direction > 0 ? this.lower[j] : -this.upper[j];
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
