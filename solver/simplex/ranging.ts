// How far one entry of b or c can move before an optimal basis stops being so (Gal, 1979).
import { Kind } from "../cones/kinds.js";
import { Moves } from "./basis.js";
import type { LinearProgram } from "./program.js";

/** The least and the largest change, either of which may be infinite. */
export type Interval = readonly [lower: number, upper: number];

/** Smaller entries of the tableau are rounding. */
const LEAST_RATE = 1e-9;

/** For a program whose rows of one entry have stayed rows, so that it has a variable for each index of its form. */
export class Ranging {
  constructor(private readonly program: LinearProgram) {}

  /** @param cone That of the row, which the form has forgotten where its b is no bound. */
  ofBound(row: number, cone: number, b: number): Interval {
    const { simplex, valueUnits, form } = this.program;
    const { kernels, tableau, factor } = simplex.basis;
    const k = form.split + row;
    if (cone === Kind.Free) return [-Infinity, Infinity];
    if (tableau.positions[k] >= 0 || tableau.moves[k] === Moves.Both) {
      const activity = -this.program.valueOf(k);
      if (cone === Kind.Zero) return [b, b];
      return cone === Kind.NonNeg ? [Math.min(b, activity), Infinity] : [-Infinity, Math.max(b, activity)];
    }
    // The row's logical variable is -b.
    kernels.computeEnteringColumn(tableau, factor.lu, k);
    const reach = (sign: number): number => kernels.longestPrimalStep(tableau, sign, 0, LEAST_RATE) * valueUnits[k];
    return [b - reach(1), b + reach(-1)];
  }

  /** For the cost of the minimisation. */
  ofCost(j: number): Interval {
    const { simplex, valueUnits, objectiveUnit, form } = this.program;
    const { kernels, tableau, factor } = simplex.basis;
    const [cost, unit] = [form.constants.q[j], objectiveUnit / valueUnits[j]];
    if (tableau.positions[j] < 0) {
      const turning = cost - tableau.reducedCosts[j] * unit;
      const moves = tableau.moves[j];
      return [
        moves & Moves.Up ? Math.min(cost, turning) : -Infinity,
        moves & Moves.Down ? Math.max(cost, turning) : Infinity,
      ];
    }
    kernels.computeInverseRow(tableau, factor.lu, tableau.positions[j]);
    kernels.computeLeavingRow(tableau);
    const reach = (sign: number): number => kernels.longestDualStep(tableau, sign, LEAST_RATE) * unit;
    return [cost - reach(-1), cost + reach(1)];
  }
}
