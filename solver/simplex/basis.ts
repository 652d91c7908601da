// A linear program in the simplex method's form, and one basis of it. kernels/tableau.ts has the notation.
import {
  type Breakpoints,
  createBreakpoints,
  createRowMatrix,
  createTableau,
  type Kernels,
  type RowMatrix,
  type Tableau,
} from "../linalg/kernels.generated.js";
import type { Sparse } from "../linalg/sparse.js";
import type { Reals, Workspace } from "../linalg/workspace.js";
import { allocateVector, Factor } from "./factor.js";

/** The ways in which a nonbasic variable may move, as the kernels have them. */
export const Moves = { None: 0, Up: 1, Down: 2, Both: 3 } as const;
export const Place = { Lower: 0, Basic: 1, Upper: 2 } as const;

/** A column that leaves no larger pivot depends on the others. */
const LEAST_FACTOR_PIVOT = 1e-10;

export class Basis {
  readonly kernels: Kernels;
  readonly tableau: Tableau;
  readonly factor: Factor;
  readonly breakpoints: Breakpoints;
  /** Estimates of the edges' squared lengths: for the dual method by position, and for the primal by variable. */
  readonly dualWeights: Reals;
  readonly primalWeights: Reals;
  private readonly keptWeights: Reals;
  rows = 0;
  /** The changes of basis so far. */
  pivots = 0;
  /** Whether the reduced costs were computed from the shifted costs, with nothing changed since. */
  hasDuals = false;
  /** Whether nothing but pivots has changed the basis since its values and reduced costs were computed. */
  isCurrent = false;

  /** @param room The most rows that it will have, and the most entries in them. */
  constructor(
    space: Workspace,
    readonly columns: number,
    readonly room: { readonly rows: number; readonly entries: number },
  ) {
    const { rows, entries } = room;
    const size = columns + rows;
    const matrix = (lines: number, count: number): RowMatrix =>
      createRowMatrix(space, { starts: space.ints(lines + 1), columns: space.ints(count), values: space.reals(count) });
    this.kernels = space.kernels;
    this.tableau = createTableau(space, {
      columns,
      rows: 0,
      byRows: matrix(rows, entries),
      byColumns: matrix(size, entries + rows),
      lower: space.reals(size),
      upper: space.reals(size),
      costs: space.reals(size),
      shiftedCosts: space.reals(size),
      reducedCosts: space.reals(size),
      values: space.reals(size),
      moves: space.ints(size),
      positions: space.ints(size).fill(-1),
      basic: space.ints(size),
      basicValues: space.reals(rows),
      basicLower: space.reals(rows),
      basicUpper: space.reals(rows),
      multipliers: space.reals(rows),
      column: allocateVector(space, rows),
      row: allocateVector(space, size),
      inverseRow: allocateVector(space, rows),
      spare: allocateVector(space, rows),
    });
    this.factor = new Factor(space, rows, size, entries);
    const points = { variables: space.ints(size), rates: space.reals(size), distances: space.reals(size) };
    this.breakpoints = createBreakpoints(space, { passed: 0, ...points });
    this.dualWeights = space.reals(rows);
    this.keptWeights = space.reals(size);
    this.primalWeights = space.reals(size).fill(1);
  }

  /** The variables, with the logical ones. */
  get size(): number {
    return this.columns + this.rows;
  }

  /** Appends rows, whose logical variables are basic, and free until they are given bounds. */
  addRows({ starts, indices, values }: Sparse): void {
    const { tableau, rows } = this;
    const [count, first] = [starts.length - 1, tableau.byRows.starts[rows]];
    if (rows + count > this.room.rows || first + indices.length > this.room.entries)
      throw new RangeError("The basis has no room for these rows.");
    tableau.byRows.columns.set(indices, first);
    tableau.byRows.values.set(values, first);
    for (let row = rows; row < rows + count; row++) {
      const j = this.columns + row;
      tableau.byRows.starts[row + 1] = first + starts[row - rows + 1];
      tableau.lower[j] = -Infinity;
      tableau.upper[j] = Infinity;
      tableau.basicValues[row] = tableau.multipliers[row] = tableau.costs[j] = 0;
      tableau.moves[j] = Moves.None;
      tableau.basic[(tableau.positions[j] = row)] = j;
      this.dualWeights[row] = 1;
    }
    this.kernels.loadRows(tableau, (this.rows += count));
    this.factor.isDue = true;
    this.hasDuals = this.isCurrent = false;
  }

  /** Keeps the other rows in their order. Where the logical variables of these are basic, the basis stays optimal. */
  dropRows(isDropped: (row: number) => boolean): void {
    const { byRows, lower, upper, values, moves, positions, multipliers } = this.tableau;
    let kept = 0;
    for (let row = 0, start = 0, end; row < this.rows; row++, start = end) {
      end = byRows.starts[row + 1];
      if (isDropped(row)) continue;
      byRows.columns.copyWithin(byRows.starts[kept], start, end);
      byRows.values.copyWithin(byRows.starts[kept], start, end);
      byRows.starts[kept + 1] = byRows.starts[kept] + end - start;
      const [from, to] = [this.columns + row, this.columns + kept];
      lower[to] = lower[from];
      upper[to] = upper[from];
      values[to] = values[from];
      moves[to] = moves[from];
      positions[to] = positions[from];
      multipliers[kept++] = multipliers[row];
    }
    this.kernels.loadRows(this.tableau, (this.rows = kept));
    this.rechoose((j) => positions[j] >= 0);
  }

  /** Writes each variable's `Place`. */
  save(places: Uint8Array): void {
    const { positions, moves } = this.tableau;
    for (let j = 0; j < this.size; j++)
      places[j] = positions[j] >= 0 ? Place.Basic : moves[j] === Moves.Down ? Place.Upper : Place.Lower;
  }

  restore(places: Uint8Array): void {
    const { moves, positions } = this.tableau;
    let isSame = true;
    for (let j = 0; j < this.size; j++) {
      moves[j] = places[j] === Place.Basic ? Moves.None : places[j] === Place.Upper ? Moves.Down : Moves.Up;
      isSame &&= positions[j] >= 0 === (places[j] === Place.Basic);
    }
    if (!isSame) this.rechoose((j) => places[j] === Place.Basic);
  }

  /** For a basis near the present one: a variable that stays in it keeps its weight. */
  private rechoose(isWanted: (variable: number) => boolean): void {
    const [{ dualWeights, keptWeights }, { positions, basic }] = [this, this.tableau];
    for (let j = 0, { size } = this; j < size; j++) keptWeights[j] = positions[j] < 0 ? 1 : dualWeights[positions[j]];
    this.choose(isWanted);
    for (let position = 0; position < this.rows; position++) dualWeights[position] = keptWeights[basic[position]];
  }

  /** Takes as many of the wanted variables as are independent, at their values, and logical ones for the rest. */
  choose(isWanted: (variable: number) => boolean, leastPivot = LEAST_FACTOR_PIVOT): void {
    const { tableau } = this;
    let count = 0;
    for (let j = 0; j < this.size; j++) if (isWanted(j)) tableau.basic[count++] = j;
    this.factor.factorise(tableau, this.rows, count, leastPivot);
    this.dualWeights.fill(1);
    this.locate();
  }

  /** Returns false if the basis was singular. The variables that had to leave it keep their values. */
  refactor(): boolean {
    const { basic, basicValues, values } = this.tableau;
    for (let position = 0; position < this.rows; position++) values[basic[position]] = basicValues[position];
    const isSingular = this.factor.factorise(this.tableau, this.rows, this.rows, LEAST_FACTOR_PIVOT);
    if (isSingular) this.locate();
    return !isSingular;
  }

  private locate(): void {
    const { tableau } = this;
    this.hasDuals = this.isCurrent = false;
    tableau.positions.fill(-1, 0, this.size);
    for (let position = 0; position < this.rows; position++) {
      const j = tableau.basic[position];
      this.seat(j, position, tableau.values[j]);
    }
  }

  private seat(j: number, position: number, value: number): void {
    const { tableau } = this;
    tableau.basic[(tableau.positions[j] = position)] = j;
    tableau.moves[j] = Moves.None;
    tableau.basicValues[position] = value;
    tableau.basicLower[position] = tableau.lower[j];
    tableau.basicUpper[position] = tableau.upper[j];
  }

  /** Moves the variable of the tableau's column by a step, and the basic ones with it. */
  move(j: number, step: number): void {
    this.kernels.subtractVector(step, this.tableau.column, this.tableau.basicValues);
    this.tableau.values[j] += step;
  }

  /** Subtracts a multiple of the tableau's row, which is that of this position, from the reduced costs. */
  moveDuals(position: number, step: number): void {
    const { row, reducedCosts, basic } = this.tableau;
    if (step !== 0) this.kernels.subtractVector(step, row, reducedCosts);
    reducedCosts[basic[position]] -= step;
  }

  /** The variable of the tableau's column takes the position of its row. The one that leaves keeps its value. */
  exchange(entering: number, position: number, leavesAtUpper: boolean): void {
    const { tableau } = this;
    const leaving = tableau.basic[position];
    this.kernels.placeAtBound(tableau, leaving, leavesAtUpper);
    tableau.values[leaving] = tableau.basicValues[position];
    tableau.positions[leaving] = -1;
    tableau.reducedCosts[entering] = 0;
    this.seat(entering, position, tableau.values[entering]);
    this.factor.update(position, tableau.column.values[position]);
    this.pivots++;
    this.hasDuals = false;
  }

  /** Whether the pivot is the same in the tableau's row and in its column. If not, the factors have lost their digits. */
  agreesOnPivot(entering: number, position: number): boolean {
    const [inRow, inColumn] = [this.tableau.row.values[entering], this.tableau.column.values[position]];
    // Fresh factors cannot be bettered, so the sign must do.
    if (Math.abs(inRow - inColumn) <= (this.factor.updates > 0 ? 1e-7 : 0.1) * Math.abs(inColumn)) return true;
    this.factor.isDue = true;
    return false;
  }
}
