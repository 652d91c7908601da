// Solves with a simplex basis B = LU, and its updates after Forrest and Tomlin (1972).
//
// Step k of the elimination has the slot k, and the factors are triangular in slots. Update t gives the column that it
// replaces the new slot size + t, and leaves the old one dead, with 0 for its inverse pivot. So no entry ever moves.
// A bit for each slot that may be nonzero lets a solve pass over the others 32 at a time.
import { Ints, Reals } from "./arrays";
import { spend } from "./checkpoints";

/** Below this, in scaled units, an entry is what rounding has left of a zero. */
export const TINY = 1e-14;

/** `values` is dense, and 0 but at the first `count` of `indices`. */
@unmanaged
export class SparseVector {
  count: i32;
  indices: Ints;
  values: Reals;
}

/** Line k holds the factor's entries starts[k] to ends[k]. */
@unmanaged
export class Lines {
  starts: Ints;
  ends: Ints;
}

@unmanaged
export class BasisFactor {
  size: i32;
  updates: i32;
  /** The entries of all lines, as slots and values: how many fit, how many there are, and how many before any update. */
  room: i32;
  used: i32;
  factored: i32;
  slots: Ints;
  values: Reals;
  lowerColumns: Lines;
  lowerRows: Lines;
  upperColumns: Lines;
  /** Without the columns of the updates. */
  upperRows: Lines;
  /** For each update, the combination of rows that becomes the new one. */
  etas: Lines;
  inversePivots: Reals;
  slotOfRow: Ints;
  rowOfSlot: Ints;
  slotOfPosition: Ints;
  positionOfSlot: Ints;
  /** By slots, and 0 between solves. */
  work: Reals;
  pending: Ints;
  /** Packed, unlike other vectors: the halves of the last two solves that an update is made from. */
  spike: SparseVector;
  eta: SparseVector;
}

/** An entry that is visited in a sparse loop takes as long as this many multiplications in a dense one. */
const VISIT_COST = 20;

/** Once a sweep has visited so many entries for each 32 slots that are left, it is quicker to look at them all. */
const DENSE_SWEEP = 32;

let visits = 0.0;

/** Counts entries visited, which measure the simplex method's work without a clock. */
export function visit(entries: i32): void {
  visits += entries;
  spend(VISIT_COST * (entries as f64));
}

export function countVisits(): f64 {
  return visits;
}

export class Vectors {
  /** Keeps an entry that cancels apart from 0, so that it is not listed twice. */
  @inline static add(vector: SparseVector, index: i32, term: f64): void {
    const before = vector.values[index];
    if (before == 0) vector.indices[vector.count++] = index;
    const sum = before + term;
    vector.values[index] = sum == 0 ? 1e-100 : sum;
  }
}

export function clearVector(vector: SparseVector): void {
  const indices = vector.indices,
    values = vector.values;
  for (let k = 0, count = vector.count; k < count; k++) values[indices[k]] = 0;
  vector.count = 0;
}

class Sweep {
  @inline static mark(pending: Ints, slot: i32): void {
    pending[slot >> 5] |= 1 << slot;
  }
  /** work -= weight times a line. Returns its length. */
  @inline static subtract(factor: BasisFactor, lines: Lines, line: i32, weight: f64): i32 {
    const slots = factor.slots,
      values = factor.values,
      work = factor.work,
      pending = factor.pending;
    const start = lines.starts[line],
      end = lines.ends[line];
    for (let at = start; at < end; at++) {
      const slot = slots[at];
      work[slot] -= weight * values[at];
      Sweep.mark(pending, slot);
    }
    return end - start;
  }
  /** The same without the marks, which take as long as the sums. */
  @inline static subtractUnmarked(factor: BasisFactor, lines: Lines, line: i32, weight: f64): i32 {
    const slots = factor.slots,
      values = factor.values,
      work = factor.work;
    const start = lines.starts[line],
      end = lines.ends[line];
    for (let at = start; at < end; at++) work[slots[at]] -= weight * values[at];
    return end - start;
  }
  @inline static product(factor: BasisFactor, lines: Lines, line: i32): f64 {
    const slots = factor.slots,
      values = factor.values,
      work = factor.work;
    let sum = 0.0;
    for (let at = lines.starts[line], end = lines.ends[line]; at < end; at++) sum += values[at] * work[slots[at]];
    return sum;
  }
}

/** Moves a vector into `work`. */
function take(factor: BasisFactor, vector: SparseVector, slotOf: Ints): void {
  const work = factor.work,
    pending = factor.pending,
    indices = vector.indices,
    values = vector.values;
  for (let k = 0, count = vector.count; k < count; k++) {
    const index = indices[k],
      slot = slotOf[index];
    work[slot] = values[index];
    values[index] = 0;
    Sweep.mark(pending, slot);
  }
}

/** Substitutes upwards through the first `size` slots. */
function sweepUp(factor: BasisFactor, lines: Lines, hasPivots: bool): void {
  const work = factor.work,
    pending = factor.pending,
    inversePivots = factor.inversePivots,
    size = factor.size;
  let entries = size >> 4;
  for (let word = 0; word << 5 < size; word++) {
    for (let bits = pending[word]; bits != 0;) {
      const slot = (word << 5) + ctz(bits);
      if (slot >= size) break;
      const value = hasPivots ? work[slot] * inversePivots[slot] : work[slot];
      const isKept = abs(value) > TINY;
      work[slot] = isKept ? value : 0;
      if (isKept) entries += 4 + Sweep.subtract(factor, lines, slot, value);
      bits = pending[word] & (-2 << slot);
    }
  }
  visit(entries);
}

/** Substitutes downwards through all slots, and moves the result out of `work`. */
function sweepDown(factor: BasisFactor, lines: Lines, hasPivots: bool, indexOf: Ints, out: SparseVector): void {
  const work = factor.work,
    pending = factor.pending,
    inversePivots = factor.inversePivots,
    indices = out.indices,
    values = out.values;
  let count = 0,
    entries = 0,
    word = (factor.size + factor.updates) >> 5;
  for (; word >= 0 && entries < DENSE_SWEEP * (word + 1); word--) {
    for (let bits = pending[word]; bits != 0; bits = pending[word]) {
      const slot = (word << 5) + 31 - clz(bits);
      pending[word] = bits ^ (1 << slot);
      const value = hasPivots ? work[slot] * inversePivots[slot] : work[slot];
      work[slot] = 0;
      if (!(abs(value) > TINY)) continue;
      values[(indices[count++] = indexOf[slot])] = value;
      entries += 4 + Sweep.subtract(factor, lines, slot, value);
    }
  }
  for (let slot = (word << 5) + 31; slot >= 0; slot--) {
    if (work[slot] == 0) continue;
    const value = hasPivots ? work[slot] * inversePivots[slot] : work[slot];
    work[slot] = 0;
    if (!(abs(value) > TINY)) continue;
    values[(indices[count++] = indexOf[slot])] = value;
    entries += 4 + Sweep.subtractUnmarked(factor, lines, slot, value);
  }
  for (; word >= 0; word--) pending[word] = 0;
  out.count = count;
  visit(entries + factor.used - factor.factored);
}

/** Packs the live entries of `work`. */
function keep(factor: BasisFactor, out: SparseVector): void {
  const work = factor.work,
    pending = factor.pending,
    inversePivots = factor.inversePivots;
  let count = 0;
  for (let word = 0, last = (factor.size + factor.updates) >> 5; word <= last; word++) {
    for (let bits = pending[word]; bits != 0; bits &= bits - 1) {
      const slot = (word << 5) + ctz(bits);
      if (work[slot] == 0 || inversePivots[slot] == 0) continue;
      out.indices[count] = slot;
      out.values[count++] = work[slot];
    }
  }
  out.count = count;
}

/** From a vector by rows, inverse(B) times it by positions. With `isEntering`, the next update takes this column. */
export function solveColumn(factor: BasisFactor, vector: SparseVector, isEntering: bool): void {
  take(factor, vector, factor.slotOfRow);
  sweepUp(factor, factor.lowerColumns, false);
  for (let t = 0; t < factor.updates; t++) {
    const value = Sweep.product(factor, factor.etas, t);
    if (value == 0) continue;
    factor.work[factor.size + t] = value;
    Sweep.mark(factor.pending, factor.size + t);
  }
  if (isEntering) keep(factor, factor.spike);
  sweepDown(factor, factor.upperColumns, true, factor.positionOfSlot, vector);
}

/** From a vector by positions, it times inverse(B) by rows. With `isLeaving`, it is the unit vector of the next update. */
export function solveRow(factor: BasisFactor, vector: SparseVector, isLeaving: bool): void {
  const work = factor.work,
    size = factor.size,
    end = size + factor.updates;
  take(factor, vector, factor.slotOfPosition);
  sweepUp(factor, factor.upperRows, true);
  for (let slot = size; slot < end; slot++) {
    if (factor.inversePivots[slot] == 0) continue;
    const value = (work[slot] - Sweep.product(factor, factor.upperColumns, slot)) * factor.inversePivots[slot];
    work[slot] = abs(value) > TINY ? value : 0;
    if (work[slot] != 0) Sweep.mark(factor.pending, slot);
  }
  if (isLeaving) keep(factor, factor.eta);
  for (let slot = end - 1; slot >= size; slot--) {
    const value = work[slot];
    work[slot] = 0;
    if (value != 0) Sweep.subtract(factor, factor.etas, slot - size, -value);
  }
  sweepDown(factor, factor.lowerRows, false, factor.rowOfSlot, vector);
}

function append(factor: BasisFactor, packed: SparseVector, lines: Lines, line: i32): void {
  const start = (lines.starts[line] = factor.used);
  for (let k = 0; k < packed.count; k++) {
    factor.slots[start + k] = packed.indices[k];
    factor.values[start + k] = packed.values[k];
  }
  lines.ends[line] = factor.used = start + packed.count;
}

/**
 * Puts the entering column at the leaving position, where its solved entry is `pivot`.
 * Returns the entries of all updates so far, or -1 if there is no room for this one.
 */
export function updateFactor(factor: BasisFactor, position: i32, pivot: f64): i32 {
  if (factor.used + factor.spike.count + factor.eta.count > factor.room) return -1;
  const slot = factor.size + factor.updates;
  append(factor, factor.eta, factor.etas, factor.updates++);
  append(factor, factor.spike, factor.upperColumns, slot);
  factor.inversePivots[factor.slotOfPosition[position]] = 0;
  factor.inversePivots[slot] = 1 / pivot;
  factor.slotOfPosition[position] = slot;
  factor.positionOfSlot[slot] = position;
  return factor.used - factor.factored;
}

/** Takes back the updates after the first `count`. The two arrays are those of the factor as it was then. */
export function revertUpdates(factor: BasisFactor, count: i32, inversePivots: Reals, slotOfPosition: Ints): void {
  if (count < factor.updates) factor.used = factor.etas.starts[count];
  for (; factor.updates > count; factor.updates--) {
    const position = factor.positionOfSlot[factor.size + factor.updates - 1],
      slot = slotOfPosition[position];
    factor.slotOfPosition[position] = slot;
    factor.inversePivots[slot] = inversePivots[slot];
  }
}
