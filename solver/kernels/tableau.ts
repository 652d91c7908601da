// The state of the simplex method on Ax + r = 0, with bounds on x and on the logical variables r, which come after x.
// With the multipliers y, the reduced costs are d = c + [A I]'y.
import { Ints, Pick, Reals } from "./arrays";
import { BasisFactor, clearVector, solveColumn, solveRow, SparseVector, TINY, Vectors, visit } from "./basis-solve";
import { RowMatrix } from "./sparse";

/** The ways in which a nonbasic variable may move. A basic or a fixed one has neither. */
export const UP = 1,
  DOWN = 2;

@unmanaged
export class Tableau {
  columns: i32;
  rows: i32;
  /** A by rows, and [A I] by columns. */
  byRows: RowMatrix;
  byColumns: RowMatrix;
  /** For each variable. A basic one has its position in the basis, and a nonbasic one -1 and its value. */
  lower: Reals;
  upper: Reals;
  costs: Reals;
  shiftedCosts: Reals;
  reducedCosts: Reals;
  values: Reals;
  moves: Ints;
  positions: Ints;
  /** For each position. The bounds may have been widened. */
  basic: Ints;
  basicValues: Reals;
  basicLower: Reals;
  basicUpper: Reals;
  multipliers: Reals;
  /** The entering column and the leaving row of inverse(B) [A I], that row of inverse(B), and work space. */
  column: SparseVector;
  row: SparseVector;
  inverseRow: SparseVector;
  spare: SparseVector;
}

/** Up to this share of A's entries, a product by rows is quicker than one by columns. */
const SPARSE_PRICING = 0.4;

/** Takes the first `rows` rows of `byRows`, and writes the columns. */
export function loadRows(tableau: Tableau, rows: i32): void {
  const given = tableau.byRows,
    out = tableau.byColumns,
    starts = out.starts,
    columns = tableau.columns;
  tableau.rows = rows;
  for (let j = 0; j <= columns + rows; j++) starts[j] = (j >= columns && j < columns + rows) as i32;
  for (let at = 0; at < given.starts[rows]; at++) starts.advance(given.columns[at]);
  for (let j = 0; j < columns + rows; j++) starts[j + 1] += starts[j];
  // Each column is filled from its end, which leaves its start.
  for (let row = rows - 1; row >= 0; row--) {
    for (let at = given.starts[row], end = given.starts[row + 1]; at <= end; at++) {
      const place = (starts[at < end ? given.columns[at] : columns + row] -= 1);
      out.columns[place] = row;
      out.values[place] = at < end ? given.values[at] : 1;
    }
  }
}

export class Columns {
  @inline static product(matrix: RowMatrix, j: i32, y: Reals): f64 {
    const rows = matrix.columns,
      values = matrix.values;
    let sum = 0.0;
    for (let at = matrix.starts[j], end = matrix.starts[j + 1]; at < end; at++) sum += values[at] * y[rows[at]];
    return sum;
  }
  @inline static add(matrix: RowMatrix, j: i32, weight: f64, out: SparseVector): void {
    for (let at = matrix.starts[j], end = matrix.starts[j + 1]; at < end; at++)
      Vectors.add(out, matrix.columns[at], weight * matrix.values[at]);
  }
}

/** Makes a variable nonbasic at one of its bounds, or at 0 if it has none. */
export function placeAtBound(tableau: Tableau, j: i32, prefersUpper: bool): void {
  const lower = tableau.lower[j],
    upper = tableau.upper[j];
  const isUpper = upper < Infinity && (prefersUpper || lower == -Infinity);
  tableau.values[j] = isUpper ? upper : lower > -Infinity ? lower : 0;
  tableau.moves[j] = lower == upper ? 0 : isUpper ? DOWN : lower > -Infinity ? UP : UP | DOWN;
}

/** Takes the present bounds. A variable stays on its side, and one that had none follows its reduced cost. */
export function takeBounds(tableau: Tableau): void {
  for (let j = 0, end = tableau.columns + tableau.rows; j < end; j++) {
    const position = tableau.positions[j],
      moves = tableau.moves[j];
    if (position < 0) {
      placeAtBound(tableau, j, moves == DOWN || (moves != UP && tableau.reducedCosts[j] < 0));
      continue;
    }
    tableau.basicLower[position] = tableau.lower[j];
    tableau.basicUpper[position] = tableau.upper[j];
  }
}

/** x += the solved vector, with 0 where that cancels. */
function addCorrection(correction: SparseVector, x: Reals): void {
  for (let k = 0; k < correction.count; k++) {
    const i = correction.indices[k],
      sum = x[i] + correction.values[i];
    x[i] = abs(sum) > TINY * Pick.larger(1, abs(x[i])) ? sum : 0;
  }
  clearVector(correction);
}

/** One round of iterative refinement, from whatever the basic values are. */
export function correctValues(tableau: Tableau, factor: BasisFactor): void {
  const residual = tableau.spare,
    values = tableau.values,
    rows = tableau.rows;
  for (let position = 0; position < rows; position++) values[tableau.basic[position]] = tableau.basicValues[position];
  for (let row = 0; row < rows; row++) {
    const sum = Columns.product(tableau.byRows, row, values) + values[tableau.columns + row];
    if (abs(sum) > TINY) Vectors.add(residual, row, -sum);
  }
  solveColumn(factor, residual, false);
  addCorrection(residual, tableau.basicValues);
  for (let position = 0; position < rows; position++) values[tableau.basic[position]] = tableau.basicValues[position];
  visit(tableau.byRows.starts[rows] + 4 * rows);
}

/** The same for multipliers y at these costs. Writes the reduced costs, with 0 for the basic variables. */
export function correctDuals(tableau: Tableau, factor: BasisFactor, costs: Reals, y: Reals, out: Reals): void {
  const residual = tableau.spare,
    matrix = tableau.byColumns,
    end = tableau.columns + tableau.rows;
  for (let position = 0; position < tableau.rows; position++) {
    const j = tableau.basic[position],
      sum = costs[j] + Columns.product(matrix, j, y);
    if (abs(sum) > TINY) Vectors.add(residual, position, -sum);
  }
  solveRow(factor, residual, false);
  addCorrection(residual, y);
  for (let j = 0; j < end; j++) out[j] = tableau.positions[j] < 0 ? costs[j] + Columns.product(matrix, j, y) : 0;
  visit(matrix.starts[end] + 2 * end);
}

export function computeEnteringColumn(tableau: Tableau, factor: BasisFactor, j: i32): void {
  clearVector(tableau.column);
  Columns.add(tableau.byColumns, j, 1, tableau.column);
  solveColumn(factor, tableau.column, true);
}

/** Returns the square of the row's length. */
export function computeInverseRow(tableau: Tableau, factor: BasisFactor, position: i32): f64 {
  const inverseRow = tableau.inverseRow;
  clearVector(inverseRow);
  Vectors.add(inverseRow, position, 1);
  solveRow(factor, inverseRow, true);
  let squares = 0.0;
  for (let k = 0; k < inverseRow.count; k++) {
    const value = inverseRow.values[inverseRow.indices[k]];
    squares += value * value;
  }
  return squares;
}

/** The row's nonbasic entries, from `inverseRow`. */
export function computeLeavingRow(tableau: Tableau): void {
  const row = tableau.row,
    byRows = tableau.byRows,
    positions = tableau.positions,
    columns = tableau.columns;
  const count = tableau.inverseRow.count,
    used = tableau.inverseRow.indices,
    weights = tableau.inverseRow.values;
  const indices = row.indices,
    values = row.values,
    all = byRows.starts[tableau.rows];
  clearVector(row);
  let entries = 0,
    kept = 0;
  for (let k = 0; k < count; k++) entries += byRows.starts[used[k] + 1] - byRows.starts[used[k]];
  if (entries > SPARSE_PRICING * all) {
    for (let j = 0; j < columns; j++) {
      if (positions[j] >= 0) continue;
      const value = Columns.product(tableau.byColumns, j, weights);
      if (abs(value) > TINY) values[(indices[kept++] = j)] = value;
    }
  } else {
    for (let k = 0; k < count; k++) Columns.add(byRows, used[k], weights[used[k]], row);
    for (let k = 0, end = row.count; k < end; k++) {
      const j = indices[k];
      if (positions[j] < 0 && abs(values[j]) > TINY) indices[kept++] = j;
      else values[j] = 0;
    }
  }
  for (let k = 0; k < count; k++)
    if (positions[columns + used[k]] < 0) values[(indices[kept++] = columns + used[k])] = weights[used[k]];
  row.count = kept;
  visit(min(2 * entries, all) + 4 * kept);
}

/** x -= weight times a vector. */
export function subtractVector(weight: f64, vector: SparseVector, x: Reals): void {
  const indices = vector.indices,
    values = vector.values;
  for (let k = 0, count = vector.count; k < count; k++) x[indices[k]] -= weight * values[indices[k]];
}

/** How far a reduced cost is on the side that lets its variable improve the objective. */
export function dualViolation(moves: i32, reducedCost: f64): f64 {
  return (moves & (reducedCost < 0 ? UP : DOWN)) != 0 ? abs(reducedCost) : 0;
}

/** A number from 1 to 2 that depends on the index alone, by Fibonacci hashing. */
export function jitter(index: i32): f64 {
  return 1 + (((index as u32) * 0x9e3779b9) as f64) / 4294967296.0;
}
