// The dual simplex method, with steepest edges and the bound-flipping ratio test.
import { ROUNDING } from "../acceptance/limits.js";
import type { Basis } from "./basis.js";
import { LEAST_PIVOT, STALL, TOLERANCE } from "./parameters.js";

/** A weight that proves this many times too small has misled the choice. */
const MISLEADING = 4;

export class DualSimplex {
  /** The position that was last chosen to leave, and 1 if it was above its bounds or -1 if below. */
  position = -1;
  sign = 0;
  private stalls = 0;

  constructor(private readonly basis: Basis) {}

  /** Shifted costs make any basis dual feasible, so there is no first phase. */
  begin(): void {
    const { kernels, tableau, factor } = this.basis;
    kernels.makeDualFeasible(tableau, TOLERANCE, STALL.share);
    kernels.correctValues(tableau, factor.lu);
  }

  /** One pivot, unless the basis is feasible or its row shows that none is. */
  step(): "Pivoted" | "Done" | "Infeasible" | "Inaccurate" {
    const { basis } = this;
    const { kernels, tableau, breakpoints, dualWeights } = basis;
    const { lu } = basis.factor;
    const position = (this.position = this.chooseLeaving());
    if (position < 0) return "Done";
    const sign = (this.sign = tableau.basicValues[position] > tableau.basicUpper[position] ? 1 : -1);
    const bound = (sign > 0 ? tableau.basicUpper : tableau.basicLower)[position];
    const slope = sign * (tableau.basicValues[position] - bound) - TOLERANCE;
    kernels.computeLeavingRow(tableau);
    // The row is summed from that of inverse(B), so beside a long one even a fair pivot may be a rounded 0.
    const noise = ROUNDING * Math.sqrt(dualWeights[position]);
    const usual = Math.max(noise, LEAST_PIVOT.usual);
    let entering = kernels.chooseEnteringByRatio(tableau, breakpoints, sign, slope, TOLERANCE, usual);
    if (entering < 0) {
      const last = Math.max(noise, LEAST_PIVOT.last);
      entering = kernels.chooseEnteringByRatio(tableau, breakpoints, sign, slope, TOLERANCE, last);
      if (entering < 0) return "Infeasible";
      // Only fresh factors can tell so small a pivot from rounding.
      if (basis.factor.updates > 0) return "Inaccurate";
    }
    kernels.computeEnteringColumn(tableau, lu, entering);
    if (!basis.agreesOnPivot(entering, position)) return "Inaccurate";

    kernels.updateEdgeWeights(tableau, lu, dualWeights, position);
    kernels.flipPassed(tableau, lu, breakpoints);
    const reducedCost = tableau.reducedCosts[entering];
    const dualStep = reducedCost / tableau.row.values[entering];
    // A reduced cost that the tolerance has let past 0 would step backwards.
    if (sign * dualStep > 0) basis.moveDuals(position, dualStep);
    else tableau.shiftedCosts[entering] -= reducedCost;
    basis.move(entering, (tableau.basicValues[position] - bound) / tableau.column.values[position]);
    tableau.basicValues[position] = bound;
    basis.exchange(entering, position, sign > 0);

    this.stalls = Math.abs(reducedCost) > TOLERANCE ? 0 : this.stalls + 1;
    if (this.stalls === STALL.pivots) {
      kernels.perturbCosts(tableau, STALL.share);
      this.stalls = 0;
    }
    return "Pivoted";
  }

  /** Also solves for that row of inverse(B), which gives its exact weight. */
  private chooseLeaving(): number {
    const { kernels, tableau, dualWeights, factor } = this.basis;
    for (;;) {
      const position = kernels.chooseLeaving(tableau, dualWeights, TOLERANCE);
      if (position < 0) return position;
      const estimate = dualWeights[position];
      dualWeights[position] = kernels.computeInverseRow(tableau, factor.lu, position);
      if (!(dualWeights[position] > MISLEADING * estimate)) return position;
    }
  }
}
