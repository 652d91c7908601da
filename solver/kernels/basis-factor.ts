// The LU factors of some columns of a matrix: singletons first, and then Markowitz's rule with a threshold, as in Suhl
// and Suhl (1990). There may be more columns than rows, or fewer. It takes as many as are independent.
import { Ints, Pick, Reals } from "./arrays";
import { BasisFactor, Lines, TINY, visit } from "./basis-solve";
import { RowMatrix } from "./sparse";

const NONE = -1;
/** A pivot is at least this share of the largest entry left in its column. */
const THRESHOLD = 0.1;
/** The search ends after this many lines that offer a pivot. */
const SEARCHED_LINES = 4;
const SPARE_ENTRIES = 4;

/** The rows, or the columns, that are left: line k has counts[k] entries from starts[k], with room up to limits[k]. */
@unmanaged
export class ActiveLines {
  starts: Ints;
  counts: Ints;
  limits: Ints;
  used: i32;
  indices: Ints;
  values: Reals;
  /** The slot of each line, or NONE while it has none. */
  slots: Ints;
  /** Doubly linked lists of the lines with each count. */
  heads: Ints;
  next: Ints;
  previous: Ints;
}

/** Work space. Both sides have as much room as the factor, and only the columns keep their values in the nucleus. */
@unmanaged
export class Elimination {
  rows: ActiveLines;
  columns: ActiveLines;
  columnMaxima: Reals;
  multipliers: Reals;
  marks: Ints;
}

let steps = 0;
let pivotRow = NONE,
  pivotColumn = NONE;

function link(lines: ActiveLines, line: i32): void {
  const head = lines.heads[lines.counts[line]];
  lines.next[line] = head;
  lines.previous[line] = NONE;
  if (head != NONE) lines.previous[head] = line;
  lines.heads[lines.counts[line]] = line;
}

function unlink(lines: ActiveLines, line: i32): void {
  const before = lines.previous[line],
    after = lines.next[line];
  if (after != NONE) lines.previous[after] = before;
  if (before == NONE) lines.heads[lines.counts[line]] = after;
  else lines.next[before] = after;
}

function placeOf(lines: ActiveLines, line: i32, index: i32): i32 {
  const indices = lines.indices;
  let at = lines.starts[line];
  while (indices[at] != index) at++;
  return at;
}

function removeEntry(lines: ActiveLines, line: i32, at: i32): void {
  const last = lines.starts[line] + (lines.counts[line] -= 1);
  lines.indices[at] = lines.indices[last];
  lines.values[at] = lines.values[last];
}

/** Moves a line to the end if it has no room for more entries. False if there is none there either. */
function makeRoom(lines: ActiveLines, line: i32, more: i32, room: i32): bool {
  const start = lines.starts[line],
    count = lines.counts[line];
  if (start + count + more <= lines.limits[line]) return true;
  const first = lines.used,
    limit = first + 2 * count + more + SPARE_ENTRIES;
  if (limit > room) return false;
  for (let k = 0; k < count; k++) {
    lines.indices[first + k] = lines.indices[start + k];
    lines.values[first + k] = lines.values[start + k];
  }
  lines.starts[line] = first;
  lines.limits[line] = lines.used = limit;
  return true;
}

function addEntry(lines: ActiveLines, line: i32, index: i32, value: f64): void {
  const at = lines.starts[line] + lines.counts.advance(line);
  lines.indices[at] = index;
  lines.values[at] = value;
}

/** Lays empty lines out for the counts that they have. */
function layOut(lines: ActiveLines, size: i32): void {
  lines.used = 0;
  for (let line = 0; line < size; line++) {
    lines.starts[line] = lines.used;
    lines.limits[line] = lines.used += lines.counts[line];
    lines.counts[line] = 0;
    lines.slots[line] = NONE;
  }
}

function load(work: Elimination, size: i32, matrix: RowMatrix, chosen: Ints, count: i32): void {
  const rows = work.rows,
    columns = work.columns;
  for (let row = 0; row < size; row++) rows.counts[row] = 0;
  for (let column = 0; column < count; column++) {
    const start = matrix.starts[chosen[column]],
      end = matrix.starts[chosen[column] + 1];
    columns.counts[column] = end - start;
    for (let at = start; at < end; at++) rows.counts.advance(matrix.columns[at]);
  }
  layOut(rows, size);
  layOut(columns, count);
  for (let column = 0; column < count; column++) {
    for (let at = matrix.starts[chosen[column]], end = matrix.starts[chosen[column] + 1]; at < end; at++) {
      addEntry(columns, column, matrix.columns[at], matrix.values[at]);
      addEntry(rows, matrix.columns[at], column, matrix.values[at]);
    }
  }
  visit(4 * rows.used + 8 * size);
}

/** Gives a row and a column the next slot, with empty lines in the factors. */
function beginStep(factor: BasisFactor, work: Elimination, row: i32, column: i32, pivot: f64): i32 {
  const slot = steps++;
  work.rows.slots[row] = work.columns.slots[column] = slot;
  factor.inversePivots[slot] = 1 / pivot;
  factor.lowerColumns.starts[slot] = factor.lowerColumns.ends[slot] = 0;
  factor.upperRows.starts[slot] = factor.upperRows.ends[slot] = 0;
  return slot;
}

/** Pivots on the columns, or the rows, with one entry left, which changes no other. Lines still reach to their limits. */
function takeSingletons(factor: BasisFactor, work: Elimination, areColumns: bool, size: i32, leastPivot: f64): void {
  const own = areColumns ? work.columns : work.rows,
    other = areColumns ? work.rows : work.columns;
  const out = areColumns ? factor.upperRows : factor.lowerColumns,
    queue = own.next;
  let queued = 0;
  for (let line = 0; line < size; line++) if (own.counts[line] == 1 && own.slots[line] == NONE) queue[queued++] = line;
  for (let k = 0; k < queued; k++) {
    const line = queue[k];
    if (own.counts[line] != 1) continue;
    let place = own.starts[line];
    while (other.slots[own.indices[place]] != NONE) place++;
    const crossing = own.indices[place],
      pivot = own.values[place];
    if (abs(pivot) < leastPivot) continue;
    const slot = beginStep(factor, work, areColumns ? crossing : line, areColumns ? line : crossing, pivot);
    const weight = areColumns ? 1 : 1 / pivot;
    let used = (out.starts[slot] = factor.used);
    for (let at = other.starts[crossing], end = other.limits[crossing]; at < end; at++) {
      const neighbour = other.indices[at];
      if (own.slots[neighbour] != NONE) continue;
      factor.slots[used] = neighbour;
      factor.values[used++] = weight * other.values[at];
      if ((own.counts[neighbour] -= 1) == 1) queue[queued++] = neighbour;
    }
    out.ends[slot] = factor.used = used;
  }
}

/** Leaves the lines without a slot only their entries in such lines of the other side, and lists them by count. */
function listNucleus(lines: ActiveLines, size: i32, other: ActiveLines, breadth: i32): void {
  for (let count = 0; count <= breadth; count++) lines.heads[count] = NONE;
  for (let line = size - 1; line >= 0; line--) {
    if (lines.slots[line] != NONE) continue;
    lines.counts[line] = 0;
    for (let at = lines.starts[line], end = lines.limits[line]; at < end; at++)
      if (other.slots[lines.indices[at]] == NONE) addEntry(lines, line, lines.indices[at], lines.values[at]);
    link(lines, line);
  }
}

/** The least that a pivot in this column may be. The column's maximum is below 0 until it is needed. */
function thresholdOf(work: Elimination, column: i32, leastPivot: f64): f64 {
  if (work.columnMaxima[column] < 0) {
    const values = work.columns.values.from(work.columns.starts[column]);
    let most = 0.0;
    for (let k = 0, count = work.columns.counts[column]; k < count; k++) most = Pick.larger(most, abs(values[k]));
    work.columnMaxima[column] = most;
  }
  return Pick.larger(leastPivot, THRESHOLD * work.columnMaxima[column]);
}

/** Sets `pivotRow` and `pivotColumn` to an entry with few others in its lines. False if none is large enough. */
function choosePivot(work: Elimination, size: i32, breadth: i32, leastPivot: f64): bool {
  const rows = work.rows,
    columns = work.columns;
  let least = Infinity,
    searched = 0;
  for (let count = 1; count <= size; count++) {
    const floor = ((count - 1) as f64) * (count - 1);
    for (let column = columns.heads[count]; column != NONE; column = columns.next[column]) {
      const threshold = thresholdOf(work, column, leastPivot);
      for (let at = columns.starts[column], end = at + count; at < end; at++) {
        const fill = ((count - 1) as f64) * (rows.counts[columns.indices[at]] - 1);
        if (fill >= least || abs(columns.values[at]) < threshold) continue;
        least = fill;
        pivotRow = columns.indices[at];
        pivotColumn = column;
      }
      if (least <= floor || (least < Infinity && ++searched >= SEARCHED_LINES)) return true;
    }
    for (let row = count <= breadth ? rows.heads[count] : NONE; row != NONE; row = rows.next[row]) {
      for (let at = rows.starts[row], end = at + count; at < end; at++) {
        const column = rows.indices[at];
        const fill = ((count - 1) as f64) * (columns.counts[column] - 1);
        if (fill >= least) continue;
        if (abs(columns.values[placeOf(columns, column, row)]) < thresholdOf(work, column, leastPivot)) continue;
        least = fill;
        pivotRow = row;
        pivotColumn = column;
      }
      if (least <= floor || (least < Infinity && ++searched >= SEARCHED_LINES)) return true;
    }
  }
  return least < Infinity;
}

/** Subtracts `weight` times the multipliers, which are the factor's entries from `first` to `end`, from a column. */
function reduceColumn(factor: BasisFactor, work: Elimination, column: i32, weight: f64, first: i32, end: i32): bool {
  const rows = work.rows,
    columns = work.columns,
    multipliers = work.multipliers,
    marks = work.marks;
  const indices = columns.indices,
    values = columns.values;
  let missing = end - first;
  for (let start = columns.starts[column], at = start + columns.counts[column] - 1; at >= start; at--) {
    const row = indices[at];
    if (multipliers[row] == 0) continue;
    marks[row] = column;
    missing--;
    if (abs((values[at] -= weight * multipliers[row])) > TINY) continue;
    removeEntry(columns, column, at);
    removeEntry(rows, row, placeOf(rows, row, column));
  }
  if (!makeRoom(columns, column, missing, factor.room)) return false;
  for (let at = first; missing > 0; at++) {
    const row = factor.slots[at];
    if (marks[row] == column) continue;
    if (!makeRoom(rows, row, 1, factor.room)) return false;
    addEntry(columns, column, row, -weight * multipliers[row]);
    addEntry(rows, row, column, 0);
    missing--;
  }
  return true;
}

/** One step of Gaussian elimination. False if it runs out of room. */
function eliminate(factor: BasisFactor, work: Elimination, row: i32, column: i32): bool {
  const rows = work.rows,
    columns = work.columns;
  if (factor.used + rows.counts[row] + columns.counts[column] > factor.room) return false;
  unlink(rows, row);
  unlink(columns, column);
  const place = placeOf(columns, column, row);
  const slot = beginStep(factor, work, row, column, columns.values[place]);
  removeEntry(columns, column, place);
  const first = (factor.lowerColumns.starts[slot] = factor.used);
  for (let at = columns.starts[column], stop = at + columns.counts[column]; at < stop; at++) {
    const below = columns.indices[at];
    factor.slots[factor.used] = below;
    factor.values[factor.used++] = work.multipliers[below] = columns.values[at] * factor.inversePivots[slot];
    work.marks[below] = NONE;
    unlink(rows, below);
    removeEntry(rows, below, placeOf(rows, below, column));
  }
  const end = (factor.upperRows.starts[slot] = factor.lowerColumns.ends[slot] = factor.used);
  let entries = 40;
  for (let at = rows.starts[row], stop = at + rows.counts[row]; at < stop; at++) {
    const beside = rows.indices[at];
    if (beside == column) continue;
    unlink(columns, beside);
    const own = placeOf(columns, beside, row),
      weight = columns.values[own];
    factor.slots[factor.used] = beside;
    factor.values[factor.used++] = weight;
    removeEntry(columns, beside, own);
    if (end > first && !reduceColumn(factor, work, beside, weight, first, end)) return false;
    work.columnMaxima[beside] = -1;
    link(columns, beside);
    entries += 10 + 2 * columns.counts[beside];
  }
  factor.upperRows.ends[slot] = factor.used;
  for (let at = first; at < end; at++) {
    work.multipliers[factor.slots[at]] = 0;
    link(rows, factor.slots[at]);
  }
  visit(entries);
  return true;
}

/** Turns the indices of some lines into slots, drops those that have none, and writes the transposed lines. */
function finishLines(factor: BasisFactor, lines: Lines, slotOf: Ints, transposed: Lines): void {
  const slots = factor.slots,
    values = factor.values,
    ends = transposed.ends;
  for (let slot = 0; slot < factor.size; slot++) ends[slot] = 0;
  for (let line = 0; line < factor.size; line++) {
    let kept = lines.starts[line];
    for (let at = kept, end = lines.ends[line]; at < end; at++) {
      const slot = slotOf[slots[at]];
      if (slot == NONE) continue;
      ends.advance((slots[kept] = slot));
      values[kept++] = values[at];
    }
    lines.ends[line] = kept;
  }
  for (let slot = 0; slot < factor.size; slot++) {
    transposed.starts[slot] = factor.used;
    factor.used += ends[slot];
    ends[slot] = transposed.starts[slot];
  }
  for (let line = 0; line < factor.size; line++) {
    for (let at = lines.starts[line], end = lines.ends[line]; at < end; at++) {
      const place = ends.advance(slots[at]);
      slots[place] = line;
      values[place] = values[at];
    }
  }
}

/**
 * Factors the `count` columns that `basic` lists, which are lines of `matrix`. The first `size` of `basic` are then a
 * basis: a position whose column was left out takes a later one, or the unit column `firstUnit + row` of a row without
 * a pivot. Returns the number of such positions, or -1 if the factor needs more room.
 */
export function factorBasis(
  factor: BasisFactor,
  work: Elimination,
  matrix: RowMatrix,
  firstUnit: i32,
  size: i32,
  basic: Ints,
  count: i32,
  leastPivot: f64,
): i32 {
  const rows = work.rows,
    columns = work.columns;
  let entries = 0;
  for (let k = 0; k < count; k++) entries += matrix.starts[basic[k] + 1] - matrix.starts[basic[k]];
  if (entries > factor.room) return -1;
  factor.size = size;
  factor.updates = factor.used = steps = 0;
  load(work, size, matrix, basic, count);
  takeSingletons(factor, work, true, count, leastPivot);
  takeSingletons(factor, work, false, size, leastPivot);
  listNucleus(rows, size, columns, count);
  listNucleus(columns, count, rows, size);
  for (let column = 0; column < count; column++) work.columnMaxima[column] = -1;
  for (let row = 0; row < size; row++) work.multipliers[row] = 0;
  while (steps < min(size, count) && choosePivot(work, size, count, leastPivot))
    if (!eliminate(factor, work, pivotRow, pivotColumn)) return -1;
  // The transposed lines take as much again, and the updates need room too.
  if (factor.used > factor.room / 3) return -1;

  let replaced = 0;
  for (let position = 0, later = size, row = 0; position < size; position++) {
    let slot = position < count ? columns.slots[position] : NONE;
    if (slot == NONE) {
      replaced++;
      while (later < count && columns.slots[later] == NONE) later++;
      if (later < count) {
        basic[position] = basic[later];
        slot = columns.slots[later++];
      } else {
        while (rows.slots[row] != NONE) row++;
        basic[position] = firstUnit + row;
        // Its column has no place among those that were given.
        slot = beginStep(factor, work, row, max(size, count), 1);
      }
    }
    factor.positionOfSlot[(factor.slotOfPosition[position] = slot)] = position;
  }
  for (let row = 0; row < size; row++) factor.rowOfSlot[(factor.slotOfRow[row] = rows.slots[row])] = row;
  finishLines(factor, factor.lowerColumns, rows.slots, factor.lowerRows);
  finishLines(factor, factor.upperRows, columns.slots, factor.upperColumns);
  factor.factored = factor.used;
  visit(3 * factor.used + 8 * size);
  return replaced;
}
