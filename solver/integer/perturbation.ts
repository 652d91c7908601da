// Where many vertices tie, the simplex method wanders among them at every node. Slightly different costs break the ties
// the same way each time. Bounds are still proved for the true costs.
import { type Column, scatter } from "./model.js";

/** Over its range: what a column may add, as a share of its cost and 1, and all of them, as a share of the objective. */
const MOST = { own: 1e-6, all: 3e-6 };

export interface Perturbation {
  readonly costs: Float64Array;
  /** The least that it adds to the objective, and how much more it can. */
  readonly least: number;
  readonly range: number;
}

/** Only a column with both bounds takes part, since a proof needs them. @param objective Its size. */
export function perturb(columns: readonly Column[], given: Float64Array, objective: number): Perturbation {
  const shifts = given.map((cost, j) => {
    const { lower, upper } = columns[j];
    return ((1 + Math.abs(cost)) * (1 + scatter(j))) / Math.max(1, upper - lower);
  });
  const sumOf = (place: (column: Column) => number): number =>
    shifts.reduce((sum, shift, j) => sum + (shift && shift * place(columns[j])), 0);
  const range = sumOf(({ lower, upper }) => upper - lower);
  const share = Math.min(MOST.own, (MOST.all * objective) / (range || 1));
  const costs = given.map((cost, j) => cost + share * shifts[j]);
  return { costs, least: share * sumOf(({ lower }) => lower), range: share * range };
}
