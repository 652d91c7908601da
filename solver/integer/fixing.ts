// A whole column cannot move so far from its bound that its reduced cost would reach the cutoff.
import type { Subproblem } from "./subproblem.js";

/** A relaxation's bound, with the reduced costs of its whole columns and the bounds that those act on. */
export interface Penalties {
  readonly bound: number;
  readonly columns: number[];
  readonly rates: number[];
  readonly origins: number[];
}

/** At the relaxation's optimum. @param room A column whose whole range costs less is left out. */
export function penaltiesOf({ relaxation, domain, whole }: Subproblem, room: number): Penalties {
  const [{ bound, reducedCosts, unit }, { lower, upper }] = [relaxation, domain];
  const penalties: Penalties = { bound, columns: [], rates: [], origins: [] };
  for (const j of bound > -Infinity ? whole : []) {
    const rate = unit * reducedCosts[j];
    if (!(Math.abs(rate) * (upper[j] - lower[j]) > room)) continue;
    penalties.columns.push(j);
    penalties.rates.push(rate);
    penalties.origins.push(rate > 0 ? lower[j] : upper[j]);
  }
  return penalties;
}

/** Restricts the domain. Returns a bound for what that leaves out, and whether anything is left. */
export function fixByPenalties(
  subproblem: Subproblem,
  { bound, columns, rates, origins }: Penalties,
): { closed: number; isFeasible: boolean } {
  const { domain, cutoff } = subproblem;
  let [closed, isFeasible] = [Infinity, true];
  for (let k = 0; k < columns.length && isFeasible; k++) {
    const [j, size] = [columns[k], Math.abs(rates[k])];
    const steps = Math.max(0, Math.floor((cutoff - bound) / size));
    const [lower, upper] = rates[k] > 0 ? [-Infinity, origins[k] + steps] : [origins[k] - steps, Infinity];
    if (lower <= domain.lower[j] && upper >= domain.upper[j]) continue;
    closed = Math.min(closed, bound + size * (steps + 1));
    isFeasible = domain.restrict(j, lower, upper);
  }
  return { closed: subproblem.roundUp(closed), isFeasible };
}
