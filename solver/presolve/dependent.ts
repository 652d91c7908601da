// Equations, or free variables, that are combinations of others: found by Gaussian elimination within a budget.
// What the budget leaves is absorbed by the regularisation of the Newton system.
import type { Constants } from "../form/form.js";
import { ints, reals } from "../linalg/arrays.js";
import { type Combination, marginOf, Role, ROUNDING, type State, type Step } from "./state.js";

/** Entries that elimination may touch: a fixed allowance, and a share of the matrix. */
const BASE_BUDGET = 2000;
const BUDGET_PER_ENTRY = 0.25;
/** In place of the fixed allowance, after an attempt has failed. It takes up to some 0.1 s. */
const THOROUGH_BUDGET = 2e6;
const PIVOT_THRESHOLD = 0.1;

/** A row after elimination: a combination of the original ones that vanishes at all earlier pivots. */
interface Echelon {
  readonly pivot: number;
  readonly columns: number[];
  /** Scaled so that the pivot is 1. */
  readonly values: number[];
  readonly combination: Map<number, number>;
}

class Dependent implements Step {
  /** @param combination Weights, by index, under which the rows sum to zero. */
  constructor(private readonly combination: Combination) {}

  apply(_state: State, constants: Constants): boolean {
    return marginOf(this.combination, constants) === 0;
  }

  undo(): void {
    // Both u and v stay 0 at the dropped index.
  }
}

/** The free indices that remain once every row with a column to itself, and so independent, is peeled off. */
function findCore(state: State, counts: Int32Array): number[] {
  const { starts, indices } = state.skew;
  const inCore = ints(state.size);
  const rows: number[] = [];
  for (let row = 0; row < state.size; row++) {
    if (state.roles[row] !== Role.Free || state.isQuadratic(row)) continue;
    rows.push(row);
    inCore[row] = 1;
    for (let at = starts[row]; at < starts[row + 1]; at++)
      if (state.roles[indices[at]] !== Role.Gone) counts[indices[at]]++;
  }
  const lonely: number[] = [];
  for (let column = 0; column < state.size; column++) if (counts[column] === 1) lonely.push(column);
  for (let column = lonely.pop(); column !== undefined; column = lonely.pop()) {
    if (counts[column] !== 1) continue;
    let own = starts[column];
    while (!inCore[indices[own]]) own++;
    const row = indices[own];
    inCore[row] = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) if (--counts[indices[at]] === 1) lonely.push(indices[at]);
  }
  return rows.filter((row) => inCore[row]).sort((a, b) => state.degrees[a] - state.degrees[b]);
}

class Elimination {
  work = 0;
  private readonly echelons: Echelon[] = [];
  /** One more than the number of the echelon row that has its pivot in each column. */
  private readonly owners: Int32Array;
  private readonly sums: Float64Array;
  private readonly terms: Float64Array;

  constructor(
    private readonly state: State,
    private readonly counts: Int32Array,
  ) {
    this.owners = ints(state.size);
    this.sums = reals(state.size);
    this.terms = reals(state.size);
  }

  /** Reduces a row by the earlier ones, and returns the combination if nothing is left of it. */
  reduce(row: number): Map<number, number> | undefined {
    const { sums, terms, owners } = this;
    const { starts, indices, values } = this.state.skew;
    const touched: number[] = [];
    const due: number[] = [];
    const add = (column: number, value: number): void => {
      if (terms[column] === 0) {
        touched.push(column);
        if (owners[column] > 0) due.push(owners[column] - 1);
      }
      sums[column] += value;
      terms[column] += Math.abs(value) + Number.MIN_VALUE;
    };
    for (let at = starts[row]; at < starts[row + 1]; at++)
      if (this.counts[indices[at]] > 0) add(indices[at], values[at]);
    const combination = new Map([[row, 1]]);
    while (due.length > 0) {
      const earlier = this.echelons[due.sort((a, b) => b - a).pop() ?? 0];
      const multiple = sums[earlier.pivot];
      // What rounding leaves of a zero must not get into the combination, which may become a ray.
      if (Math.abs(multiple) <= 0.01 * ROUNDING * terms[earlier.pivot]) continue;
      earlier.columns.forEach((column, k) => add(column, -multiple * earlier.values[k]));
      for (const [index, weight] of earlier.combination) {
        const sum = (combination.get(index) ?? 0) - multiple * weight;
        combination.set(index, Math.abs(sum) > ROUNDING * Math.abs(multiple * weight) ? sum : 0);
      }
      this.work += due.length + earlier.columns.length + 4 * earlier.combination.size;
    }
    this.work += 8 + 2 * touched.length;
    const columns = touched.filter(
      (column) => owners[column] === 0 && Math.abs(sums[column]) > 0.01 * ROUNDING * terms[column],
    );
    if (columns.length > 0) this.keep(columns, combination);
    for (const column of touched) sums[column] = terms[column] = 0;
    return columns.length > 0 ? undefined : combination;
  }

  /** Pivots on the rarest column among those whose entry is large enough to be safe. */
  private keep(columns: number[], combination: Map<number, number>): void {
    const { sums, counts } = this;
    const least = PIVOT_THRESHOLD * columns.reduce((most, column) => Math.max(most, Math.abs(sums[column])), 0);
    const pivot = columns
      .filter((column) => Math.abs(sums[column]) >= least)
      .reduce((a, b) => (counts[b] < counts[a] ? b : a));
    for (const [index, weight] of combination) combination.set(index, weight / sums[pivot]);
    this.owners[pivot] = this.echelons.push({
      pivot,
      columns,
      values: columns.map((column) => sums[column] / sums[pivot]),
      combination,
    });
  }
}

export function removeDependent(state: State, isThorough: boolean): void {
  const counts = ints(state.size);
  const core = findCore(state, counts);
  const budget = (isThorough ? THOROUGH_BUDGET : BASE_BUDGET) + BUDGET_PER_ENTRY * state.skew.values.length;
  if (core.length === 0 || core.reduce((sum, row) => sum + 8 + 2 * state.degrees[row], 0) > budget) return;
  const elimination = new Elimination(state, counts);
  const found: [number, Map<number, number>][] = [];
  for (const row of core) {
    if (elimination.work > budget) break;
    const combination = elimination.reduce(row);
    if (combination) found.push([row, combination]);
  }
  for (const [row, combination] of found) {
    if (state.take(new Dependent(combination), combination.keys())) state.remove(row);
    else state.inconsistent.push(combination);
  }
}
