// The problem as the tree takes it: columns with bounds, linear rows, and cones whose entries each follow one column.
import { DATA_ROUNDING, ROUNDING } from "../acceptance/limits.js";
import { ints, powerOfTwoNear, reals } from "../linalg/arrays.js";
import { ExactSum } from "../linalg/exact-sum.js";
import type { Sparse } from "../linalg/sparse.js";

/** A bound that is derived for a continuous column is loosened by this share of its terms, in case those were rounded. */
export const DISAGREEMENT = 1e-9;
/** In a row's least coefficient: rounding below this is within what the tree tolerates anyway. */
const LEAST_ERROR = 1e-9;

/** `scale` times a column, plus `shift`. A constant has a scale of 0. */
export interface Term {
  readonly column: number;
  readonly scale: number;
  readonly shift: number;
}

export interface Column {
  lower: number;
  upper: number;
  cost: number;
  readonly isWhole: boolean;
}

/** lower ≤ Σ value column ≤ upper */
export interface Row {
  readonly columns: number[];
  readonly values: number[];
  lower: number;
  upper: number;
  /** What it may be missed by for the sake of continuous terms that have moved into its sides. */
  leeway: number;
}

export interface ModelCone {
  readonly kind: number;
  readonly alpha: number;
  readonly entries: readonly Term[];
  /** Where each entry's multiplier is among those of a continuous solve. */
  readonly sources: readonly number[];
}

/** The source of an entry that the problem does not have. */
export const NO_SOURCE = -1;

export interface Model {
  readonly columns: Column[];
  readonly rows: Row[];
  readonly cones: readonly ModelCone[];
  /** Of the objective, which is minimised and has the user's offset. */
  readonly constant: number;
  /** The form's x. A whole variable is a whole term of a whole column, or a constant. The others may be anything. */
  readonly variables: readonly Term[];
  /** The share of its continuous terms by which the rule lets a row be missed. A smaller miss does not empty a node. */
  readonly tolerance: number;
}

export function constantTerm(shift: number): Term {
  return { column: -1, scale: 0, shift };
}

export function columnTerm(column: number, scale = 1): Term {
  return { column, scale, shift: 0 };
}

/** @param weight 1 at a point, and 0 along a ray. */
export function valueOf({ column, scale, shift }: Term, x: Float64Array, weight = 1): number {
  return scale === 0 ? weight * shift : scale * x[column] + weight * shift;
}

/** The whole columns at which these whole variables have their values in x. The other columns are NaN. */
export function wholeColumnsAt({ columns, variables }: Model, whole: Int32Array, x: Float64Array): Float64Array {
  const values = reals(columns.length).fill(NaN);
  for (const j of whole) {
    const { column, scale, shift } = variables[j];
    if (scale !== 0) values[column] = (x[j] - shift) / scale;
  }
  return values;
}

/** A copy within these bounds, that presolve may change. */
export function within(model: Model, lower: Float64Array, upper: Float64Array): Model {
  const columns = model.columns.map((column, j) => ({ ...column, lower: lower[j], upper: upper[j] }));
  const rows = model.rows.map((row) => ({ ...row, columns: [...row.columns], values: [...row.values] }));
  return { ...model, columns, rows };
}

export function activityOf({ columns, values }: Row, x: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < columns.length; at++) sum += values[at] * x[columns[at]];
  return sum;
}

export function countEntries(rows: readonly Row[]): number {
  return rows.reduce((sum, row) => sum + row.columns.length, 0);
}

/** A number from 0 to 1 that looks random, and depends on these alone. */
export function scatter(column: number, turn = 0): number {
  const mixed = Math.imul(column + 1, 0x9e3779b9) ^ Math.imul(turn + 1, 0x85ebca6b);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
}

/** For each column, the entries of cones that follow it. */
export function countInCones({ columns, cones }: Model): Int32Array {
  const counts = ints(columns.length);
  for (const { entries } of cones) for (const { column, scale } of entries) if (scale !== 0) counts[column]++;
  return counts;
}

export function isBinaryTerm({ column, scale }: Term, columns: readonly Column[]): boolean {
  return scale !== 0 && columns[column].isWhole && columns[column].upper - columns[column].lower === 1;
}

/** Appends a continuous column. */
export function addColumn({ columns }: Pick<Model, "columns">, lower = -Infinity, cost = 0): number {
  return columns.push({ lower, upper: Infinity, cost, isWhole: false }) - 1;
}

/** A sum, or 0 where it is only what rounding has left of its terms. */
function unlessCancelled(sum: number, terms: number): number {
  return Math.abs(sum) <= ROUNDING * terms && terms < Infinity ? 0 : sum;
}

/** Whether a number is whole or short, and so was not rounded. */
export function isExact(value: number): boolean {
  return Number.isSafeInteger(value) || Math.fround(value) === value;
}

/** Sums terms into a row, each column once. */
export class RowSum {
  readonly values: Float64Array;
  /** The columns that have been met. */
  columns: number[] = [];
  private readonly terms: Float64Array;
  private readonly constant = new ExactSum();
  private hasConstant = false;
  /** The sizes of those of the constant's terms that may have been rounded. */
  private roundedTerms = 0;

  constructor(breadth: number) {
    [this.values, this.terms] = [reals(breadth), reals(breadth)];
  }

  add(column: number, value: number): void {
    if (value === 0) return;
    if (this.terms[column] === 0) this.columns.push(column);
    this.terms[column] += Math.abs(value);
    this.values[column] = unlessCancelled(this.values[column] + value, this.terms[column]);
  }

  addTerm({ column, scale, shift }: Term, weight: number): void {
    this.add(column, weight * scale);
    if (shift === 0) return;
    this.constant.add(weight, shift);
    this.hasConstant = true;
    if (!isExact(weight) || !isExact(shift)) this.roundedTerms += Math.abs(weight * shift);
  }

  /** The row that keeps the sum between these. The sum begins again. */
  take(lower: number, upper: number, leeway = 0): Row {
    const row: Row = { columns: [], values: [], lower, upper, leeway };
    for (const j of this.columns) {
      if (this.values[j] === 0) continue;
      row.columns.push(j);
      row.values.push(this.values[j]);
    }
    if (this.hasConstant) {
      row.lower = this.sideFrom(lower, -1, row.values);
      row.upper = this.sideFrom(upper, 1, row.values);
      this.constant.from(0);
      this.hasConstant = false;
      this.roundedTerms = 0;
    }
    this.clear();
    return row;
  }

  /** A side less the constant. Where rounded numbers cancel in that, it moves outwards by their rounding. */
  private sideFrom(side: number, outwards: number, coefficients: readonly number[]): number {
    if (!Number.isFinite(side)) return side;
    const moved = 0 - this.constant.add(-side).value;
    this.constant.add(side);
    const error = DATA_ROUNDING * (this.roundedTerms + (isExact(side) ? 0 : Math.abs(side)));
    const excess = error - ROUNDING * Math.abs(moved);
    if (excess > 0 && coefficients.some((value) => excess > LEAST_ERROR * Math.abs(value)))
      return moved + outwards * error;
    return Math.abs(moved) <= error ? 0 : moved;
  }

  /** For a sum that has no constant. */
  clear(): void {
    for (const j of this.columns) this.values[j] = this.terms[j] = 0;
    this.columns = [];
  }
}

/** The model in new columns, of which each old one is a term. Their costs are found here. */
export function substitute(
  model: Model,
  terms: readonly Term[],
  given: readonly Column[],
  checkpoint: () => void,
): Model {
  const columns = given.map(({ lower, upper, isWhole }) => ({ lower, upper, cost: 0, isWhole }));
  const constant = new ExactSum().from(model.constant);
  model.columns.forEach(({ cost }, j) => {
    if (terms[j].scale !== 0) columns[terms[j].column].cost += cost * terms[j].scale;
    constant.add(cost, terms[j].shift);
  });
  const sum = new RowSum(columns.length);
  const rows = model.rows.map((row, i) => {
    if (i % 64 === 0) checkpoint();
    let leeway = row.leeway;
    for (let at = 0; at < row.columns.length; at++) {
      const j = row.columns[at];
      const term = terms[j];
      sum.addTerm(term, row.values[at]);
      if (term.shift !== 0 && !model.columns[j].isWhole)
        leeway += model.tolerance * Math.abs(row.values[at] * term.shift);
    }
    return sum.take(row.lower, row.upper, leeway);
  });
  const compose = (outer: Term): Term => {
    if (outer.scale === 0) return outer;
    const { column, scale, shift } = terms[outer.column];
    const sum = unlessCancelled(outer.scale * shift + outer.shift, Math.abs(outer.shift));
    return { column, scale: outer.scale * scale, shift: sum };
  };
  const cones = model.cones.map((cone) => ({ ...cone, entries: cone.entries.map(compose) }));
  return { ...model, columns, rows, cones, constant: constant.value, variables: model.variables.map(compose) };
}

export function toSparse(rows: readonly Row[]): Sparse {
  const starts = ints(rows.length + 1);
  rows.forEach(({ columns }, i) => (starts[i + 1] = starts[i] + columns.length));
  const matrix = { starts, indices: ints(starts[rows.length]), values: reals(starts[rows.length]) };
  rows.forEach(({ columns, values }, i) => {
    for (let at = 0; at < columns.length; at++) {
      matrix.indices[starts[i] + at] = columns[at];
      matrix.values[starts[i] + at] = values[at];
    }
  });
  return matrix;
}

/** Brings a row's largest coefficient near 1, by a power of two. */
export function normalise(row: Row): Row {
  const factor = 1 / powerOfTwoNear(row.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
  for (let at = 0; at < row.values.length; at++) row.values[at] *= factor;
  row.lower *= factor;
  row.upper *= factor;
  row.leeway *= factor;
  return row;
}

/** No number is more than this many of a common step. Far beyond, every ratio would be whole to rounding. */
const MOST_STEPS = 1e7;

/** The least q for which q times a ratio is whole to rounding, by continued fractions. Infinity if it would be large. */
function denominatorOf(ratio: number): number {
  for (
    let [rest, before, q] = [ratio, 0, 1];
    q * ratio <= MOST_STEPS;
    [before, q] = [q, before + Math.floor(rest) * q]
  ) {
    if (Math.abs(q * ratio - Math.round(q * ratio)) <= (ROUNDING / 4) * q * ratio) return q;
    rest = 1 / (rest - Math.floor(rest));
  }
  return Infinity;
}

function greatestDivisor(first: number, second: number): number {
  return second === 0 ? Math.abs(first) : greatestDivisor(second, first % second);
}

/** The largest number of which all these are whole multiples: exactly if they are whole, and else to rounding. Or 0. */
export function commonStep(values: readonly number[]): number {
  if (values.every(Number.isSafeInteger))
    return values.reduce((step, value) => (step === 1 ? 1 : greatestDivisor(value, step)), 0);
  const least = values.reduce((size, value) => Math.min(size, Math.abs(value)), Infinity);
  let steps = 1;
  for (let at = 0; at < values.length && steps <= MOST_STEPS; at++)
    steps *= denominatorOf((Math.abs(values[at]) / least) * steps);
  return steps <= MOST_STEPS && values.length > 0 ? least / steps : 0;
}
